"""Each row's longitude and latitude."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from ...base import cell_parsing
from ...base.angles import degrees, point_in
from ...base.errors import InputError
from ...base.table import Table, plain_name
from ...base.unit_grammar import words_of
from . import quantities
from .columns import names_any, resolve
from .measures import unread

__all__ = ["Places", "find_places"]

_PROJECTED = r"(utm|mga|grid)?(easting|northing|[xy]m?|rechtswert|hochwert)m?|utm[en]|mgrs"


@dataclass(frozen=True, eq=False)
class Places:
    """NaN where a row has no place. `faults` say why, for the rows that tried to give one."""

    lon: np.ndarray
    lat: np.ndarray
    faults: list[str | None]


def _with_parts(table: Table, column: str, sides: str, values: np.ndarray) -> np.ndarray:
    """Where the minutes, the seconds or the hemisphere have columns of their own."""
    stem = re.sub(r"deg(rees?)?$", "", plain_name(column))
    minutes, seconds = (
        table.find(stem + part, stem + whole) for part, whole in (("min", "minutes"), ("sec", "seconds"))
    )
    if minutes and stem != plain_name(column) and not np.nan_to_num(values % 1).any():
        more = table.numbers(minutes) / 60 + (table.numbers(seconds) / 3600 if seconds else 0)
        values = np.copysign(np.abs(values) + more, values)
    if side := table.find(*(stem + end for end in ("dir", "direction", "hem", "hemisphere", "ref", sides))):
        values = np.where([str(cell).upper()[:1] == sides[1] for cell in table.columns[side]], -np.abs(values), values)
    return values


def _degrees(table: Table, column: str, sides: str) -> np.ndarray:
    # No coordinate has thousands, so 31.844 is never in doubt.
    cells = table.columns[column]
    values = np.array([degrees(c, sides) if isinstance(c, str) else cell_parsing.number(c) for c in cells], float)
    for row in np.flatnonzero(np.isnan(values)):
        values[row] = cell_parsing.number(cells[row]) or math.nan
    values = _with_parts(table, column, sides, values)
    heading = {word.upper() for word in words_of(f"{column} {table.units.get(column, '')}")}
    if heading & {"EW": {"W", "WEST"}, "NS": {"S", "SOUTH"}}[sides] and not heading & {sides[0], "EAST", "NORTH"}:
        values = -np.abs(values)
    return np.where(np.abs(values) <= (360 if sides == "EW" else 90), values, np.nan)


def _axis(table: Table, quantity: quantities.Quantity, sides: str, guess: bool) -> str | None:
    def usable(name: str) -> bool:
        usual = names_any(name, [quantity]) and not re.fullmatch(r"(point)?[xy](coord\w*)?", plain_name(name))
        return usual or (guess and bool(np.isfinite(_degrees(table, name, sides)).any()))

    return resolve(table, quantity, usable)


def _of_pairs(table: Table) -> Places | None:
    def has_points(name: str) -> bool:
        return any(point_in(str(cell), True) for cell in table.columns[name][:50])

    if (column := resolve(table, quantities.POINT, has_points)) is None:
        return None
    name, texts = plain_name(column), table.texts(column)
    latitude_first = not name.startswith(("lon", "lng"))
    if "lat" not in name and any(text and point_in(text, True) != point_in(text, False) for text in texts):
        table.account.assume(f"that {column} has the latitude first")
    table.account.say(f"place from {column}")
    lon, lat = np.array([point_in(text or "", latitude_first) or (math.nan, math.nan) for text in texts]).T
    return Places(
        lon, lat, [text and f"{column} holds '{text}', which is no place" for text in unread(table, column, lon)]
    )


def find_places(table: Table, required: bool = True) -> Places | None:
    """None where the table has no place. Unless it has another, one that cannot be understood is an error."""
    lon, lat = _axis(table, quantities.LONGITUDE, "EW", required), _axis(table, quantities.LATITUDE, "NS", required)
    if not (lon and lat):
        if not required:
            return None
        odd = [name for name in table.columns if name in (lon, lat) or re.fullmatch(_PROJECTED, plain_name(name))]
        if (places := _of_pairs(table)) is None and odd:
            raise InputError(
                f"{table.name} has {' and '.join(odd)}, but no pair of fields lon and lat in degrees. Add them, or "
                "load the table as a point layer with its CRS."
            )
        return places
    table.account.say(f"place from {lon} and {lat}")
    x, y = _degrees(table, lon, "EW"), _degrees(table, lat, "NS")
    faults: list[str | None] = [None] * len(table)
    for row in np.flatnonzero(np.isnan(x + y)):
        said = [cell_parsing.text(table.columns[name][row]) or "" for name in (lon, lat)]
        if any(text and not cell_parsing.is_missing(text) for text in said):
            faults[row] = f"{lon} '{said[0]}' and {lat} '{said[1]}' are no longitude and latitude"
    return Places(np.where(np.isnan(y), np.nan, x), np.where(np.isnan(x), np.nan, y), faults)
