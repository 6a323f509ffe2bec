"""Read the pixels under a row's outline."""

from __future__ import annotations

from ...base.errors import InputError
from ...base.grid import grow_box
from ...base.plume import Plume
from ...base.scene import SceneSource
from ...science.masking.patch import Patch
from .neighbours import ALONE, Neighbours

__all__ = ["patch_of"]


_MARGIN_PX = 40


def patch_of(source: SceneSource, plume: Plume, others: Neighbours = ALONE, ring_px: int = 0) -> Patch:
    if plume.outline is None:
        raise InputError(f"Plume {plume.plume_id} has no polygon. Mask it or draw it first.")
    outline = plume.outline.on(source.grid)
    box = outline.box_in(source.grid, f"Plume {plume.plume_id}")
    scene = source.read(grow_box(box, max(_MARGIN_PX, ring_px + 1), source.grid.shape))
    inside = outline.mask(scene.grid)
    if not inside.any():
        raise InputError(f"Plume {plume.plume_id} covers no pixel's centre. Draw it larger.")
    if not (inside & scene.valid).any():
        raise InputError(f"The raster is all nodata inside plume {plume.plume_id}. Check the scene.")
    return Patch(scene, inside, inside & scene.valid, others.mask(scene.grid, plume))
