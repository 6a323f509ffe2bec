"""Checks of an outline against the data's edge, its holes and other plumes."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ...base.flags import check
from ..masking.patch import Patch
from ..morphology import EIGHT, dilate

__all__ = ["edge", "gaps", "overlap"]


_GAP_PX = 6


def _border(array: np.ndarray) -> np.ndarray:
    return np.concatenate([array[0], array[-1], array[:, 0], array[:, -1]])


def _beyond_swath(patch: Patch) -> np.ndarray:
    """No data that runs out of the window is the swath's end; the rest is a hole."""
    missing = ~patch.scene.valid
    if not (patch.rim & missing).any():
        return np.zeros_like(missing)
    voids, _ = ndimage.label(missing, EIGHT)
    return np.isin(voids, _border(voids)) & missing


@check("shape", "The plume reaches the edge of the data, so part of it may be missing.")
def edge(patch: Patch) -> bool:
    # A patch has a margin around its outline wherever the raster has one.
    return bool(_border(patch.outline).any() or (patch.rim & _beyond_swath(patch)).any())


@check("shape", "There is missing data in the plume, or wide gaps between its parts.")
def gaps(patch: Patch) -> bool:
    missing = ~patch.scene.valid
    if (patch.outline & missing).any() or (patch.rim & missing & ~_beyond_swath(patch)).any():
        return True
    in_parts = ndimage.label(patch.outline, EIGHT)[1] > 1
    return in_parts and (bool(missing.any()) or ndimage.label(dilate(patch.outline, _GAP_PX // 2), EIGHT)[1] > 1)


@check("shape", "The mask touches or overlaps another plume.")
def overlap(patch: Patch) -> bool:
    return bool((patch.rim & patch.others).any())
