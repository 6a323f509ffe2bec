"""The wind parameters, applied to plumes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from ...algorithms.base.errors import InputError
from ...algorithms.base.network import Network
from ...algorithms.base.options import overridden
from ...algorithms.base.plume import WIND_FIELDS, Plume
from ...algorithms.base.wind import Wind
from ...algorithms.formats.tables.row_winds import WindFields, row_winds
from ...algorithms.formats.weather.wind_source import OPEN_METEO_TERMS, SERVICES, WindSource
from ...algorithms.workflows.plumes.rows import each, require_one
from ...algorithms.workflows.wind.row_wind import with_wind, with_wind_of_its_day, without_stale_wind
from ...algorithms.workflows.wind.sampler import WindSampler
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
    with WindSampler(source, qgis_network(source), run.progress) as sampler:
        return each(plumes, lambda plume: sampler.sampled(plume, time), run.progress)


def _field_winds(run: Run, rows: Rows | None, count: int) -> Iterable[tuple[dict[str, Any], str | None]]:
    named = [parameter for parameter in _FIELDS if run.given(parameter)]
    if named and rows is None:
        raise InputError(f"{named[0]} needs a layer of origins. With one ORIGIN, give numbers.")
    return row_winds(rows.table, WindFields(*rows.chosen(run, *_FIELDS))) if rows and named else [({}, None)] * count


def _blown(plume: Plume, given: Wind, own: dict[str, Any], words: str | None, time: datetime | None) -> Plume:
    speed = own.get("wind_m_s")
    try:
        if speed is not None and math.isnan(speed):
            raise InputError(f"{words}. Mend that cell, or empty it.")
        values = {"wind_speed": speed, "wind_sd": own.get("wind_sd_m_s"), "wind_from": own.get("wind_from_deg")}
        plume = with_wind(plume, overridden(given, values | {"wind_inputs": words}))
    except InputError as error:
        return plume.without(["wind_m_s"]).failed(str(error))
    return plume if speed is None else with_wind_of_its_day(plume, time)


def apply_wind(run: Run, plumes: Sequence[Plume], rows: Rows | None, time: datetime | None) -> list[Plume]:
    """The wind comes from a file or service, else the fields, else the numbers, else the rows themselves."""
    source, wind = wind_source(run), run.build(Wind)
    require_one(plumes)
    if run.given("WIND_FIELD") and wind.wind_speed is not None:
        wind = replace(wind, wind_inputs=f"WIND_SPEED, since {run.value('WIND_FIELD')} is empty")
    plumes = each(plumes, lambda plume: without_stale_wind(plume, time))
    if source.chosen:
        plumes = sample(run, source, each(plumes, lambda plume: plume.without(WIND_FIELDS)), time)
    plumes = [
        plume if plume.status == "failed" else _blown(plume, wind, own, words, time)
        for plume, (own, words) in zip(plumes, _field_winds(run, rows, len(plumes)))
    ]
    if all(plume.wind_m_s is None for plume in plumes):
        reason = next((plume.message for plume in plumes if plume.status == "failed"), None)
        why = f" ({plumes[0].taken['wind']})" if "wind" in plumes[0].taken else ""
        raise InputError(reason or f"There is no wind speed{why}. Give WIND_SPEED, WIND_FIELD or WIND_FILE.")
    return plumes
