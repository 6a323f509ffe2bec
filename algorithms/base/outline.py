"""Between masks and polygons. Our polygons lie on pixel edges, so the round trip is exact."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from rasterio import features
from rasterio.crs import CRS

from .errors import InputError
from .grid import Box, Grid, bounding_box, grow_box, reproject

__all__ = ["Outline"]


@dataclass(frozen=True)
class Outline:
    """A multipolygon: GeoJSON coordinates, and the WKT of their CRS, or "" for that of the raster at hand."""

    polygons: list[Any]
    crs: str

    @classmethod
    def of_mask(cls, mask: np.ndarray, grid: Grid) -> Outline | None:
        if not mask.any():
            return None
        box = bounding_box(mask)
        inside = np.ascontiguousarray(mask[box])
        # Four-connected parts make valid polygons; eight-connected ones would touch themselves.
        shapes = features.shapes(inside.view(np.uint8), inside, 4, grid.crop(box).transform)
        return cls([shape["coordinates"] for shape, _ in shapes], grid.crs.to_wkt())

    @classmethod
    def of_geojson(cls, geometry: dict[str, Any], crs: str) -> Outline:
        coordinates = geometry["coordinates"]
        polygons = [coordinates] if geometry["type"] == "Polygon" else coordinates
        # Some editors leave a ring open, or a sliver of two corners.
        closed = ([[*ring, ring[0]] if ring and ring[0] != ring[-1] else ring for ring in rings] for rings in polygons)
        return cls([[r for r in rings if len(r) > 3] for rings in closed if rings and len(rings[0]) > 3], crs)

    @classmethod
    def of_bounds(cls, xmin: float, ymin: float, xmax: float, ymax: float, crs: str) -> Outline:
        return cls([[[(xmin, ymin), (xmax, ymin), (xmax, ymax), (xmin, ymax), (xmin, ymin)]]], crs)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return {"type": "MultiPolygon", "coordinates": self.polygons}

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        points = np.array([point[:2] for polygon in self.polygons for point in polygon[0]], float)
        if not (points.size and np.isfinite(points).all()):
            return (math.nan,) * 4
        return (*points.min(axis=0).tolist(), *points.max(axis=0).tolist())

    def to(self, crs: CRS) -> Outline:
        if self.crs in ("", crs.to_wkt()) or not self.polygons:
            return self
        points = np.array([point[:2] for polygon in self.polygons for ring in polygon for point in ring])
        moved = zip(*(v.tolist() for v in reproject(CRS.from_wkt(self.crs), crs, *points.T)))
        polygons = [[[next(moved) for _ in ring] for ring in polygon] for polygon in self.polygons]
        return Outline(polygons, crs.to_wkt())

    def touches(self, grid: Grid) -> bool:
        """Whether the bounding box reaches the grid."""
        bounds = self.to(grid.crs).bounds
        if math.isnan(bounds[0]):
            return False
        box = grid.box_around(bounds)
        return all(side.stop > 0 and side.start < size for side, size in zip(box, grid.shape))

    def box_in(self, grid: Grid, what: str) -> Box:
        """The grid's pixels under the bounding box."""
        if not self.polygons:
            raise InputError(f"{what} has fewer than three corners, so it holds no area. Draw it again.")
        if not self.touches(grid):
            raise InputError(f"{what} lies outside the raster. Check that it belongs to this scene, and its CRS.")
        return grow_box(grid.box_around(self.to(grid.crs).bounds), 0, grid.shape)

    def mask(self, grid: Grid) -> np.ndarray:
        """The pixels whose centres lie inside."""
        parts = [{"type": "Polygon", "coordinates": polygon} for polygon in self.to(grid.crs).polygons]
        if not parts:
            return np.zeros(grid.shape, bool)
        return features.rasterize(parts, grid.shape, transform=grid.transform, dtype="uint8").view(bool)
