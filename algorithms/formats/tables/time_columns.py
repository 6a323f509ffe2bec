"""Each row's time: from one column, a date and a clock, or year, month, day and hour; and its zone."""

from __future__ import annotations

import math
import re
from datetime import date, datetime, timezone
from typing import Any

import numpy as np

from ...base import cell_parsing
from ...base.errors import InputError
from ...base.table import Table, plain_name
from ...base.times import parse_zone, zone_in_name
from . import quantities
from .columns import best_of, candidates, resolve

__all__ = ["find_times", "row_seconds"]

_PARTS = (("year", "yyyy", "yy", "yr"), ("month", "mo", "MM"), ("day", "dy", "dd"), ("hour", "hr", "hh"))
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*[a-z.]{0,4}([-+][\d:]+)?", re.IGNORECASE)


def _sample(table: Table, column: str) -> list[Any]:
    return [cell for cell in table.columns[column] if cell is not None][:50]


def _holds_times(table: Table, column: str) -> bool:
    either_order = ((cell, order) for cell in _sample(table, column) for order in (True, False))
    return any(not math.isnan(cell_parsing.seconds(cell, timezone.utc, order) or 0) for cell, order in either_order)


def _is_date(cell: Any) -> bool:
    if isinstance(cell, datetime):
        return not (cell.tzinfo or cell.hour or cell.minute or cell.second)
    number = cell_parsing.number(cell) or math.nan
    if math.isnan(number):
        return isinstance(cell, date) or not re.search(r":|\dT\d", str(cell))
    return number % 1 == 0 and number < 1e8


def _only_dates(table: Table, column: str) -> bool:
    return all(_is_date(cell) for cell in table.columns[column] if cell is not None)


def _joined(table: Table, day: str) -> tuple[str, list[Any]] | None:
    """A column of dates with the column of clock times that belongs to it."""
    ranks = candidates(
        table, quantities.CLOCK, lambda name: any(_CLOCK.fullmatch(str(c)) for c in _sample(table, name))
    )
    if not ranks:
        return None
    clock = max(ranks[0], key=lambda name: zone_in_name(name) == zone_in_name(day))
    pairs = zip(table.texts(day), table.texts(clock))
    dates = ((re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", (d or "").removesuffix("T00:00:00")), c) for d, c in pairs)
    return f"{day} and {clock}", [f"{day} {clock}" if day and clock else None for day, clock in dates]


def _assembled(table: Table) -> tuple[str, list[Any]] | None:
    columns = [table.find(*names) for names in _PARTS]
    if not all(columns):
        return None
    # In a buoy's file MM is the month and mm the minute.
    minute = next((name for name in table.columns if plain_name(name) in ("minute", "min", "mi", "mn")), None)
    minute = minute or ("mm" if "mm" in table.columns and "mm" not in columns else None)
    names = [str(name) for name in (*columns, minute, minute and table.find("second", "sec")) if name]
    rows = zip(*(table.numbers(name) for name in names))
    stamp = "{:04.0f}-{:.0f}-{:.0f} {:.0f}:{:02.0f}:{:02.0f}"
    return ", ".join(names), [stamp.format(*row, 0, 0) for row in rows]


def _column(table: Table, zone_given: bool, guess: bool) -> str | None:
    ranks = candidates(table, quantities.TIME, lambda name: _holds_times(table, name), guess)
    timed = [[name for name in names if not _only_dates(table, name)] for names in ranks]
    ranks = [names for names in timed if names] or ranks
    if not ranks:
        stamped = [n for n in table.columns if any(":" in str(c) for c in _sample(table, n)) and _holds_times(table, n)]
        return stamped[0] if guess and len(stamped) == 1 else None
    # A zone in the name beats a better name. But a zone that the user gave is for the column that has none.
    zoned = [name for names in ranks for name in names if zone_in_name(name)[0]]
    if zoned and not zone_given:
        return max(zoned, key=lambda name: zone_in_name(name) == ("UTC", True))
    plain = [names for names in ([name for name in names if name not in zoned] for names in ranks) if names]
    return best_of(table, quantities.TIME, (plain or ranks)[0])


def _names_a_zone(column: str) -> bool:
    return bool(re.search(r"(?i)utc|gmt|tz|zone", column))


def _zone_of(cell: str | None) -> str | None:
    """A zone's name as it is, and a number as hours, minutes or seconds, whichever it can be."""
    if math.isnan(number := cell_parsing.number(cell) or 0) or re.fullmatch(r"[-+](0\d|1[0-4])[034][05]", cell or ""):
        return cell
    minutes = round(abs(number) * (60 if abs(number) <= 14 else 1 if abs(number) <= 840 else 1 / 60))
    return f"UTC{'-' if number < 0 else '+'}{minutes // 60:02d}:{minutes % 60:02d}"


def _zone_above(table: Table) -> tuple[str | None, bool]:
    """As Open-Meteo's export has it in two rows above the header, and loggers in a line of text."""
    for names, values in zip(table.preamble, table.preamble[1:]):
        if zone := dict(zip(names, values)).get("utc_offset_seconds"):
            return _zone_of(zone), True
    lines = (" ".join(row) for row in table.preamble)
    said = (zone_in_name(line) for line in lines if re.search(r"(?i)zone|times?\b|dates?\b|\btz\b", line))
    return next((zone for zone in said if zone != (None, True)), (None, True))


def _zones(table: Table, name: str, cells: list[Any], given: str | None) -> list[str | None]:
    """One for each row. A zone in the cell itself comes before all of these."""
    stated, certain = zone_in_name(f"{name} {table.units.get(name, '')}")
    if stated is None and not given and (column := resolve(table, quantities.ZONE, _names_a_zone)):
        table.account.say(f"time from {name}, in the zones of {column}")
        zones = {text: _zone_of(text) for text in set(table.texts(column))}
        return [zones[text] for text in table.texts(column)]
    if stated is None and (above := _zone_above(table)) != (None, True):
        stated, certain = above
    filled = [cell for cell in cells if cell is not None][:20]
    elsewhere = parse_zone("+05:00")
    own = all(cell_parsing.seconds(c, timezone.utc, True) == cell_parsing.seconds(c, elsewhere, True) for c in filled)
    if own:
        table.account.say(f"time from {name}, whose cells tell their zone")
    elif given:
        other = f", over its own {stated}" if stated and parse_zone(stated) != parse_zone(given) else ""
        table.account.say(f"time from {name}, in {given} as given{other}")
    else:
        table.account.say(f"time from {name}, in {stated or 'UTC as no zone is stated'}")
        if not certain:
            offset = datetime(2000, 1, 1, tzinfo=parse_zone(stated)).strftime("%z")
            table.account.assume(f"that {name} is in UTC{offset}, since its zone is unclear")
    return [given or stated] * len(cells)


def find_times(table: Table, field: str | None, zone: str | None, guess: bool = True) -> tuple[np.ndarray, bool] | None:
    """Seconds since 1970 with NaN for no time, and whether they are only dates. None where no column has any."""
    name = table.require(field) if field else _column(table, bool(zone), guess)
    if field and not _holds_times(table, str(name)) and (day := resolve(table, quantities.DATE)):
        name = day if _joined(table, day) else name
    only_dates = name is not None and _only_dates(table, name)
    found = (_joined(table, name) if name and only_dates else None) or (None if name else _assembled(table))
    if found is None and name is None:
        return None
    heading, cells = found or (str(name), table.cells(str(name)))
    zones = [None] * len(cells) if only_dates and not found else _zones(table, heading, cells, zone)
    if only_dates and not found:
        table.account.say(f"date from {heading}")
    seconds, alone = np.full(len(cells), np.nan), table.holding(heading, cells)
    for one in set(zones):
        rows = np.array([other == one for other in zones])
        seconds[rows] = alone.seconds(heading, parse_zone(one))[rows]
    return seconds, only_dates and not found


def row_seconds(table: Table, field: str | None, zone: str | None) -> np.ndarray:
    """Each row's time. `zone` overrides the heading's."""
    found = find_times(table, field, zone)
    if found is None or np.isnan(found[0]).all():
        where = f"The field {field} of {table.name} holds" if field else f"{table.name} has"
        raise InputError(f"{where} no times like 2022-10-25 17:15:08. Its fields are: {', '.join(table.columns)}.")
    return found[0]
