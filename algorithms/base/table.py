"""A table of cells as people typed them, and its columns as numbers, outcomes or times."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timezone, tzinfo
from functools import cached_property
from typing import Any

import numpy as np

from . import cell_parsing
from .account import Account
from .errors import InputError

__all__ = ["Screen", "Table", "plain_name"]


def plain_name(name: str) -> str:
    """A column's name without the case, spacing and punctuation in which people vary."""
    return re.sub(r"[\W_]+", "", name).casefold()


@dataclass(frozen=True, eq=False)
class Table:
    """Empty cells are None. `lines` numbers the rows as the user sees them."""

    name: str
    columns: dict[str, list[Any]]
    lines: list[int]
    default_decimal: str | None = "."
    units: dict[str, str] = field(default_factory=dict)  # by column, from a row under the header
    given_units: dict[str, str] = field(default_factory=dict)  # by kind, from parameters
    preamble: Sequence[Sequence[str]] = ()  # the rows above the header
    account: Account = field(default_factory=Account)

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, *names: str) -> str | None:
        """The column that bears the first of these names, exactly or nearly."""
        for name in names:
            if name in self.columns:
                return name
            for column in self.columns:
                if plain_name(column) == plain_name(name):
                    return column
        return None

    def require(self, *names: str) -> str:
        if (column := self.find(*names)) is None:
            known = ", ".join(list(self.columns)[:40])
            raise InputError(f"{self.name} has no field '{names[0]}'. Choose one of its fields: {known}.")
        if f"{column} (2)" in self.columns:
            raise InputError(f"{self.name} has two fields named '{column}'. Rename one of them.")
        return column

    def apart(self) -> Table:
        """The same table, with an account of its own for what is read next."""
        return replace(self, account=self.account.part())

    def holding(self, name: str, cells: list[Any]) -> Table:
        """One column of new cells, which are read by this table's conventions."""
        return replace(self, columns={name: cells}, default_decimal=self._decimal)

    def cells(self, name: str) -> list[Any]:
        return self.columns[self.require(name)]

    def select(self, keep: Iterable[Any]) -> Table:
        rows = [row for row, kept in enumerate(keep) if kept]
        columns = {name: [column[row] for row in rows] for name, column in self.columns.items()}
        return replace(self, columns=columns, lines=[self.lines[row] for row in rows], default_decimal=self._decimal)

    @cached_property
    def _decimal(self) -> str | None:
        marks = set().union(*(cell_parsing.decimal_marks(column[:500]) for column in self.columns.values()))
        return self.default_decimal if not marks else marks.pop() if len(marks) == 1 else None

    def _ambiguous(self, name: str, row: int, doubt: str) -> InputError:
        return InputError(f"{self.name}, row {self.lines[row]}, field {name}: '{self.cells(name)[row]}' {doubt}.")

    def texts(self, name: str) -> list[str | None]:
        return [cell_parsing.text(cell) for cell in self.cells(name)]

    def labels(self, name: str) -> list[str | None]:
        return [cell_parsing.label(cell) for cell in self.cells(name)]

    def numbers(self, name: str) -> np.ndarray:
        """NaN where a cell is empty or no number."""
        column = self.cells(name)
        marks = cell_parsing.decimal_marks(column)
        mark = self._decimal if not marks else marks.pop() if len(marks) == 1 else None
        values = [cell_parsing.number(cell, mark) for cell in column]
        if None in values:
            doubt = "may be a decimal or have a thousands separator. Save numbers without that separator"
            raise self._ambiguous(name, values.index(None), doubt)
        return np.array(values, float)

    def outcomes(self, name: str) -> np.ndarray:
        """1 for yes, 0 for no, NaN for anything else. In a column of estimates, to have one is a yes."""
        cells = self.cells(name)
        outcomes = np.array([cell_parsing.outcome(cell) for cell in cells], float)
        numbers = np.array([cell_parsing.number(cell) for cell in cells], float)
        # Codes such as 2 for "unsure" are few, and estimates are many.
        if np.unique(numbers[numbers > 1]).size < 3:
            return outcomes
        self.account.say(f"outcome from {name}, where an estimate above zero is a detection and none a miss")
        blank = [not text or cell_parsing.is_missing(text) or text.upper() == "ND" for text in self.texts(name)]
        return np.where(numbers > 0, 1, np.where((numbers <= 0) | blank, 0, outcomes))

    def seconds(self, name: str, zone: tzinfo = timezone.utc) -> np.ndarray:
        """Seconds since 1970 in UTC, NaN for no time. `zone` applies to times that name none."""
        column = self.cells(name)
        day_first = cell_parsing.day_first(column)
        values = [cell_parsing.seconds(cell, zone, day_first) for cell in column]
        if None in values:
            raise self._ambiguous(name, values.index(None), "may have the day or the month first. Use YYYY-MM-DD")
        return np.array(values, float)

    def times(self, name: str, zone: tzinfo = timezone.utc) -> list[datetime | None]:
        seconds = self.seconds(name, zone)
        return [None if math.isnan(s) else datetime.fromtimestamp(s, timezone.utc) for s in seconds]


class Screen:
    """Which rows are used, and how many were left out for each reason."""

    def __init__(self, rows: int, filtered_out: int = 0) -> None:
        self.keep = np.ones(rows, bool)
        self.left_out: Counter[str] = +Counter({"excluded by the filter": filtered_out})

    def drop(self, rows: np.ndarray, reason: str) -> None:
        """A row counts under the first reason that it meets."""
        self.left_out += Counter({reason: int(np.count_nonzero(self.keep & rows))})
        self.keep &= ~rows

    def need_positive(self, values: np.ndarray, name: str) -> None:
        self.drop(np.isnan(values), f"{name} is empty or not a number")
        self.drop(values <= 0, f"{name} is not above zero")

    @property
    def reasons(self) -> Sequence[str]:
        return [f"{count} row{'s' * (count != 1)}: {reason}" for reason, count in self.left_out.items()]

    @property
    def summary(self) -> str:
        return f"Left out: {'; '.join(self.reasons)}." if self.left_out else "No row was left out."
