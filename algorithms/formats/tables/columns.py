"""Which column of a table holds a quantity."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Callable

from ...base.errors import InputError
from ...base.table import Table
from ...base.times import zone_in_name
from ...base.unit_grammar import unit_in_name, words_of
from .quantities import Quantity

__all__ = ["best_of", "candidates", "height_in", "names_any", "resolve"]

_FILLERS = r"avg|average|mean|auto|wvt|value|at|in|the|deg|degrees?|°|/|dms|decimal|wgs|wgs84|84|epsg|4326|\d+(min|s)"
_ZONES = r"utc|gmt|local|lst|ldt|lt|[ecmp][sd]t|ces?t|mes?z|iso|iso8601"
_HEIGHT = r"(?<![\d.])(\d{1,3}(?:[.,]\d)?) ?(m|meters?|metres?|ft)(?![a-z/]|_s\b| s\b)"
_GUESS = 99


def height_in(name: str) -> float | None:
    """The height in metres in a name such as WS_2m."""
    match = re.search(_HEIGHT, name, re.IGNORECASE)
    return float(match[1].replace(",", ".")) * (0.3048 if match[2].lower() == "ft" else 1) if match else None


def _stem(name: str, quantity: Quantity) -> tuple[list[str], bool]:
    """The words that say what a column is, and whether a unit of the quantity's kind stood among them."""
    name = re.sub(r" \(\d+\)$", "", name)
    if quantity.kind == "speed":
        name = re.sub(r"(?i)\b([uv])(10)m\b", r"\1\2", name)
    name = re.sub(_HEIGHT, " ", name, flags=re.IGNORECASE)
    unit, words = unit_in_name(name, quantity.kind) if quantity.kind else (None, words_of(name))
    if not quantity.kind and (bare := words_of(re.sub(r"[(\[,].*|(?i:utc|gmt)\s*[-+].*", "", name))):
        words = words if quantity.label == "place" else bare
    kept = [word.lower() for word in words if not re.fullmatch(f"{_FILLERS}|{_ZONES}", word, re.IGNORECASE)]
    if quantity.label in ("longitude", "latitude"):
        kept = [word for word in kept if not re.fullmatch("dd|[nsew]|north|south|east|west", word)]
    return kept or ([] if unit else [word.lower() for word in words]), bool(unit)


@lru_cache(maxsize=50_000)
def _fit(name: str, quantity: Quantity) -> tuple[int, int] | None:
    """The rank of a name, and its place in that rank."""
    words, has_unit = _stem(name, quantity)
    if not (words or has_unit) or any(re.fullmatch(quantity.never, word) for word in words):
        return None
    ranks = {**dict(enumerate(quantity.ranks)), _GUESS: quantity.guess}
    for rank, names in ranks.items():
        for place, pattern in enumerate(names.split()):
            if re.fullmatch(pattern, "".join(words)) or re.fullmatch(pattern, "_".join(words)):
                return rank, place
    return (_GUESS, 0) if has_unit and quantity.guess else None


def names_any(name: str, quantities: Iterable[Quantity]) -> bool:
    """Whether a text is a usual name for one of the quantities."""
    return len(name) < 80 and any((_fit(name, quantity) or (_GUESS,))[0] != _GUESS for quantity in quantities)


def candidates(
    table: Table, quantity: Quantity, usable: Callable[[str], bool] | None = None, guess: bool = True
) -> list[list[str]]:
    """The columns that may hold a quantity: a list of equals for each rank, from the best down."""
    fits = {name: fit for name in table.columns if (fit := _fit(name, quantity)) and (guess or fit[0] != _GUESS)}
    ranks: dict[int, list[str]] = {}
    for name in sorted(fits, key=fits.__getitem__):
        if usable is None or usable(name):
            ranks.setdefault(fits[name][0], []).append(name)
    return list(ranks.values())


def best_of(table: Table, quantity: Quantity, equals: list[str], strict: bool = False) -> str:
    """The first of columns that fit equally. Where they differ, that is an assumption, or if `strict` an error."""
    filled = [name for name in equals if any(cell is not None for cell in table.columns[name])] or equals
    first, *others = filled
    if rivals := [name for name in others if table.columns[name] != table.columns[first]]:
        if strict:
            raise InputError(
                f"{table.name} has several fields that could be the {quantity.label}: {', '.join([first, *rivals])}. "
                "Name the right one, or remove the others."
            )
        table.account.assume(f"that the {quantity.label} is {first}, not {' or '.join(rivals)}")
    elif (_fit(first, quantity) or (0,))[0] == _GUESS and not zone_in_name(first)[0]:
        table.account.assume(f"that {first} is the {quantity.label}")
    return first


def resolve(table: Table, quantity: Quantity, usable: Callable[[str], bool] | None = None) -> str | None:
    """The column whose name fits best, among those whose cells are `usable`."""
    ranks = candidates(table, quantity, usable)
    filled = [equals for equals in ranks if any(cell is not None for name in equals for cell in table.columns[name])]
    return best_of(table, quantity, (filled or ranks)[0]) if ranks else None
