"""Which raw pixel each cell of a map takes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np
import scipy
from affine import Affine
from scipy.spatial import cKDTree

from ...base.errors import InputError
from ...base.grid import WGS84, Box, Grid
from ...base.scene import check_window

__all__ = ["Mapping", "already_mapped", "from_geolocation", "from_lookup_table"]

_ALL_CORES = {"n_jobs" if scipy.__version__.startswith("1.5.") else "workers": -1}


@dataclass(frozen=True)
class Mapping:
    """`lookup(box)` gives each cell's line and column, both negative for an empty cell."""

    grid: Grid
    lookup: Callable[[Box], tuple[np.ndarray, np.ndarray]]


def already_mapped(grid: Grid) -> Mapping:
    def lookup(box: Box) -> tuple[np.ndarray, np.ndarray]:
        lines, columns = np.mgrid[box]
        return lines, columns

    return Mapping(grid, lookup)


def from_lookup_table(
    grid: Grid, read: Callable[[Box], tuple[np.ndarray, np.ndarray]], shape: tuple[int, int]
) -> Mapping:
    """From a table that counts from 1, with 0 or -9999 for empty and negative entries for infill."""

    def lookup(box: Box) -> tuple[np.ndarray, np.ndarray]:
        lines, columns = read(box)
        known = (np.abs(lines) > 0) & (np.abs(columns) > 0) & (columns != -9999)
        lines, columns = (np.where(known, np.abs(index) - 1, -1).astype(np.int32) for index in (lines, columns))
        if lines.max() >= shape[0] or columns.max() >= shape[1]:
            raise InputError("The lookup table points outside the cube. Use the files of one uncropped scene.")
        return lines, columns

    return Mapping(grid, lookup)


def from_geolocation(lon: np.ndarray, lat: np.ndarray) -> Mapping:
    """Nearest neighbour from pixel centres, on a longitude/latitude grid whose cells are as large."""
    known = (np.abs(lon) <= 360) & (np.abs(lat) <= 90)
    if known.sum() < 4 or min(lon.shape) < 2:
        raise InputError("The product's longitudes and latitudes are empty, so it cannot be mapped.")
    first, shrink = float(lon[known][0]), math.cos(math.radians(float(lat[known].mean())))
    # Degrees of latitude in both directions, from the first pixel so that the antimeridian is no seam.
    place = np.where(known, ((lon.astype(float) - first + 180) % 360 - 180) * shrink + 1j * lat, np.nan)
    along, across = (np.diff(place, axis=axis)[: lon.shape[0] - 1, : lon.shape[1] - 1] for axis in (0, 1))
    step = math.sqrt(np.nanmedian(np.abs((along * across.conj()).imag)))
    if not step > 0:
        raise InputError("The product's longitudes and latitudes do not vary, so it cannot be mapped.")
    reach = 0.55 * float(np.nanmedian(np.maximum(np.abs(along + across), np.abs(along - across))))
    x, y = place[known].real, place[known].imag
    transform = Affine(step / shrink, 0, first + (x.min() - step / 2) / shrink, 0, -step, y.max() + step / 2)
    grid = Grid(transform, WGS84, round(np.ptp(y) / step) + 1, round(np.ptp(x) / step) + 1)
    check_window(grid.height // 3, grid.width // 3)
    tree, raw = cKDTree(np.column_stack([x, y]), balanced_tree=False), np.append(np.flatnonzero(known), -1)

    def lookup(box: Box) -> tuple[np.ndarray, np.ndarray]:
        rows, cols = np.mgrid[box]
        cells = np.stack([x.min() + cols * step, y.max() - rows * step], axis=-1)
        nearest = raw[tree.query(cells, distance_upper_bound=reach, **_ALL_CORES)[1]]
        return nearest // lon.shape[1], np.where(nearest < 0, -1, nearest % lon.shape[1])

    return Mapping(grid, lookup)
