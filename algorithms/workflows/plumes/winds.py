"""Give each row its wind, from the first of several places that has one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import repeat
from typing import Any

from ...base.errors import InputError
from ...base.network import Network
from ...base.options import overridden
from ...base.plume import WIND_FIELDS, Plume
from ...base.progress import Progress, silent
from ...base.wind import Wind
from ...formats.weather.wind_source import WindSource
from ..wind.row_wind import with_wind, with_wind_of_its_day, without_stale_wind
from ..wind.sampler import WindSampler
from .rows import each, require_one

__all__ = ["FieldWinds", "sampled_winds", "with_winds"]

# For each row, the values of the fields that the user named, and the account of them.
FieldWinds = Iterable[tuple[dict[str, Any], Any]]


def sampled_winds(
    plumes: Sequence[Plume], source: WindSource, network: Network, time: datetime | None, progress: Progress = silent
) -> list[Plume]:
    with WindSampler(source, network, progress) as sampler:
        return each(plumes, lambda plume: sampler.sampled(plume, time), progress)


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


def with_winds(
    plumes: Sequence[Plume],
    given: Wind,
    source: WindSource,
    network: Network,
    time: datetime | None,
    fields: FieldWinds | None = None,
    progress: Progress = silent,
) -> list[Plume]:
    """The wind comes from a file or service, else the fields, else the numbers, else the rows themselves."""
    require_one(plumes)
    plumes = each(plumes, lambda plume: without_stale_wind(plume, time))
    if source.chosen:
        plumes = sampled_winds(each(plumes, lambda plume: plume.without(WIND_FIELDS)), source, network, time, progress)
    plumes = [
        plume if plume.status == "failed" else _blown(plume, given, own, words, time)
        for plume, (own, words) in zip(plumes, fields or repeat(({}, None)))
    ]
    if all(plume.wind_m_s is None for plume in plumes):
        reason = next((plume.message for plume in plumes if plume.status == "failed"), None)
        why = f" ({plumes[0].taken['wind']})" if "wind" in plumes[0].taken else ""
        ways = "WIND_SPEED" if fields is None else "WIND_SPEED, WIND_FIELD"
        raise InputError(reason or f"There is no wind speed{why}. Give {ways} or WIND_FILE.")
    return plumes
