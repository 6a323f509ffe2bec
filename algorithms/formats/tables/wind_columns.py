"""Each row's wind: a speed and a direction, or two components."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from ...base.account import Account
from ...base.angles import bearing
from ...base.table import Table, plain_name
from . import quantities
from .columns import best_of, candidates, height_in, resolve
from .measures import agree, bearings, has_numbers, measured

__all__ = ["Winds", "find_directions", "find_winds"]


@dataclass(frozen=True, eq=False)
class Winds:
    """In m/s and degrees, with NaN for none."""

    column: str
    speed: np.ndarray
    from_deg: np.ndarray | None = None  # from components
    height_m: float | None = None  # as the name says
    modelled: bool = False  # the names are a weather model's


def _nearest(names: list[str], height_m: float) -> list[str]:
    """Those whose name has the height nearest to this one, or none."""
    offsets = {name: abs((height_in(name) or height_m) - height_m) for name in names}
    return [name for name in names if offsets[name] == min(offsets.values())]


def _components(table: Table, height_m: float) -> tuple[str, str] | None:
    ranks = [
        candidates(table, q, lambda name: has_numbers(table, name)) for q in (quantities.EASTWARD, quantities.NORTHWARD)
    ]
    return (_nearest(ranks[0][0], height_m)[0], _nearest(ranks[1][0], height_m)[0]) if all(ranks) else None


def _of_components(table: Table, east: str, north: str) -> Winds:
    u, v = measured(table, east, "speed", "eastward wind"), measured(table, north, "speed", "northward wind")
    # A logger's u and v lie along its own axes, or have its own signs.
    compass = not re.match(r"(?i)u(x|.?east)?($|[\W_]+(?![\W_]|comp|wind|10))", east)
    modelled = bool(re.search(r"(?i)u10|10u|ugrd|uas|eastward|component.of.wind", east))
    from_deg = np.degrees(np.arctan2(-u, -v)) % 360 if compass else None
    return Winds(east, np.hypot(u, v), from_deg, height_in(east), modelled)


def find_winds(table: Table, field: str | None, height_m: float = 10, in_log: bool = False) -> Winds | None:
    """From the named field, else from the best name. `height_m` chooses among several heights.

    In a log, speeds that fit equally are an error.
    """
    pair, column = _components(table, height_m), field and table.require(field)
    if not column:
        # A log is there for its wind, but a table of sites may hold any speed.
        ranks = candidates(
            table, quantities.WIND_SPEED, lambda n: n not in (pair or ()) and has_numbers(table, n), in_log and not pair
        )
        ranks = [names for names in ranks if any(any(c is not None for c in table.columns[n]) for n in names)] or ranks
        if ranks:
            equals = _nearest(ranks[0], height_m)
            equals.sort(key=lambda name: plain_name(name) != "windms")
            one = len(equals) == 1 or plain_name(equals[0]) == "windms" or agree(table, equals, "speed")
            column = best_of(table, quantities.WIND_SPEED, equals[:1] if one else equals, in_log)
    # Beside v10, u10 is a component even when it is asked for by name.
    if pair and (not column or (column == pair[0] and plain_name(column).startswith("u10"))):
        return _of_components(table, *pair)
    if not column:
        return None
    return Winds(column, measured(table, column, "speed", "wind speed"), None, height_in(column))


def find_directions(table: Table, winds: Winds | None) -> np.ndarray | None:
    """From the direction at the speed's height, else from the components."""

    def usable(name: str) -> bool:
        compass = any(bearing(str(cell)) >= 0 for cell in table.columns[name][:200])
        return compass or (
            has_numbers(table, name) and not plain_name(name).startswith("windm") and plain_name(name) != "wind"
        )

    others = [name for name in table.columns if not winds or name != winds.column]
    ranks = candidates(table, quantities.WIND_FROM, lambda name: name in others and usable(name))
    if not ranks:
        return winds.from_deg if winds else None
    # A direction only checks the plume's, so a choice among equals cannot change a rate.
    quiet = replace(table, account=Account())
    equals = _nearest(ranks[0], (winds and winds.height_m) or 10)
    return bearings(table, str(resolve(quiet, quantities.WIND_FROM, equals.__contains__)))
