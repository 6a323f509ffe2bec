"""A column's numbers in our units, wherever its own unit is written."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import replace
from typing import Callable

import numpy as np

from ...base import cell_parsing
from ...base.account import Account
from ...base.angles import bearing
from ...base.errors import InputError
from ...base.table import Table, plain_name
from ...base.unit_grammar import BASE_UNITS, Unit, given_unit, read_unit, unit_in_name, unknown_unit_in, words_of
from .columns import best_of, candidates, height_in
from .quantities import Quantity

__all__ = [
    "agree",
    "bearings",
    "error_of",
    "has_numbers",
    "measured",
    "numbers_or_none",
    "rate_column",
    "stated_unit",
    "unread",
]

_NUMBER_AND_UNIT = re.compile(r"([-+−]?[\d.,' ]*\d(?:[eE][-+]?\d+)?)\s*([^\W\d_].*|°.*)")
_UNIT_WORDS = {"unit", "units", "uom", "einheit", "unidad", "unité"}
_GILL_UNITS = {"M": "m/s", "N": "knots", "P": "mph", "K": "km/h", "F": "ft/min"}
# Names whose unit their publisher fixes: the airports' ASOS, and NOAA's local climatological data.
_CONVENTIONS = {"sknt": "knots", "sped": "mph", "hourlywindspeed": "mph"}
_METEOSTAT = ("wpgt", "coco", "tsun", "rhum", "dwpt", "prcp")
_FILLS = {
    "speed": (99, 99.9, 99.99, 255, 999, 999.9, 999.99, 6999, 7999, 9999, 99_999, 32_767),
    "angle": (990, 999, 999.9, 9999),
}
_NEGATIVE_FILLS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -6999, -7999, -9999, -9999.9, -99_999, -32_768)


def _split(cell: object) -> tuple[object, str | None]:
    match = isinstance(cell, str) and _NUMBER_AND_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match and math.isnan(cell_parsing.number(cell) or 0) else (cell, None)


def has_numbers(table: Table, column: str) -> bool:
    """Whether a column is empty, or has some cell that is a number, with a unit or without."""
    cells = [cell for cell in table.columns[column] if cell is not None][:2000]
    return not cells or any(not math.isnan(cell_parsing.number(_split(cell)[0]) or 0) for cell in cells)


def _unknown(table: Table, column: str, text: str, kind: str) -> InputError:
    return InputError(
        f"{table.name} gives {column} in '{text}', which is no unit of {kind} that Plumeworks knows. Convert it to "
        f"{BASE_UNITS[kind]}, or name its unit in the parameter for that."
    )


def _by_convention(table: Table, column: str) -> Unit | None:
    name = plain_name(column)
    if column == "wspd" and table.find(*_METEOSTAT):
        return replace(given_unit("km/h", "speed"), note="as Meteostat gives it")
    if column == "wspd":
        return Unit("m/s", 1, doubt="m/s, though Meteostat's is km/h")
    if name == "windspeed" and table.find("hi speed") and table.find("wind run"):
        return replace(given_unit("mph", "speed"), doubt="mph, a Davis station's default")
    unit = read_unit(_CONVENTIONS.get(name, ""), "speed")
    return unit and replace(unit, doubt="mph, as in NOAA's older files" if name == "hourlywindspeed" else "")


def _above(table: Table, kind: str) -> Unit | None:
    """The one unit of this kind in a title or a comment, such as "Emission rates in t/h"."""
    about = "(?i)unit|" + ("wind|speed" if kind == "speed" else "rate|emission|flow|flux")
    lines = (" ".join(row) for row in table.preamble)
    units = [unit for line in lines if re.search(about, line) and (unit := unit_in_name(line, kind)[0])]
    return replace(units[0], note=f"{units[0].note} as its title says") if len({u.factor for u in units}) == 1 else None


def stated_unit(table: Table, column: str, kind: str) -> Unit | None:
    """The unit in the row under the header, else in the name, else in the lines above."""
    named = unit_in_name(column, kind)[0]
    below = table.units.get(column, "").strip("()[] ")
    if below and not cell_parsing.is_missing(below) and not re.search("(?i)^(avg|smp|wvc|unitless)$", below):
        if (unit := read_unit(below, kind) or unit_in_name(below, kind)[0]) is None and kind != "angle":
            raise _unknown(table, column, below, kind)
        if unit and named and not math.isclose(unit.factor, named.factor):
            return replace(unit, doubt=f"{unit.text}, as the units row says against the name")
        return unit
    if named or kind not in ("speed", "rate"):
        return named
    # Half a unit, as in rate_tonnes, is none.
    half = None if height_in(column) else unit_in_name(column, "length" if kind == "speed" else "mass")[0]
    if unknown_unit_in(column) or (half and half.factor != 1) or re.search(r"(?i)(?<![a-z\d])m[ _]hr?$", column):
        raise _unknown(table, column, column, kind)
    return _above(table, kind) or (_by_convention(table, column) if kind == "speed" else None)


def _unit_cells(table: Table, column: str, kind: str, has_own: bool) -> list[str | None] | None:
    """The cells of the unit column that belongs to this one: by its name, else the next, else the only one."""
    names, own, fits = list(table.columns), {word.lower() for word in words_of(column)}, {}
    for position, name in enumerate(names):
        words = {word.lower() for word in words_of(re.sub(r" \(\d+\)$", "", name))}
        if name == column or not words & _UNIT_WORDS:
            continue
        cells = [cell_parsing.text(cell) for cell in table.columns[name]]
        if kind == "speed" and set(cells) <= {*_GILL_UNITS, None}:
            cells = [_GILL_UNITS.get(cell or "") for cell in cells]
        about, follows = words - _UNIT_WORDS, position == names.index(column) + 1
        by_name = bool(about) and about <= own
        readable = any(read_unit(cell, kind) for cell in set(cells) if cell)
        if (by_name or readable) and (follows or not has_own):
            fits[by_name, len(about & own), follows, not about, -position] = cells
        elif follows and not about and (odd := next(filter(unknown_unit_in, filter(None, cells)), None)):
            raise _unknown(table, column, odd, kind)
    return fits[max(fits)] if fits else None


def _tell(table: Table, column: str, label: str, units: list[Unit], how: str) -> None:
    texts = " and ".join(f"{unit.text} {unit.note}".strip() for unit in units)
    table.account.say(f"{label} from {column}, in {texts}{how}")
    for unit in units:
        if unit.doubt:
            table.account.assume(f"that the unit of {column} means {unit.doubt}")


def _factors(
    table: Table, column: str, label: str, kind: str, texts: list[str | None], usual: Unit | None
) -> np.ndarray:
    """One for each row. `texts` are the units in the cells."""
    own = stated_unit(table, column, kind)
    beside = _unit_cells(table, column, kind, own is not None)
    texts = [text or other for text, other in zip(texts, beside)] if beside else texts
    units = {text: read_unit(text, kind) for text in Counter(texts) if text}
    known = [unit for unit in units.values() if unit]
    bare = any(text is None and cell is not None for text, cell in zip(texts, table.columns[column]))
    if units and not known and (beside or (not bare and sum(map(bool, texts)) > 1)):
        raise _unknown(table, column, next(iter(units)), kind)
    if own and any(not math.isclose(unit.factor, own.factor) for unit in known):
        table.account.assume(f"that the units in the rows of {column} count, not its heading's {own.text}")
    default = own or (known[0] if known else usual or Unit(BASE_UNITS[kind], 1))
    if bare and known and not own and any(unit.factor != 1 for unit in known):
        table.account.assume(f"that the cells of {column} without a unit are in {default.text}")
    used = [*known, *[default] * (not known or (bare and default not in known))]
    _tell(table, column, label, used[:6], "" if own or known or kind == "angle" else " as no unit is stated")
    factors = {None: default.factor} | {text: unit.factor if unit else math.nan for text, unit in units.items()}
    return np.array([factors[text] for text in texts])


def measured(table: Table, column: str, kind: str, label: str, usual: Unit | None = None) -> np.ndarray:
    """A column in the kind's base unit, with NaN for empty cells, fill values and what cannot be read.

    The unit is a parameter's, else the cell's, a unit column's, the units row's, the name's, `usual`, or the base unit.
    """
    column = table.require(column)
    parts = [(0, None) if kind == "speed" and str(c).lower() == "calm" else _split(c) for c in table.columns[column]]
    texts = [text for _, text in parts]
    values = table.holding(column, [number for number, _ in parts]).numbers(column)
    fills = np.isin(values, _NEGATIVE_FILLS + _FILLS.get(kind, ())) | (np.abs(values) > 1e30)
    if fills.any():
        table.account.say(f"{np.count_nonzero(fills)} cells of {column} are fill values, such as {values[fills][0]:g}")
    values[fills] = np.nan
    if kind in table.given_units:
        unit = replace(given_unit(table.given_units[kind], kind), doubt="")
        _tell(table, column, label, [unit], " as given")
        return values * unit.factor
    return values * _factors(table, column, label, kind, texts, usual)


def error_of(table: Table, column: str, of_column: str | None, values: np.ndarray, kind: str, label: str) -> np.ndarray:
    """The errors of `values`. Without a unit of their own they have that of `of_column`; they may be in per cent."""
    heading, cells = f"{column} {table.units.get(column, '')}", table.texts(column)
    if re.search(r"(?i)%|percent|\bpct\b|_pct", heading) or any(cell and cell.endswith("%") for cell in cells):
        table.account.say(f"{label} from {column}, in per cent")
        return values * table.holding(column, [cell and cell.rstrip("% ") for cell in cells]).numbers(column) / 100
    usual = stated_unit(table, of_column, kind) if of_column and kind not in table.given_units else None
    return measured(table, column, kind, label, usual)


def bearings(table: Table, column: str) -> np.ndarray:
    """Where the wind comes from, in degrees from 0 to 360: from numbers, signed ones too, or compass points."""
    named = {cell: bearing(cell) for cell in set(table.texts(column)) if cell and cell[0].isalpha()}
    points = np.array([named.get(cell, math.nan) for cell in table.cells(column)])
    numbers = measured(table, column, "angle", "wind direction", Unit("degrees or compass points", 1))
    values = np.where(np.isnan(points), np.where(np.abs(numbers - 90) <= 270, numbers, np.nan), points)
    if {"to", "toward", "towards"} & {word.lower() for word in words_of(column)}:
        table.account.say(f"{column} is where the wind blows to")
        return (values + 180) % 360
    return np.where(values < 0, values + 360, values)


def unread(table: Table, column: str, values: np.ndarray) -> list[str | None]:
    """The text of each cell that says something, and gave no value."""
    fills = _NEGATIVE_FILLS + _FILLS["speed"]
    return [
        text
        if math.isnan(value) and text and not cell_parsing.is_missing(text) and cell_parsing.number(text) not in fills
        else None
        for value, text in zip(values.tolist(), table.texts(column))
    ]


def numbers_or_none(table: Table, column: str, values: np.ndarray) -> list[float | None]:
    """None for an empty cell. One that cannot be read stays NaN, so that no default takes its place."""
    pairs = zip(values.tolist(), unread(table, column, values))
    return [None if math.isnan(value) and not text else value for value, text in pairs]


def agree(table: Table, columns: list[str], kind: str) -> bool:
    """Whether the columns are one quantity in several units."""
    quiet = replace(table, account=Account())
    try:
        first, *others = (measured(quiet, name, kind, "") for name in columns)
    except InputError:
        return False
    rounding = 0.1 if kind == "speed" else 0.002 * np.nanmax(np.abs(first), initial=0)
    return all(np.allclose(first, other, rtol=0.02, atol=rounding, equal_nan=True) for other in others)


def rate_column(table: Table, quantity: Quantity, usable: Callable[[str], bool] = bool) -> str | None:
    """Rates that fit equally and differ are an error, since no row could carry the doubt."""
    ranks = candidates(table, quantity, lambda name: has_numbers(table, name) and usable(name))
    if not ranks:
        return None
    return best_of(
        table, quantity, ranks[0][:1] if len(ranks[0]) == 1 or agree(table, ranks[0], "rate") else ranks[0], True
    )
