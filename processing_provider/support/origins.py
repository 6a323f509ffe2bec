"""Origins and plumes from layers."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache

from qgis.core import QgsGeometry, QgsWkbTypes
from rasterio.crs import CRS

from ...algorithms.base import grid as grids
from ...algorithms.base.account import Account
from ...algorithms.base.errors import InputError, UnknownUnitError
from ...algorithms.base.marker import is_marker
from ...algorithms.base.plume import Plume
from ...algorithms.formats.enhancement.raster import EnhancementRaster
from ...algorithms.formats.stored.links import found_from, with_files_found
from ...algorithms.formats.tables.plume_table import plumes_of
from ...algorithms.workflows.plumes.recorded import held_to_scene, recorded_reading
from ...algorithms.workflows.plumes.settings import Settings
from .features import outline_of, wkt_of
from .rasters import as_shown, open_enhancement, point_lonlat, raster_source
from .run import Run
from .tables import Rows, load_rows

_POINT_LIKE_M = 250


def _geometry_kind(rows: Rows) -> str | None:
    kinds = {geometry.type() for geometry in rows.geometries if not geometry.isEmpty()}
    whole = not any(geometry.isEmpty() for geometry in rows.geometries)
    return None if not kinds else "points" if whole and kinds == {QgsWkbTypes.GeometryType.PointGeometry} else "shapes"


def _at_geometry(plume: Plume, geometry: QgsGeometry, crs: CRS, lon: float, lat: float) -> Plume:
    """A shape's centre is the source only if the shape is small."""
    plume, box = replace(plume, origin_lon=lon, origin_lat=lat), geometry.boundingBox()
    if not (box.width() or box.height()):
        return plume
    lons, lats = grids.reproject(crs, grids.WGS84, [box.xMinimum(), box.xMaximum()], [box.yMinimum(), box.yMaximum()])
    account, across_m = Account.of(plume.taken.get("origin")), grids.GEOD.inv(lons[0], lats[0], lons[1], lats[1])[2]
    account.say("place from the shape's centre")
    if across_m > _POINT_LIKE_M:
        account.assume(f"that the source is at the centre of a shape {across_m:.0f} m across")
    return plume.taking(origin=account.words)


def plumes_of_rows(rows: Rows, centres: bool = False) -> list[Plume]:
    """Points give origins and polygons outlines. With `centres`, a polygon without an origin gives its own."""
    plumes = list(plumes_of(rows.table, _geometry_kind(rows)))
    if rows.folder:
        find = cache(lambda path: found_from(path, str(rows.folder)))
        plumes = [with_files_found(plume, find) for plume in plumes]
    if _geometry_kind(rows) and not rows.crs.isValid():
        raise InputError(f"{rows.table.name} has no CRS. Assign it one (Vector > Data Management).")
    points = {}
    for row, geometry in enumerate(rows.geometries):
        if geometry.isEmpty():
            continue
        outline = outline_of(geometry, rows.crs)
        if outline and is_marker(outline, plumes[row]):
            continue
        plumes[row] = replace(plumes[row], outline=outline)
        if plumes[row].outline is None or (centres and plumes[row].origin is None):
            centre = geometry.centroid()
            point = geometry.boundingBox().center() if centre.isEmpty() else centre.asPoint()
            points[row] = point.x(), point.y()
    if points:
        crs = CRS.from_wkt(wkt_of(rows.crs))
        for row, lon, lat in zip(points, *grids.reproject(crs, grids.WGS84, *zip(*points.values()))):
            plumes[row] = _at_geometry(plumes[row], rows.geometries[row], crs, float(lon), float(lat))
    return plumes


def origins_of_rows(rows: Rows) -> tuple[list[Plume], Rows]:
    """Each point of a multipoint is an origin, with a row of its own."""
    parts = [
        geometry.asGeometryCollection() or [geometry]
        if geometry.type() == QgsWkbTypes.GeometryType.PointGeometry
        else [geometry]
        for geometry in rows.geometries
    ]
    if all(len(points) == 1 for points in parts):
        return plumes_of_rows(rows, centres=True), rows
    numbered = [(row, n) for row, points in enumerate(parts) for n in range(len(points))]
    rows = rows.repeated([row for row, _ in numbered], [parts[row][n] for row, n in numbered])
    named, plumes = rows.table.find("plume_id"), plumes_of_rows(rows, centres=True)
    return [
        replace(plume, plume_id=f"{plume.plume_id}-{n + 1}") if named and len(parts[row]) > 1 else plume
        for plume, (row, n) in zip(plumes, numbered)
    ], rows


def load_plumes(run: Run, name: str, centres: bool = False) -> tuple[list[Plume], Rows]:
    rows = load_rows(run, name, ("plume_id", "origin_lon", "lon"))
    return origins_of_rows(rows) if centres else (plumes_of_rows(rows), rows)


@contextmanager
def masks_in_scene(run: Run, settings: Settings) -> Iterator[tuple[EnhancementRaster, Settings, list[Plume], Rows]]:
    """INPUT, read as the rows of PLUMES have read it, and those rows.

    A row that failed with its polygon intact, say for want of a wind, gets another try.
    """
    plumes, rows = load_plumes(run, "PLUMES")
    plumes = [plume.revived() if plume.status == "failed" and plume.outline else plume for plume in plumes]
    unit = None
    if run.value("AS_RECORDED"):
        path, shown = raster_source(run, "INPUT")
        settings, unit = recorded_reading(plumes, path, as_shown(settings, shown))
    try:
        source = open_enhancement(run, settings)
    except UnknownUnitError:
        if unit is None:
            raise
        source = open_enhancement(run, settings := replace(settings, units=unit))
    with source:
        source.expect_gas(plume.gas for plume in plumes)
        yield source, settings, held_to_scene(plumes, source, settings), rows


def load_origins(run: Run, source: EnhancementRaster) -> tuple[list[Plume], Rows | None]:
    if run.given("ORIGIN") == run.given("ORIGINS"):
        raise InputError("Give either ORIGIN, a point, or ORIGINS, a layer.")
    if run.given("ORIGINS"):
        plumes, rows = load_plumes(run, "ORIGINS", centres=True)
        source.expect_gas(plume.gas for plume in plumes)
        return [plume.as_origin() for plume in plumes], rows
    lon, lat = point_lonlat(run, "ORIGIN", source.grid)
    return [Plume(origin_lon=lon, origin_lat=lat)], None
