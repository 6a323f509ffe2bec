"""A raster's grid, and true ground distances on it.

Coordinates go through rasterio: a pyproj `Transformer` crashes QGIS's background threads. `Geod` is safe.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from affine import Affine
from pyproj import Geod
from rasterio import warp
from rasterio._err import CPLE_BaseError
from rasterio.crs import CRS

from .errors import InputError

__all__ = [
    "GEOD",
    "WGS84",
    "Box",
    "Grid",
    "bounding_box",
    "box_outside",
    "box_within",
    "grow_box",
    "reproject",
    "strips",
    "tiles",
    "union_box",
    "utm_crs",
]

WGS84 = CRS.from_epsg(4326)
GEOD = Geod(ellps="WGS84")

Box = tuple[slice, slice]


def reproject(source: CRS, target: CRS, x: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
    """Transform coordinates, as 1-D arrays. Points that the target cannot hold are NaN."""
    x, y = np.ravel(x).astype(float), np.ravel(y).astype(float)
    if source is target or (source.is_geographic == target.is_geographic and source.to_wkt() == target.to_wkt()):
        return x, y
    try:
        new_x, new_y = warp.transform(source, target, x, y)
    except CPLE_BaseError:
        # One such point fails the whole call.
        if x.size == 1:
            return np.array([np.nan]), np.array([np.nan])
        new_x, new_y = np.hstack([reproject(source, target, *point) for point in zip(x, y)])
    known = np.isfinite(new_x) & np.isfinite(new_y)
    return np.where(known, new_x, np.nan), np.where(known, new_y, np.nan)


def utm_crs(lon: float, lat: float) -> CRS:
    return CRS.from_epsg((32601 if lat >= 0 else 32701) + int((lon + 180) % 360 // 6))


def bounding_box(mask: np.ndarray) -> Box:
    """The smallest box around the true pixels of a mask that has some."""
    rows, cols = np.flatnonzero(mask.any(axis=1)), np.flatnonzero(mask.any(axis=0))
    return slice(int(rows[0]), int(rows[-1]) + 1), slice(int(cols[0]), int(cols[-1]) + 1)


def grow_box(box: Box, margin: int, shape: tuple[int, ...]) -> Box:
    """Widen a box on all sides and cut it to `shape`."""
    rows, cols = (
        slice(min(max(side.start - margin, 0), size), max(min(side.stop + margin, size), 0))
        for side, size in zip(box, shape)
    )
    return rows, cols


def box_within(box: Box, outer: Box) -> Box:
    """The same pixels, counted from the corner of a box that holds them."""
    rows, cols = (slice(side.start - at.start, side.stop - at.start) for side, at in zip(box, outer))
    return rows, cols


def box_outside(box: Box, outer: Box) -> Box:
    """The reverse of `box_within`."""
    rows, cols = (slice(side.start + at.start, side.stop + at.start) for side, at in zip(box, outer))
    return rows, cols


def union_box(boxes: Sequence[Box]) -> Box:
    rows, cols = (slice(min(b[axis].start for b in boxes), max(b[axis].stop for b in boxes)) for axis in (0, 1))
    return rows, cols


def strips(span: slice, size: int) -> Iterator[slice]:
    """Cut a range into consecutive pieces of at most `size`."""
    return (slice(start, min(start + size, span.stop)) for start in range(span.start, span.stop, size))


def tiles(box: Box, size: int) -> Iterator[Box]:
    return ((rows, cols) for rows in strips(box[0], size) for cols in strips(box[1], size))


@dataclass(frozen=True)
class Grid:
    """Pixel coordinates count from the outer corner: the first pixel's centre is (0.5, 0.5)."""

    transform: Affine
    crs: CRS
    height: int
    width: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def box(self) -> Box:
        return slice(0, self.height), slice(0, self.width)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        xs, ys = zip(*(self.transform * (col, row) for col in (0, self.width) for row in (0, self.height)))
        return min(xs), min(ys), max(xs), max(ys)

    def crop(self, box: Box) -> Grid:
        if box == self.box:
            return self  # with its frame and areas, which are costly
        rows, cols = box
        shift = Affine.translation(cols.start, rows.start)
        return Grid(self.transform * shift, self.crs, rows.stop - rows.start, cols.stop - cols.start)

    def lonlat(self, col: Any, row: Any) -> tuple[np.ndarray, np.ndarray]:
        lon, lat = reproject(self.crs, WGS84, *(self.transform * (np.ravel(col), np.ravel(row))))
        return np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon), lat

    @property
    def centre(self) -> tuple[float, float]:
        """Its longitude and latitude."""
        (lon,), (lat,) = self.lonlat(self.width / 2, self.height / 2)
        return float(lon), float(lat)

    def pixels(self, lon: Any, lat: Any) -> tuple[np.ndarray, np.ndarray]:
        """Return columns and rows, NaN where the projection cannot hold a point."""
        x, y = reproject(WGS84, self.crs, lon, lat)
        if self.crs.is_geographic:
            # The grid may count longitude from 0 to 360, or run across the antimeridian.
            centre = (self.transform * (self.width / 2, self.height / 2))[0]
            x += 360 * np.round((centre - x) / 360)
        return ~self.transform * (x, y)

    def pixel(self, lon: float, lat: float) -> tuple[float, float]:
        (col,), (row,) = self.pixels(lon, lat)
        return float(col), float(row)

    def box_around(self, bounds: tuple[float, float, float, float]) -> Box:
        """The pixels, not cut to the grid, that cover (xmin, ymin, xmax, ymax)."""
        xmin, ymin, xmax, ymax = bounds
        cols, rows = ~self.transform * (np.array([xmin, xmin, xmax, xmax]), np.array([ymin, ymax] * 2))
        rows, cols = (slice(math.floor(v.min() + 1e-6), math.ceil(v.max() - 1e-6)) for v in (rows, cols))
        return rows, cols

    def overlaps(self, other: Grid) -> bool:
        """Whether the bounding boxes meet."""
        corners = self.transform * (np.array([0, 0, 1, 1]) * self.width, np.array([0, 1, 0, 1]) * self.height)
        cols, rows = ~other.transform * reproject(self.crs, other.crs, *corners)
        return bool(cols.max() > 0 and cols.min() < other.width and rows.max() > 0 and rows.min() < other.height)

    def box_of(self, window: Grid) -> Box:
        """Where a crop of this grid lies in it."""
        col, row = (round(v) for v in ~self.transform * (window.transform.c, window.transform.f))
        return slice(row, row + window.height), slice(col, col + window.width)

    def frames(self, col: Any, row: Any) -> np.ndarray:
        """For each point, the 2 × 2 matrix from a step in (column, row) to metres (east, north)."""
        col, row = np.ravel(col)[:, None], np.ravel(row)[:, None]
        lon, lat = (v.reshape(-1, 3) for v in self.lonlat(col + [0, 1, 0], row + [0, 0, 1]))
        azimuth, _, metres = GEOD.inv(lon[:, [0, 0]], lat[:, [0, 0]], lon[:, 1:].copy(), lat[:, 1:].copy())
        if not (np.isfinite(metres).all() and (metres > 0).all()):
            raise InputError("The raster's coordinates do not fit its CRS. Assign it the right CRS.")
        angle = np.radians(azimuth)
        return np.stack([metres * np.sin(angle), metres * np.cos(angle)], axis=1)

    @cached_property
    def frame(self) -> np.ndarray:
        """That matrix at the centre."""
        return self.frames(self.width / 2, self.height / 2)[0]

    @cached_property
    def pixel_m(self) -> float:
        """The square root of the central pixel's ground area."""
        return math.sqrt(abs(np.linalg.det(self.frame)))

    @cached_property
    def areas_m2(self) -> np.ndarray:
        """Every pixel's ground area, interpolated between the corners."""
        last_col, last_row = self.width - 0.5, self.height - 0.5
        frames = self.frames([0.5, last_col, 0.5, last_col], [0.5, 0.5, last_row, last_row])
        corners = np.abs(np.linalg.det(frames)).reshape(2, 2)
        top, bottom = (np.linspace(a, b, self.width, dtype=np.float32) for a, b in corners)
        return top + np.linspace(0, 1, self.height, dtype=np.float32)[:, None] * (bottom - top)
