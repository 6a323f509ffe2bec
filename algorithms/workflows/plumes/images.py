"""Rasters that show what went into a rate: the segmented plumes, and Carbon Mapper's probability map."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...base.grid import Box, bounding_box, grow_box, union_box
from ...base.plume import Plume
from ...base.scene import SceneSource, check_window
from ...formats.outputs.geotiff import enhancement_tags, write_geotiff
from .mask import Masked
from .patches import patch_of

__all__ = ["ProbabilityMaps", "write_segmented"]


def _mosaic(
    path: str | Path, source: SceneSource, pieces: Sequence[tuple[Box, np.ndarray]], band: str, tags: dict
) -> None:
    """Write windows into one raster on the source's grid; the larger value wins."""
    pieces = pieces or [(np.s_[0:1, 0:1], np.full((1, 1), np.nan))]
    rows, cols = union_box([box for box, _ in pieces])
    grid = source.grid.crop((rows, cols))
    check_window(*grid.shape)
    image = np.full(grid.shape, np.nan, np.float32)
    for (r, c), values in pieces:
        view = image[r.start - rows.start : r.stop - rows.start, c.start - cols.start : c.stop - cols.start]
        np.fmax(view, values, out=view)
    write_geotiff(path, grid, {band: image}, tags)


def write_segmented(path: str | Path, source: SceneSource, plumes: Sequence[Plume]) -> None:
    """The pixels behind each rate in ppm·m, less any background; no data elsewhere."""
    pieces = []
    for plume in plumes:
        if plume.outline and plume.status != "failed":
            patch = patch_of(source, plume)
            values = np.where(patch.mask, patch.scene.values - (plume.background_ppm_m or 0.0), np.nan)
            tight = grow_box(bounding_box(patch.mask), 1, values.shape)
            pieces.append((source.grid.box_of(patch.scene.grid.crop(tight)), values[tight]))
    _mosaic(path, source, pieces, "enhancement", enhancement_tags(source.info, CUTOUT="mask", SEGMENTED="yes"))


class ProbabilityMaps:
    """Keeps each origin's map as its mask is made."""

    def __init__(self, source: SceneSource) -> None:
        self._source = source
        self._pieces: dict[tuple[float, float] | None, tuple[Box, np.ndarray]] = {}

    def keep(self, masked: Masked) -> None:
        if masked.probability is not None:
            self._pieces[masked.plume.origin] = self._source.grid.box_of(masked.scene.grid), masked.probability

    def write(self, path: str | Path, plumes: Sequence[Plume]) -> None:
        origins = [plume.origin for plume in plumes if plume.status != "failed"]
        if not self._pieces.keys() >= set(origins):
            raise InputError("Only Carbon Mapper's masks have a probability map. Leave PROBABILITY empty.")
        pieces = [self._pieces[origin] for origin in origins]
        _mosaic(path, self._source, pieces, "probability", {"UNITS": "probability"})
