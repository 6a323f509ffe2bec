"""Rows of a table as plumes: our own layer in full, anyone else's as origins."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timezone
from typing import Any

from ...base.account import Account
from ...base.errors import InputError
from ...base.plume import FIELDS, Plume
from ...base.table import Table
from ...base.times import format_time
from ...base.units import gas_named
from . import quantities
from .columns import resolve
from .measures import has_numbers, measured, numbers_or_none, stated_unit
from .place_columns import find_places
from .row_winds import WindFields, row_winds
from .time_columns import find_times

__all__ = ["is_ours", "own_columns", "plumes_of"]

_AS_NAMED = ("plume_id", "note", "source_name", "ipcc_sector")


def is_ours(table: Table) -> bool:
    return "settings" in table.columns and "mask_metho" in {name[:10] for name in table.columns}


def own_columns(table: Table) -> dict[str, str]:
    """The columns that bear the names of our fields. A shapefile cuts those to ten letters."""
    columns = {field: table.find(field, field[:10]) for field in FIELDS}
    return {field: column for field, column in columns.items() if column}


def _times(table: Table, field: str | None) -> list[str | None]:
    """As the field `acquired` has them. A date alone stays one, so that no wind is looked up for midnight."""
    found = find_times(table, field, None, guess=False)
    seconds, only_dates = found or ([math.nan] * len(table), False)
    times = (None if math.isnan(s) else format_time(datetime.fromtimestamp(s, timezone.utc)) for s in seconds)
    return [time and time[: 10 if only_dates else None] for time in times]


def _own_values(table: Table, field: str, column: str) -> Sequence[Any]:
    if field == "acquired":
        return [
            t if re.fullmatch(r"\d{4}-\d\d-\d\d", t or "") else format_time(time)
            for t, time in zip(table.texts(column), table.times(column))
        ]
    if field in ("settings", "message_parts"):
        return table.cells(column)
    return table.texts(column) if FIELDS[field] is str else numbers_or_none(table, column, table.numbers(column))


def _foreign_times(table: Table) -> list[str | None]:
    try:
        return _times(table, None)
    except InputError as error:
        # Most rows never need their time, and those that do will ask for it.
        table.account.say(f"no time was read: {error}")
        return [None] * len(table)


def _gases(table: Table) -> dict[str, Sequence[Any]]:
    column = resolve(table, quantities.GAS, lambda name: any(map(gas_named, set(table.texts(name)))))
    if column is None:
        return {}
    table.account.say(f"gas from {column}")
    gases = {text: gas_named(text) for text in set(table.texts(column))}
    return {"gas": [text if gases[text] == "other" else gases[text] for text in table.texts(column)]}


def _descriptions(table: Table) -> dict[str, Sequence[Any]]:
    """Ids, notes, the site, the gas and the ground's height."""
    columns = {field: table.texts(column) for field in _AS_NAMED if (column := table.find(field))} | _gases(table)
    # Which of two names a site goes by changes no rate.
    if site := resolve(replace(table, account=Account()), quantities.SITE):
        table.account.say(f"site from {site}")
        columns["source_id"] = table.labels(site)
    # Wells are as often listed in feet.
    if height := resolve(
        table,
        quantities.ELEVATION,
        lambda name: has_numbers(table, name)
        and (name == table.find("elevation") or bool(stated_unit(table, name, "length"))),
    ):
        columns["elevation_m"] = numbers_or_none(table, height, measured(table, height, "length", "elevation"))
    return columns


def _origins(table: Table, geometry: str | None) -> Iterator[Plume]:
    """Times and winds have accounts of their own, since a scene's time or a given wind may take their place."""
    places = None if geometry == "points" else find_places(table, required=geometry is None)
    columns, clock = _descriptions(table), replace(table, account=Account())
    columns["acquired"] = _foreign_times(clock)
    if places:
        columns |= {"origin_lon": places.lon.tolist(), "origin_lat": places.lat.tolist()}
    for row, (wind, wind_inputs) in enumerate(row_winds(table, WindFields())):
        cells = {field: values[row] for field, values in columns.items()} | wind
        plume = Plume.from_row(cells | {"plume_id": cells.get("plume_id") or row + 1})
        fault = places and not geometry and places.faults[row]
        yield replace(plume, wind_m_s=wind.get("wind_m_s")).taking(
            origin=table.account.words,
            unread=f"in row {table.lines[row]} of {table.name}, {fault}".replace("|", "/") if fault else None,
            time=clock.account.words,
            wind=wind_inputs,
        )


def _with_losses(plume: Plume) -> Plume:
    """A shapefile cuts long texts, and no doubt may be lost with them."""
    if (plume.settings != "{}" and not plume.recorded) or ("assumed" in plume.flag_names and not plume.assumptions):
        account = Account()
        account.assume("that nothing of note was lost where the layer's format cut this row's settings or inputs")
        return plume.taking(row=account.words)
    return plume


def plumes_of(table: Table, geometry: str | None = None) -> Iterator[Plume]:
    """One plume for each row, without its outline. `geometry` is points or shapes where the rows have those."""
    if not len(table):
        raise InputError(f"{table.name} has no rows. Check the layer, its filter and its selection.")
    if not is_ours(table):
        yield from _origins(table, geometry)
        return
    columns = {field: _own_values(table, field, column) for field, column in own_columns(table).items()}
    for row in range(len(table)):
        cells = {field: values[row] for field, values in columns.items()}
        plume = Plume.from_row(cells | {"plume_id": cells.get("plume_id") or row + 1})
        plume = replace(plume, wind_m_s=cells.get("wind_m_s"))
        yield _with_losses(plume.taking(unread=None) if plume.origin and plume.inputs else plume)
