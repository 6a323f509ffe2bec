"""An origin in a raster, and the window around it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .errors import InputError
from .grid import Grid, grow_box
from .scene import Scene, SceneSource

__all__ = ["MAX_OUTSIDE_PX", "Located", "covers", "locate"]

MAX_OUTSIDE_PX = 16


def covers(grid: Grid, lon: Any, lat: Any, margin_px: float = MAX_OUTSIDE_PX) -> np.ndarray:
    """For each point, whether it is on the grid or within a margin of it."""
    col, row = grid.pixels(lon, lat)
    return (np.abs(col - grid.width / 2) <= grid.width / 2 + margin_px) & (
        np.abs(row - grid.height / 2) <= grid.height / 2 + margin_px
    )


@dataclass(frozen=True, eq=False)
class Located:
    """An origin in a raster."""

    source: SceneSource
    col: float
    row: float
    frame: np.ndarray

    @property
    def pixel_m(self) -> float:
        return math.sqrt(abs(np.linalg.det(self.frame)))

    def read(self, radius_m: float) -> tuple[Scene, tuple[float, float]]:
        """The scene within a ground distance, and the origin's (column, row) in it."""
        cols, rows = radius_m * np.linalg.norm(np.linalg.inv(self.frame), axis=1)
        rows, cols = (
            slice(math.floor(centre - reach), math.ceil(centre + reach))
            for centre, reach in ((self.row, rows), (self.col, cols))
        )
        box = grow_box((rows, cols), 2, self.source.grid.shape)
        if any(side.stop <= side.start for side in box):
            raise InputError(f"The raster has no pixel within {radius_m:g} m of the origin. Move the origin.")
        return self.source.read(box), (self.col - box[1].start, self.row - box[0].start)


def locate(source: SceneSource, origin: tuple[float, float] | None) -> Located:
    if origin is None:
        raise InputError("This row has no origin. Give it a point, or origin_lon and origin_lat.")
    lon, lat = origin
    if not (abs(lon) <= 360 and abs(lat) <= 90):
        raise InputError(f"The origin ({lon:g}, {lat:g}) is no longitude and latitude. Check order and CRS.")
    grid = source.grid
    if not covers(grid, lon, lat):
        centre_lon, centre_lat = grid.centre
        raise InputError(
            f"The origin ({lon:.5f}, {lat:.5f}) is outside the raster {Path(source.name).name}, which is "
            f"centred on ({centre_lon:.5f}, {centre_lat:.5f}). Check the origin's CRS and its x, y order."
        )
    col, row = grid.pixel(lon, lat)
    return Located(source, col, row, grid.frames(col, row)[0])
