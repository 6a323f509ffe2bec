"""The wind parameters, applied to plumes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from ...algorithms.base.errors import InputError
from ...algorithms.base.network import Network
from ...algorithms.base.plume import Plume
from ...algorithms.base.wind import Wind
from ...algorithms.formats.tables.row_winds import WindFields, row_winds
from ...algorithms.formats.weather.wind_source import OPEN_METEO_TERMS, SERVICES, WindSource
from ...algorithms.workflows.plumes.winds import FieldWinds, sampled_winds, with_winds
from .network import network_for
from .run import Run
from .tables import Rows

_FIELDS = ("WIND_FIELD", "WIND_SD_FIELD", "WIND_FROM_FIELD")


def qgis_network(source: WindSource) -> Network:
    if source.wind_service == "none":
        return Network()
    return network_for(source.wind_url or SERVICES[source.wind_service][0])


def wind_source(run: Run) -> WindSource:
    source = run.build(WindSource)
    if source.chosen and (run.given("WIND_SPEED") or run.given("WIND_FIELD")):
        raise InputError("The wind is given twice. Use WIND_SPEED or WIND_FIELD, or a wind file or service.")
    if source.wind_service != "none":
        run.log(OPEN_METEO_TERMS)
    return source


def sample(run: Run, source: WindSource, plumes: Sequence[Plume], time: datetime | None) -> list[Plume]:
    return sampled_winds(plumes, source, qgis_network(source), time, run.progress)


def _field_winds(run: Run, rows: Rows | None, count: int) -> FieldWinds:
    named = [parameter for parameter in _FIELDS if run.given(parameter)]
    if named and rows is None:
        raise InputError(f"{named[0]} needs a layer of origins. With one ORIGIN, give numbers.")
    return row_winds(rows.table, WindFields(*rows.chosen(run, *_FIELDS))) if rows and named else [({}, None)] * count


def apply_wind(run: Run, plumes: Sequence[Plume], rows: Rows | None, time: datetime | None) -> list[Plume]:
    source, wind = wind_source(run), run.build(Wind)
    if run.given("WIND_FIELD") and wind.wind_speed is not None:
        wind = replace(wind, wind_inputs=f"WIND_SPEED, since {run.value('WIND_FIELD')} is empty")
    fields = _field_winds(run, rows, len(plumes))
    return with_winds(plumes, wind, source, qgis_network(source), time, fields, run.progress)
