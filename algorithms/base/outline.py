"""Between masks and polygons. Our polygons lie on pixel edges, so the round trip is exact."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from rasterio import features, warp
from rasterio.crs import CRS

from .errors import InputError
from .grid import WGS84, Box, Grid, bounding_box, grow_box, reproject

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
        inside, window = mask[box].copy(), grid.crop(box)
        # Four-connected parts make valid polygons; eight-connected ones would touch themselves.
        shapes = features.shapes(inside.view(np.uint8), inside, 4, window.transform)
        outline = cls([shape["coordinates"] for shape, _ in shapes], grid.crs.to_wkt())
        # Filling a thousand polygons again is slow. This is no field, so it is neither stored nor compared.
        vars(outline)["_traced"] = inside, window
        return outline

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

    def _near(self, lon: float) -> Outline:
        """With every longitude within 180° of this one."""
        west, _, east, _ = self.bounds
        if not (west < lon - 180 or east > lon + 180):
            return self
        polygons = [
            [[(x + 360 * round((lon - x) / 360), y) for x, y, *_ in ring] for ring in polygon]
            for polygon in self.polygons
        ]
        return Outline(polygons, self.crs)

    def on(self, grid: Grid) -> Outline:
        """In a grid's coordinates, which may count longitude from 0 to 360 or run across the antimeridian."""
        outline = self.to(grid.crs)
        # An extent of the whole world must stay one.
        if not grid.crs.is_geographic or (
            outline is self and self.bounds[2] - self.bounds[0] > 180 and len(self.polygons) == 1
        ):
            return outline
        return outline._near((grid.transform * (grid.width / 2, grid.height / 2))[0])

    def unwrapped(self) -> Outline:
        """In longitude and latitude, in one piece even where that takes it past 180°."""
        outline = self.to(WGS84)
        return outline._near((outline.polygons[0][0][0][0] + 180) % 360 - 180) if outline.polygons else outline

    def in_lonlat(self) -> Outline:
        """With longitudes from −180 to 180, and so cut in two at the antimeridian."""
        outline = self.unwrapped()
        if not (outline.bounds[0] < -180 or outline.bounds[2] > 180):
            return outline
        # GDAL cuts only what comes from a projection.
        flat = CRS.from_string("+proj=eqc +lon_0=180 +datum=WGS84")
        whole = ({"type": "Polygon", "coordinates": polygon} for polygon in outline.to(flat).polygons)
        shapes = (warp.transform_geom(flat, WGS84, shape, antimeridian_cutting=True) for shape in whole)
        parts = (part for shape in shapes for part in shape.get("geometries", [shape]) if "Polygon" in part["type"])
        return Outline([p for part in parts for p in Outline.of_geojson(part, "").polygons], outline.crs)

    def touches(self, grid: Grid) -> bool:
        """Whether the bounding box reaches the grid."""
        bounds = self.on(grid).bounds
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
        return grow_box(grid.box_around(self.on(grid).bounds), 0, grid.shape)

    def mask(self, grid: Grid) -> np.ndarray:
        """The pixels whose centres lie inside."""
        outline = self.on(grid)
        if (traced := vars(outline).get("_traced")) and (box := _box_of(traced[1], grid)):
            mask = np.zeros(grid.shape, bool)
            mask[box] = traced[0]
            return mask
        parts = [{"type": "Polygon", "coordinates": polygon} for polygon in outline.polygons]
        if not parts:
            return np.zeros(grid.shape, bool)
        return features.rasterize(parts, grid.shape, transform=grid.transform, dtype="uint8").view(bool)


def _box_of(window: Grid, grid: Grid) -> Box | None:
    """Where a window lies in a grid, if all its pixels are the grid's."""
    rows, cols = box = grid.box_of(window)
    aligned = np.allclose((~grid.transform * window.transform)[:6], (1, 0, cols.start, 0, 1, rows.start), 0, 1e-6)
    return box if aligned and grow_box(box, 0, grid.shape) == box else None
