"""WorldView-3's mask: threshold, dilate, remove features (Sánchez-García et al. 2022, section 2.2)."""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from skimage.measure import regionprops

from ...base.grid import bounding_box
from ..morphology import EIGHT, dilate, drop_small
from .search import Search, Segmentation, vary_threshold

__all__ = ["segment"]


def _is_plume_like(feature: np.ndarray, settings: dict[str, float]) -> bool:
    (shape,) = regionprops(feature[bounding_box(feature)].astype(np.uint8))
    return bool(
        shape.area >= settings["min_feature"]
        and settings["min_eccentricity"] <= shape.eccentricity <= settings["max_eccentricity"]
    )


def segment(search: Search) -> Segmentation:
    """WorldView-3's mask: threshold, dilate, and remove features by size and eccentricity.

    Parameters
    ----------
    search : Search
        The scene around the origin. Its settings hold `threshold` in σ, `dilation`, `min_cluster`,
        `min_feature` and the limits on eccentricity.

    Returns
    -------
    Segmentation
        The mask on the scene's grid, which may be empty, and its spread over nearby thresholds.

    References
    ----------
    .. [1] Sánchez-García et al. 2022, Mapping methane plumes at very high spatial resolution with the
       WorldView-3 satellite, section 2.2.
    """
    settings = search.settings

    def mask_at(threshold: float) -> np.ndarray:
        above = (search.background.excess > threshold * search.background.sigma) & search.usable
        # One pixel in twenty passes by chance; dilated, those specks would join across the scene.
        joined = dilate(drop_small(above, int(settings["min_cluster"])), int(settings["dilation"]))
        labels, _ = ndimage.label(joined, EIGHT)
        for label in dict.fromkeys(labels[search.near].tolist()):
            if label and _is_plume_like(feature := labels == label, settings):
                return feature & search.usable
        return np.zeros_like(joined)

    return vary_threshold(search, mask_at)
