"""Where a sheet's header is, and the rows of units that may follow it."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...base.cell_parsing import is_missing, number
from ...base.table import plain_name
from ...base.times import zone_in_name
from ...base.unit_grammar import is_unit, unknown_unit_in
from . import quantities
from .columns import names_any

__all__ = ["HEAD_ROWS", "Header", "find_header", "header_score"]

HEAD_ROWS = 60
_TELLING = (quantities.TIME, quantities.WIND_SPEED, quantities.WIND_FROM, quantities.LONGITUDE, quantities.RATE)
_GILL = ("node", "wind direction", "wind speed", "unit", "status", "checksum")


@dataclass(frozen=True)
class Header:
    names: list[str]
    units: dict[str, str]
    first: int  # the index of its first row
    body: int  # and of the first row of data


def _is_number(cell: Any) -> bool:
    return not math.isnan(number(cell) or 0)


def _has_data(row: list[Any]) -> bool:
    return any(cell is not None and (not isinstance(cell, str) or re.match(r"[-+−(]?\.?\d", cell)) for cell in row)


def header_score(row: list[Any], hints: Sequence[str]) -> tuple[int, int]:
    """How many hinted fields a row names, and how many usual ones."""
    texts = [cell for cell in row if isinstance(cell, str)]
    hinted = len({plain_name(str(cell)) for cell in row if cell} & {plain_name(name) for name in hints})
    if len(texts) < 2 or 2 * sum(map(_is_number, row)) >= len(texts):
        return hinted, 0
    return hinted, sum(any(names_any(text, [quantity]) for text in texts[:60]) for quantity in _TELLING)


def _index(head: list[list[Any]], hints: Sequence[str]) -> int:
    """The row that names the most known fields; failing that, the widest of the leading rows of text."""
    filled = [sum(cell is not None for cell in row) for row in head]
    scores = [header_score(row, hints) for row in head]
    best = max(range(len(head)), key=lambda n: (sum(scores[n]), filled[n] if sum(scores[n]) else 0, -n))
    if scores[best][0] or scores[best][1] > 1:
        return best
    for index, row in enumerate(head):
        if any(map(_is_number, row)) and filled[index] > max(filled) / 2:
            filled = filled[: max(index, 1)]
            break
    widest = filled.index(max(filled))
    return widest - 1 if widest and filled[widest - 1] > 1 and _is_units(head[widest], head[widest + 1 :]) else widest


def _is_units(row: list[Any], below: list[list[Any]]) -> bool:
    def heads_data(position: int) -> bool:
        return any(_has_data(other[position : position + 1]) for other in below[:10])

    if any(map(_is_number, row)) or any(cell is not None and not isinstance(cell, str) for cell in row):
        return False
    texts = {n: cell for n, cell in enumerate(row) if cell and not is_missing(cell) and heads_data(n)}
    # "4 m/s" and "2024-03-14 10:20 UTC" are data.
    if any(re.match(r"[-+−]?\d", text) and not is_unit(text) for text in texts.values()):
        return False
    if (
        {cell for cell in row if cell} == {"-"}
        or texts
        and all(re.fullmatch(r"[(\[].*[)\]]", text) for text in texts.values())
    ):
        return True
    return any(len(t) < 30 and (is_unit(t) or unknown_unit_in(t) or zone_in_name(t)[0]) for t in texts.values())


def _unique(cells: list[Any]) -> list[str]:
    names: list[str] = []
    for position, cell in enumerate(cells, 1):
        name = base = " ".join(str(cell or f"field_{position}").split())
        while name in names:
            name = f"{base} ({names.count(base) + sum(n.startswith(f'{base} (') for n in names) + 1})"
        names.append(name)
    return names


def _gill_names(row: list[Any]) -> list[str] | None:
    """A Gill anemometer's own messages have no header, only a logger's time before or after them."""
    for start in range(len(row) - 4):
        message = ",".join(str(cell or "") for cell in row[start : start + 5])
        if re.search(r"(^|\W)[A-Z],(\d{3})?,\d{3}\.\d\d,[MNPKF],\d\d$", message):
            clocks = (["time"], ["date", "time"])
            before, after = (clocks[count > 1][:count] for count in (start, len(row) - start - len(_GILL)))
            return _unique([*before, *_GILL, *(after if not start else ()), *[None] * len(row)][: len(row)])
    return None


def find_header(rows: list[list[Any]], hints: Sequence[str]) -> Header:
    head = rows[:HEAD_ROWS]
    if names := _gill_names(head[0]):
        return Header(names, {}, 0, 0)
    first = index = 1 if head[0][0] == "TOA5" and len(head) > 1 else _index(head, hints)
    if head[index][0] is None and index + 1 < len(head) and head[index + 1][:2] == ["Date", "Time"]:
        first = index = index + 1
    cells, above = head[index], head[index - 1] if index else []
    repeats = len({cell for cell in cells if cell}) < sum(map(bool, cells))
    # Davis writes each name on two lines.
    if repeats and len(above) == len(cells) and sum(map(bool, above)) > len(cells) / 2 and not _has_data(above):
        first, cells = index - 1, [" ".join(filter(None, pair)) for pair in zip(above, cells)]
    names, units, body = _unique(cells), {}, index + 1
    campbell = rows[0][0] == "TOA5"
    if body < len(rows) and (campbell or _is_units(rows[body], rows[body + 1 : body + 11])):
        units = {name: str(cell).lstrip("#") for name, cell in zip(names, rows[body]) if cell}
        # Its next row says how each value was averaged.
        body += 1 + campbell
    return Header(names, units, first, body)
