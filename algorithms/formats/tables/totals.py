"""Rows that sum up other rows. A site may be called Total too, so the numbers decide."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from ...base.cell_parsing import is_missing, number
from ...base.table import Table
from ...base.unit_grammar import is_unit

__all__ = ["total_rows"]

_WORDS = r"((grand |sub-?)?totale?|sum|summe|gesamt\w*|suma|somme|average|avg|mean|mittelwert|all (sites|sources))s?"
_LABEL = re.compile(rf"\b{_WORDS}\b", re.IGNORECASE)
_BARE_LABEL = re.compile(rf"{_WORDS}\s*([(\[].*)?:?", re.IGNORECASE)


def _value(cell: Any, mark: str) -> float:
    return math.nan if (value := number(cell, mark)) is None else value


def _sums_up(column: list[Any], row: int, groups: list[list[int]], mean_too: bool) -> bool:
    for mark in ".,":
        own = _value(column[row], mark)
        for group in groups if own and not math.isnan(own) else ():
            above = [value for other in group if not math.isnan(value := _value(column[other], mark))]
            results = [sum(above), *[sum(above) / len(above)] * mean_too] if len(above) > 1 else []
            if any(math.isclose(own, result, rel_tol=0.005) for result in results):
                return True
    return False


def total_rows(table: Table) -> np.ndarray:
    """True for each row that is a sum or a mean of the others."""
    columns, totals = list(table.columns.values()), np.zeros(len(table), bool)
    labelled = {
        row
        for column in columns[:3]
        for row, cell in enumerate(column)
        if isinstance(cell, str) and len(cell) < 40 and _LABEL.search(cell)
    }
    # Many rows of that name are an operator's.
    for row in sorted((labelled if len(labelled) <= 200 else set()) | ({len(table) - 1} if len(table) > 2 else set())):
        cells = [column[row] for column in columns]
        words = [
            c for c in cells if isinstance(c, str) and math.isnan(_value(c, ".")) and not (is_missing(c) or is_unit(c))
        ]
        if len(words) != (row in labelled):
            continue
        data = [other for other in range(len(table)) if other != row and not totals[other]]
        gaps = [n for n, column in enumerate(columns) if cells[n] is None and all(column[o] is not None for o in data)]
        if row not in labelled and 0 not in gaps:
            continue
        since = int(max(np.flatnonzero(totals[:row]), default=-1))
        groups = [data, [other for other in data if since < other < row]]
        mean_too = bool(words and re.search("(?i)av|me|mi", words[0]))
        adds_up = any(_sums_up(column, row, groups, mean_too) for column in columns)
        closing = data and gaps and words and _BARE_LABEL.fullmatch(words[0]) and row >= len(table) - 3
        totals[row] = adds_up or bool(closing)
    return totals
