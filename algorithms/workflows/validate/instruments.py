"""The plumes that two instruments saw at once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import InputError
from ...base.options import field_kinds
from ...base.plume import Plume
from ...base.table import Screen, Table
from ...base.times import parse_time
from ...formats.tables import quantities
from ...formats.tables.measures import error_of, measured, rate_column
from ...science.validation.coincidence import coincident

__all__ = ["PAIR_COLUMNS", "Pair", "paired", "rated_plumes"]

_ERRORS = {"rate_kg_h": "rate_sd_kg_h", "emission_auto": "emission_uncertainty_auto"}


@dataclass(frozen=True)
class Pair:
    plume_id: str
    other_plume_id: str
    origin_lon: float | None
    origin_lat: float | None
    acquired: str | None
    minutes_apart: float  # the other's time less ours
    metres_apart: float
    rate_kg_h: float | None
    rate_sd_kg_h: float | None
    other_rate_kg_h: float | None
    other_sd_kg_h: float | None


PAIR_COLUMNS = field_kinds(Pair)


def _seconds(plume: Plume) -> float:
    time = parse_time(plume.acquired or "") if ":" in (plume.acquired or "") else None
    return time.timestamp() if time else math.nan


def rated_plumes(
    table: Table, plumes: Sequence[Plume], rate: str | None, error: str | None, screen: Screen
) -> list[Plume]:
    """Those of a table's rows that have a place, a time of day and a rate."""
    rate = table.require(rate or rate_column(table, quantities.RATE) or "rate_kg_h")
    rates, error = measured(table, rate, "rate", "rate"), error or table.find(_ERRORS.get(rate, ""))
    errors = error_of(table, error, rate, rates, "rate", "its error") if error else np.full(len(table), np.nan)
    screen.drop(np.array([plume.review == "rejected" for plume in plumes]), "rejected in review")
    screen.need_positive(rates, rate)
    screen.drop(np.array([plume.origin is None for plume in plumes]), "no place")
    screen.drop(np.isnan([_seconds(plume) for plume in plumes]), "no time of day")
    if not screen.keep.any():
        raise InputError(f"No row of {table.name} has a place, a time and a rate. {screen.summary}")
    return [replace(plumes[n], rate_kg_h=rates[n], rate_sd_kg_h=errors[n]) for n in np.flatnonzero(screen.keep)]


def paired(ours: Sequence[Plume], theirs: Sequence[Plume], within_m: float, within_minutes: float) -> list[Pair]:
    """Only plumes of one gas are a pair."""
    pairs = []
    for gas in sorted({plume.gas or "ch4" for plume in ours} & {plume.gas or "ch4" for plume in theirs}):
        sides = [[plume for plume in side if (plume.gas or "ch4") == gas] for side in (ours, theirs)]
        places = (np.array([(plume.origin_lon, plume.origin_lat, _seconds(plume)) for plume in side]) for side in sides)
        for row, other_row, metres in coincident(next(places), next(places), within_m, 60 * within_minutes):
            one, other = sides[0][row], sides[1][other_row]
            where = one.origin_lon, one.origin_lat, one.acquired, (_seconds(other) - _seconds(one)) / 60, metres
            rates = one.rate_kg_h, one.rate_sd_kg_h, other.rate_kg_h, other.rate_sd_kg_h
            pairs.append(Pair(one.plume_id, other.plume_id, *where, *rates))
    return pairs
