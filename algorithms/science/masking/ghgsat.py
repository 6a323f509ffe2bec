"""GHGSat's mask: filter, threshold, dilate, connect (Ramier et al. 2026, section 2.3)."""

from __future__ import annotations

import numpy as np

from ..background.noise import level_and_scatter, smooth
from ..morphology import dilate_cross
from .search import Search, Segmentation, nearest_cluster, vary_threshold

__all__ = ["segment"]

# Correlated noise survives the filter. With white noise this many filtered σ stay under one raw σ.
_FILTERED_SIGMAS = 2.5


def segment(search: Search) -> Segmentation:
    """GHGSat's mask: filter, threshold, dilate, and take the cluster at the origin.

    Parameters
    ----------
    search : Search
        The scene around the origin. Its settings hold `threshold` in σ, and `smoothing` and `dilation` in
        pixels.

    Returns
    -------
    Segmentation
        The mask on the scene's grid, which may be empty, and its spread over nearby thresholds.

    References
    ----------
    .. [1] Ramier et al. 2026, Performance validation of the GHGSat Methane Constellation via controlled
       releases, section 2.3.
    """
    background = search.background
    filtered = smooth(background.excess, search.settings["smoothing"], 0.0)
    filtered[~search.scene.valid] = np.nan
    noise = background.sigma
    if background.measured:
        noise = np.maximum(noise, _FILTERED_SIGMAS * level_and_scatter(filtered)[1])
    # Clipped noise has a mean above its floor.
    level = level_and_scatter(filtered)[0] if search.scene.info.clipped and background.measured else 0.0

    def mask_at(threshold: float) -> np.ndarray:
        above = (filtered > level + threshold * noise) & search.usable
        joined = dilate_cross(above, int(search.settings["dilation"]))
        return nearest_cluster(joined, search.near) & search.usable

    return vary_threshold(search, mask_at)
