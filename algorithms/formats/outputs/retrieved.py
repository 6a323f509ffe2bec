"""A retrieval's output raster, written in blocks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable

import numpy as np

from ...base.errors import InputError
from ...base.grid import Box, Grid
from ...base.scene import SceneInfo
from .geotiff import ENHANCEMENT_BANDS, create_geotiff, enhancement_tags

__all__ = ["Retrieved", "retrieved_raster"]


@dataclass
class Retrieved:
    """Takes the blocks, and tells afterwards what they held."""

    put: Callable[[Box, Sequence[np.ndarray]], None]
    box: Box
    limit_ppm_m: float
    remarks: list[str] = field(default_factory=list)
    pixels: int = 0
    beyond_table: int = 0

    def write(self, block: Box, values: np.ndarray, sigma: np.ndarray) -> None:
        known = np.isfinite(values)
        self.pixels += int(np.count_nonzero(known))
        self.beyond_table += int(np.count_nonzero(values > self.limit_ppm_m))
        rows, cols = (slice(side.start - at.start, side.stop - at.start) for side, at in zip(block, self.box))
        self.put((rows, cols), [values, np.where(known, sigma, np.float32("nan"))])


@contextmanager
def retrieved_raster(
    path: str | Path, grid: Grid, box: Box, info: SceneInfo, angles: tuple[float, float], remarks: list[str]
) -> Iterator[Retrieved]:
    """The part `box` of `grid`. Blocks are placed in the whole grid."""
    tags = enhancement_tags(info, SUN_ZENITH=f"{angles[0]:.3f}", VIEW_ZENITH=f"{angles[1]:.3f}")
    with create_geotiff(path, grid.crop(box), ENHANCEMENT_BANDS, tags) as put:
        result = Retrieved(put, box, info.table_limit_ppm_m or np.inf, remarks)
        yield result
        if not result.pixels:
            raise InputError("Nothing could be retrieved: the scene is all nodata, cloud or water. Try another.")
        tags["PIXELS_BEYOND_TABLE"] = result.beyond_table
    if result.beyond_table:
        result.remarks.append(
            f"{result.beyond_table} pixels lie beyond the absorption table's {result.limit_ppm_m:.0f} ppm·m and "
            "are extrapolated. A plume that holds one is flagged."
        )
