"""The wind that each row of origins brings along."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.account import Account, split_topics
from ...base.errors import InputError
from ...base.table import Table
from ...base.unit_grammar import unit_in_name, words_of
from . import quantities
from .columns import resolve
from .measures import bearings, error_of, has_numbers, numbers_or_none, unread
from .wind_columns import Winds, find_directions, find_winds

__all__ = ["WindFields", "row_winds", "unused_wind_columns"]

_OTHER_WORDS = {"dir", "direction", "from", "to", "source", "gust", "sd", "std", "sigma", "error", "spread", "farm"}

_LABELS = {"wind_sd_m_s": "its error", "wind_spread_m_s": "its spread"}


@dataclass(frozen=True)
class WindFields:
    """The columns that the user named. With none named, all are found by their names."""

    speed: str | None = None
    error: str | None = None
    direction: str | None = None


def unused_wind_columns(table: Table) -> list[str]:
    """Those that look like a wind speed, in a table where none was found."""

    def suspect(name: str) -> bool:
        words = {word.lower() for word in words_of(name)}
        windy = unit_in_name(name, "speed")[0] or any(w.startswith(("wind", "wnd", "vent", "viento")) for w in words)
        filled = any(cell is not None for cell in table.columns[name])
        return bool(windy) and filled and not words & (_OTHER_WORDS | {"window"})

    return list(filter(suspect, table.columns))


def _errors(table: Table, winds: Winds | None, fields: WindFields) -> dict[str, Any]:
    named = {"wind_sd_m_s": fields.error}
    if fields == WindFields():
        usual = {"wind_sd_m_s": quantities.WIND_ERROR, "wind_spread_m_s": quantities.WIND_SPREAD}
        named = {field: resolve(table, one, lambda name: has_numbers(table, name)) for field, one in usual.items()}
        named["wind_sd_m_s"] = table.find("wind_sd_m_") or named["wind_sd_m_s"]
    column, speed = (winds.column, winds.speed) if winds else (None, np.full(len(table), np.nan))
    return {
        field: numbers_or_none(table, name, error_of(table, name, column, speed, "speed", _LABELS[field]))
        for field, name in named.items()
        if name
    }


def _columns(table: Table, fields: WindFields) -> tuple[dict[str, Any], list[str | None]]:
    """Values by plume field, and the speeds that could not be read."""
    by_name = fields == WindFields()
    winds = find_winds(table, fields.speed) if by_name or fields.speed else None
    columns = _errors(table, winds, fields)
    if fields.direction:
        columns["wind_from_deg"] = numbers_or_none(table, fields.direction, bearings(table, fields.direction))
    elif by_name and (directions := find_directions(table, winds)) is not None:
        columns["wind_from_deg"] = [None if math.isnan(value) else value for value in directions.tolist()]
    if by_name and (source := table.find("wind_source", "wind_sourc", "wind_source_auto")):
        columns["wind_source"] = table.texts(source)
    if winds is None:
        return columns, [None] * len(table)
    if winds.height_m not in (None, 10):
        table.account.assume(f"that {winds.column}, at {winds.height_m:g} m, is the wind at 10 m")
    columns["wind_m_s"] = numbers_or_none(table, winds.column, winds.speed)
    texts = unread(table, winds.column, winds.speed)
    return columns, [text and f"{winds.column} holds '{text}', which is no speed" for text in texts]


def row_winds(table: Table, fields: WindFields) -> Iterator[tuple[dict[str, Any], str | None]]:
    """Each row's wind by plume field, and the words for it. A speed that is there and cannot be read is NaN."""
    table = replace(table, account=Account())
    try:
        columns, faults = _columns(table, fields)
    except InputError as error:
        if fields != WindFields():
            raise
        # It is an error only if no other wind is given.
        columns, faults = {"wind_m_s": [math.nan] * len(table)}, [str(error)] * len(table)
    # Sample wind leaves its account beside the wind.
    sampled = table.texts("inputs") if fields == WindFields() and "inputs" in table.columns else [None] * len(table)
    for row, (fault, earlier) in enumerate(zip(faults, sampled)):
        wind = {field: values[row] for field, values in columns.items()}
        words = (fault and fault.replace("|", "/")) or split_topics(earlier).get("wind") or table.account.words
        yield wind, words if wind.get("wind_m_s") is not None else None
