"""Plume layers, written and logged."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsGeometry, QgsWkbTypes

from ...algorithms.base.account import Account
from ...algorithms.base.marker import marker_of
from ...algorithms.base.plume import FIELDS, ORIGIN_FIELDS, Plume
from ...algorithms.base.scene import SceneSource
from ...algorithms.formats.tables.plume_table import is_ours, own_columns
from ...algorithms.workflows.plumes.findings import describe
from ...algorithms.workflows.plumes.images import ProbabilityMaps, write_segmented
from ...algorithms.workflows.plumes.rows import require_one
from .carried import carried_fields
from .features import WGS84, crs_of, geometry_of, make_feature, make_fields, transformed
from .run import Run
from .tables import Rows

_LOGGED_ROWS = 20


def log_inputs(run: Run, plume: Plume) -> None:
    """Add a row's accounts to the run's, up to a number that people would read."""
    for topic, words in plume.taken.items():
        if topic in ("raster", "time", "wind") and len(run.accounts) < _LOGGED_ROWS:
            name = topic.capitalize()
            if not any(account.words == words for _, account in run.accounts):
                run.accounts.append((name, Account.of(words)))


def _logged(run: Run, plumes: Iterable[Plume]) -> Iterator[Plume]:
    """Pass the rows on, since a batch's are too many to hold."""
    counts: Counter[str] = Counter()
    for row, plume in enumerate(plumes):
        counts[plume.status] += 1
        log_inputs(run, plume)
        if row < _LOGGED_ROWS:
            (run.warn if plume.status == "failed" else run.log)(describe(plume))
        yield plume
    run.log(", ".join(f"{count} {status}" for status, count in counts.items()))


def _geometry(plume: Plume, from_lonlat: QgsCoordinateTransform) -> QgsGeometry:
    return geometry_of(plume.outline) if plume.outline else transformed(geometry_of(marker_of(plume)), from_lonlat)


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
        sampled = "wind_source" in rows.table.columns
        ours = FIELDS if is_ours(rows.table) else set(ORIGIN_FIELDS) - {"gas", "gas" if sampled else "inputs"}
        replaced = [name for field, name in own_columns(rows.table).items() if field in ours and field.startswith(name)]
        carried = carried_fields(rows, FIELDS, replaced)
    fields = make_fields({}, [*make_fields(FIELDS), *carried.values()])
    from_lonlat = QgsCoordinateTransform(QgsCoordinateReferenceSystem(WGS84), crs, run.context.transformContext())
    features = (
        make_feature(fields, [*plume.as_row().values(), *(row[n] for n in carried)], _geometry(plume, from_lonlat))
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
