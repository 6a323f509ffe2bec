"""GHGSat's mask: filter, threshold, dilate, connect (Ramier et al. 2026, section 2.3)."""

from __future__ import annotations

import numpy as np

from ..morphology import dilate_cross
from ..noise import level_and_scatter, smooth
from .search import Search, Segmentation, nearest_cluster, vary_threshold

__all__ = ["segment"]

# Correlated noise survives the filter. With white noise this many filtered σ stay under one raw σ.
_FILTERED_SIGMAS = 2.5


def segment(search: Search) -> Segmentation:
    level = search.background[0]
    filtered = smooth(search.scene.values, search.settings["smoothing"], level)
    filtered[~search.scene.valid] = np.nan
    noise = np.maximum(search.noise, _FILTERED_SIGMAS * level_and_scatter(filtered)[1])

    def mask_at(threshold: float) -> np.ndarray:
        above = (filtered > level + threshold * noise) & search.usable
        joined = dilate_cross(above, int(search.settings["dilation"]))
        return nearest_cluster(joined, search.near) & search.usable

    return vary_threshold(search, mask_at)
