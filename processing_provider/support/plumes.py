"""Plume layers and origins, in and out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes
from rasterio.crs import CRS

from ...algorithms.base import grid as grids
from ...algorithms.base.errors import InputError
from ...algorithms.base.plume import FIELDS, Plume
from ...algorithms.base.rounding import with_error
from ...algorithms.base.scene import SceneSource
from ...algorithms.formats.tables.plume_table import ALIASES, own_columns, plumes_of
from ...algorithms.science.vetting.checks import flag_words
from ...algorithms.workflows.plumes.analysis import require_one
from ...algorithms.workflows.plumes.images import ProbabilityMaps, write_segmented
from .features import crs_of, geometry_of, make_feature, make_fields, outline_of, wkt_of
from .rasters import point_lonlat
from .run import Run
from .tables import Rows, carried_fields, load_rows

_LOGGED_ROWS = 20


def plumes_of_rows(rows: Rows, centres: bool = False) -> list[Plume]:
    """Points give origins and polygons outlines. With `centres`, a polygon without an origin gives its own."""
    plumes = list(plumes_of(rows.table))
    if any(not geometry.isEmpty() for geometry in rows.geometries) and not rows.crs.isValid():
        raise InputError(f"{rows.table.name} has no CRS. Assign it one (Vector > Data Management).")
    points = {}
    for row, geometry in enumerate(rows.geometries):
        if geometry.isEmpty():
            continue
        plumes[row] = replace(plumes[row], outline=outline_of(geometry, rows.crs))
        if plumes[row].outline is None or (centres and plumes[row].origin is None):
            point = geometry.centroid().asPoint()
            points[row] = point.x(), point.y()
    if points:
        lonlat = grids.reproject(CRS.from_wkt(wkt_of(rows.crs)), grids.WGS84, *zip(*points.values()))
        for row, lon, lat in zip(points, *lonlat):
            plumes[row] = replace(plumes[row], origin_lon=float(lon), origin_lat=float(lat))
    return plumes


def load_plumes(run: Run, name: str, centres: bool = False) -> tuple[list[Plume], Rows]:
    rows = load_rows(run, name, ("plume_id", "origin_lon", *ALIASES["origin_lon"]))
    return plumes_of_rows(rows, centres), rows


def load_masks(run: Run) -> tuple[list[Plume], Rows]:
    """PLUMES. A row that failed with its polygon intact, say for want of a wind, gets another try."""
    plumes, rows = load_plumes(run, "PLUMES")
    again = (p.revived() if p.status == "failed" and p.outline else p for p in plumes)
    return list(again), rows


def load_origins(run: Run, source: SceneSource) -> tuple[list[Plume], Rows | None]:
    if run.given("ORIGIN") == run.given("ORIGINS"):
        raise InputError("Give either ORIGIN, a point, or ORIGINS, a layer.")
    if run.given("ORIGINS"):
        plumes, rows = load_plumes(run, "ORIGINS", centres=True)
        return [plume.as_origin() for plume in plumes], rows
    lon, lat = point_lonlat(run, "ORIGIN", source.grid)
    return [Plume(origin_lon=lon, origin_lat=lat)], None


def describe(plume: Plume) -> str:
    outcome = plume.status if plume.pixels is None or not plume.pixels else f"{plume.pixels} pixels"
    if plume.rate_kg_h is not None:
        outcome = f"{with_error(plume.rate_kg_h, plume.rate_sd_kg_h)} kg/h by {plume.method}"
    flags = map(flag_words, plume.flag_names)
    return " ".join([f"Plume {plume.plume_id}: {outcome}.", *flags, plume.message or ""]).strip()


def _logged(run: Run, plumes: Iterable[Plume]) -> Iterator[Plume]:
    """Pass the rows on, since a batch's are too many to hold."""
    counts: Counter[str] = Counter()
    for row, plume in enumerate(plumes):
        counts[plume.status] += 1
        if row < _LOGGED_ROWS:
            (run.warn if plume.status == "failed" else run.log)(describe(plume))
        yield plume
    run.log(", ".join(f"{count} {status}" for status, count in counts.items()))


def write_plumes(
    run: Run,
    plumes: Iterable[Plume],
    crs: QgsCoordinateReferenceSystem,
    extras: Iterable[Sequence[Any]],
    rows: Rows | None,
) -> None:
    """Write OUTPUT, and log what it holds. `extras` holds each plume's row of `rows`, whose other fields are kept."""
    carried = {}
    if rows:
        replaced = [column for field, column in own_columns(rows.table).items() if field.startswith(column)]
        carried = carried_fields(rows, FIELDS, replaced)
    fields = make_fields({}, [*make_fields(FIELDS), *carried.values()])
    features = (
        make_feature(fields, [*plume.as_row().values(), *(row[n] for n in carried)], geometry_of(plume.outline))
        for plume, row in zip(_logged(run, plumes), extras)
    )
    run.write_features("OUTPUT", fields, features, QgsWkbTypes.Type.MultiPolygon, crs, "plumes")


def probability_maps(run: Run, source: SceneSource) -> ProbabilityMaps | None:
    return ProbabilityMaps(source) if run.given("PROBABILITY") else None


def finish(
    run: Run, source: SceneSource, plumes: Sequence[Plume], rows: Rows | None, maps: ProbabilityMaps | None = None
) -> dict[str, Any]:
    """Write a plume step's outputs, and return the first row's numbers."""
    require_one(plumes)
    if maps:
        maps.write(run.raster_output("PROBABILITY", "probability"), plumes)
    if run.given("SEGMENTED"):
        write_segmented(run.raster_output("SEGMENTED"), source, plumes)
    kept = rows and run.algorithm.parameterDefinition("PLUMES") and rows.crs.isValid()
    crs = rows.crs if rows and kept else crs_of(source.grid.crs.to_wkt())
    write_plumes(run, plumes, crs, rows.values if rows else [[]], rows)
    numbers = {"RATE": plumes[0].rate_kg_h, "RATE_SD": plumes[0].rate_sd_kg_h}
    return {name: numbers[name] for name in run.algorithm.NUMBERS}
