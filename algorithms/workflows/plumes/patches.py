"""Read the pixels under a row's outline."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...base.errors import InputError
from ...base.grid import Grid, grow_box
from ...base.plume import Plume
from ...base.scene import SceneSource
from ...science.masking.patch import Patch

__all__ = ["patch_of"]


_MARGIN_PX = 40


def _neighbours(grid: Grid, plume: Plume, others: Iterable[Plume]) -> np.ndarray:
    covered = np.zeros(grid.shape, bool)
    for other in others:
        same = other.outline is plume.outline or (plume.origin and other.origin == plume.origin)
        elsewhen = other.scene and plume.scene and other.scene != plume.scene
        if same or elsewhen or other.review == "rejected" or not other.outline:
            continue
        if other.outline.touches(grid):
            covered |= other.outline.mask(grid)
    return covered


def patch_of(source: SceneSource, plume: Plume, others: Iterable[Plume] = (), ring_px: int = 0) -> Patch:
    if plume.outline is None:
        raise InputError(f"Plume {plume.plume_id} has no polygon. Mask it or draw it first.")
    outline = plume.outline.to(source.grid.crs)
    box = outline.box_in(source.grid, f"Plume {plume.plume_id}")
    scene = source.read(grow_box(box, max(_MARGIN_PX, ring_px + 1), source.grid.shape))
    inside = outline.mask(scene.grid)
    if not inside.any():
        raise InputError(f"Plume {plume.plume_id} covers no pixel's centre. Draw it larger.")
    if not (inside & scene.valid).any():
        raise InputError(f"The raster is all nodata inside plume {plume.plume_id}. Check the scene.")
    return Patch(scene, inside, inside & scene.valid, _neighbours(scene.grid, plume, others))
