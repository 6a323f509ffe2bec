"""Rows of a table as plumes: our own layer in full, anyone else's as origins."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ...base.cell_parsing import is_missing
from ...base.errors import InputError
from ...base.plume import FIELDS, ORIGIN_FIELDS, Plume
from ...base.table import Table
from ...base.times import format_time

__all__ = ["ALIASES", "column_of", "is_ours", "numbers_or_none", "own_columns", "plumes_of"]

# Other names for our fields, Carbon Mapper's among them.
ALIASES = {
    "origin_lon": ("lon", "longitude", "plume_longitude", "lng", "long"),
    "origin_lat": ("lat", "latitude", "plume_latitude"),
    "source_id": ("site_id", "site", "source_name", "emission_source_id"),
    "acquired": ("datetime", "scene_timestamp", "time"),
    "wind_m_s": ("wind_speed_avg_auto", "wind_speed_avg"),
    "wind_spread_m_s": ("wind_speed_std_auto", "wind_speed_std"),
    "wind_from_deg": ("wind_direction_avg_auto", "wind_direction_avg"),
    "wind_source": ("wind_source_auto",),
}


def is_ours(table: Table) -> bool:
    return "settings" in table.columns and "mask_metho" in {name[:10] for name in table.columns}


def column_of(table: Table, field: str) -> str | None:
    # A shapefile cuts names to ten letters.
    return table.find(field, field[:10], *ALIASES.get(field, ()))


def own_columns(table: Table) -> dict[str, str]:
    """For each of our fields that the table supplies, its column."""
    columns_by_field = {field: column_of(table, field) for field in (FIELDS if is_ours(table) else ORIGIN_FIELDS)}
    return {field: column for field, column in columns_by_field.items() if column}


def numbers_or_none(table: Table, column: str) -> list[float | None]:
    """None for an empty cell. One that cannot be read stays NaN, so that no default takes its place."""
    pairs = zip(table.numbers(column).tolist(), table.texts(column))
    return [None if math.isnan(value) and (not text or is_missing(text)) else value for value, text in pairs]


def _values(table: Table, field: str, column: str) -> Sequence[Any]:
    if field == "acquired":
        return [format_time(time) for time in table.times(column)]
    if field in ("settings", "message_parts"):
        return table.cells(column)
    return table.texts(column) if FIELDS[field] is str else numbers_or_none(table, column)


def plumes_of(table: Table) -> Iterator[Plume]:
    """One plume for each row, without its outline."""
    if not len(table):
        raise InputError(f"{table.name} has no rows. Check the layer, its filter and its selection.")
    columns = {field: _values(table, field, column) for field, column in own_columns(table).items()}
    for row in range(len(table)):
        cells = {field: values[row] for field, values in columns.items()}
        plume = Plume.from_row(cells | {"plume_id": cells.get("plume_id") or row + 1})
        yield replace(plume, wind_m_s=cells.get("wind_m_s"))
