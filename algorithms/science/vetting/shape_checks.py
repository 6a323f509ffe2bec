"""Checks of an outline against the data's edge, its holes and other plumes."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ...base.flags import check
from ...base.scene import Screened
from ..background.measurements import beyond_swath
from ..masking.patch import Patch
from ..morphology import EIGHT, dilate

__all__ = ["clipped", "cloud", "cutout", "edge", "gaps", "overlap"]


_GAP_PX = 6


def _border(array: np.ndarray) -> np.ndarray:
    return np.concatenate([array[0], array[-1], array[:, 0], array[:, -1]])


def _touched_voids(patch: Patch) -> np.ndarray:
    return patch.rim & ~patch.scene.valid


def _beyond(patch: Patch) -> np.ndarray:
    if not _touched_voids(patch).any():
        return np.zeros_like(patch.rim)
    screened = patch.scene.screened
    return beyond_swath(patch.scene) & (True if screened is None else ~(screened > 0))


@check("shape", "The plume or the site is at the edge of the data, so gas may lie beyond it.")
def edge(patch: Patch) -> bool:
    # A patch has a margin around its outline wherever the raster has one.
    if patch.scene.info.cutout:
        return False
    return bool(_border(patch.outline).any() or (_touched_voids(patch) & _beyond(patch)).any())


@check("shape", "There is missing data in the plume or at the site, or wide gaps between the plume's parts.")
def gaps(patch: Patch) -> bool:
    if patch.scene.info.cutout:
        return False
    missing = ~patch.scene.valid
    if (patch.outline & (missing | patch.scene.patched)).any() or (_touched_voids(patch) & ~_beyond(patch)).any():
        return True
    in_parts = ndimage.label(patch.outline, EIGHT)[1] > 1
    return in_parts and (bool(missing.any()) or ndimage.label(dilate(patch.outline, _GAP_PX // 2), EIGHT)[1] > 1)


@check("shape", "The mask touches or overlaps another plume.")
def overlap(patch: Patch) -> bool:
    return bool((patch.rim & patch.others).any())


@check("shape", "The file is cut to its plume, so it has no background and the mask is partly the provider's.")
def cutout(patch: Patch) -> bool:
    return patch.scene.info.cutout is not None


@check("shape", "The raster's low values were removed, so its noise adds to the mass and can pass for a plume.")
def clipped(patch: Patch) -> bool:
    return patch.scene.info.clipped


@check("shape", "Cloud or its shadow hides the site or part of the plume.")
def cloud(patch: Patch) -> bool:
    screened = patch.scene.screened
    return screened is not None and bool(np.isin(screened[patch.rim], (Screened.CLOUD, Screened.SHADOW)).any())
