"""A file of plumes or of origins, read without QGIS."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from rasterio.crs import CRS

from ..base.errors import InputError
from ..base.grid import WGS84, reproject
from ..base.marker import is_marker
from ..base.outline import Outline
from ..base.plume import Plume
from .containers.vectors import VECTOR_SUFFIXES, Features, read_features
from .stored.links import found_from, with_files_found
from .tables.plume_table import is_ours, plumes_of
from .tables.spreadsheets import TABLE_SUFFIXES, read_table

__all__ = ["read_origins", "read_plume_layer"]


def _with_outline(plume: Plume, geometry: dict[str, Any] | None, crs: CRS) -> Plume:
    if not geometry or "Polygon" not in geometry["type"]:
        return plume
    outline = Outline.of_geojson(geometry, crs.to_wkt())
    return plume if not outline.polygons or is_marker(outline, plume) else replace(plume, outline=outline)


def read_plume_layer(path: str | Path, layer: str | None = None) -> list[Plume]:
    """Our own rows, with their outlines."""
    path = Path(path)
    if path.suffix.lower() not in VECTOR_SUFFIXES:
        raise InputError(f"Without QGIS a plume layer is read from GeoJSON or a GeoPackage. Save {path.name} as one.")
    features = read_features(path, layer)
    if len(features.table) and not is_ours(features.table):
        raise InputError(f"{path.name} lacks the fields settings and mask_method. Use a layer from analyze or batch.")
    find = cache(lambda name: found_from(name, path.absolute().parent))
    return [
        _with_outline(with_files_found(plume, find), geometry, features.crs)
        for plume, geometry in zip(plumes_of(features.table), features.geometries)
    ]


def _points(features: Features) -> list[Any] | None:
    """One for each row, if each is one point."""
    parts = [
        [] if not one else [one["coordinates"]] if one["type"] == "Point" else one["coordinates"]
        for one in features.geometries
        if not one or "Point" in one["type"]
    ]
    whole = len(parts) == len(features.geometries) > 0 and all(len(points) == 1 and points[0] for points in parts)
    return [points[0][:2] for points in parts] if whole else None


def read_origins(path: str | Path, layer: str | None = None, wind_units: str | None = None) -> list[Plume]:
    """From points, or from the columns that give each row's place."""
    path, given = Path(path), {"speed": wind_units} if wind_units else {}
    if path.suffix.lower() in TABLE_SUFFIXES:
        return list(plumes_of(replace(read_table(path, ("plume_id", "origin_lon", "lon"), layer), given_units=given)))
    if path.suffix.lower() not in VECTOR_SUFFIXES:
        raise InputError(f"Without QGIS, origins are read from CSV, xlsx, GeoJSON or GeoPackage, not {path.name}.")
    features = read_features(path, layer)
    table, points = replace(features.table, given_units=given), _points(features)
    if points is None:
        return list(plumes_of(table))
    places = zip(*reproject(features.crs, WGS84, *zip(*points)))
    return [
        replace(plume, origin_lon=float(lon), origin_lat=float(lat))
        for plume, (lon, lat) in zip(plumes_of(table, "points"), places)
    ]
