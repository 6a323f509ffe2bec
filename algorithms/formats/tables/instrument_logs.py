"""Flow-meter and anemometer logs: which columns they are in, and in which unit."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Sequence
from datetime import tzinfo
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...base.table import Table, plain_name
from ...science.time_series import Log
from ...science.wind.anemometer import Anemometer
from ...science.wind.interpolation import vector
from .spreadsheets import read_table

__all__ = ["files_of", "read_anemometer", "read_meter", "row_seconds"]

_TIME = ("datetime_utc", "datetime", "timestamp", "time_utc", "overpass_datetime", "acquired", "time", "date")
_M_S_PER_UNIT = {r"km/?h|kph": 1 / 3.6, r"mph": 0.44704, r"knots?|(?<![a-z])(kts?|kn)\b": 0.514444}


def files_of(path: str, suffixes: Sequence[str]) -> list[Path]:
    """A file, the matches of a pattern, a folder's files of these kinds, or several of those joined by semicolons."""
    if ";" in path and not os.path.exists(path):
        return [file for one in path.split(";") for file in files_of(one, suffixes)]
    if Path(path).is_dir():
        paths = [file for file in Path(path).iterdir() if file.suffix.lower() in suffixes]
    else:
        paths = [Path(path)] if Path(path).exists() else [Path(file) for file in glob.glob(path)]
    if not paths:
        raise InputError(f"No file was found at {path}. Check the path.")
    return sorted(paths)


def _column(table: Table, given: str | None, pattern: str, what: str) -> str:
    if given:
        return table.require(given)
    candidates = [name for name in table.columns if re.search(pattern, name, re.IGNORECASE)]
    candidates = [name for name in candidates if not re.search(r"gust|max|min(?!u)|std|sigma|err|uncert", name, re.I)]
    if len(candidates) != 1:
        raise InputError(
            f"{table.name} has {'several fields' if candidates else 'no field'} that could be the {what}: "
            f"{', '.join(candidates or table.columns)}. Name the right one, or remove the others."
        )
    return candidates[0]


def row_seconds(table: Table, field: str | None, zone: tzinfo) -> np.ndarray:
    """Each row's time, from one column or from a date column and a time column."""
    if not field and table.find("date") and table.find("time") and not table.find(*_TIME[:6]):
        pairs = zip(table.texts("date"), table.texts("time"))
        joined = [f"{date.split('T')[0]} {clock}" if date and clock else None for date, clock in pairs]
        table, field = Table(table.name, {"date and time": joined}, table.lines), "date and time"
    name = table.require(field) if field else table.find(*_TIME) or _column(table, None, "time|date", "time")
    seconds = table.seconds(name, zone)
    if np.isnan(seconds).all():
        raise InputError(f"The field {name} of {table.name} holds no times like 2022-10-25 17:15:08.")
    return seconds


def read_meter(paths: Sequence[Path], field: str | None, time_field: str | None, zone: tzinfo) -> Log:
    """The metered rate, which must be in kg/h."""
    parts = []
    for path in paths:
        table = read_table(path, [*filter(None, [field, time_field]), *_TIME])
        methane = next((name for name in table.columns if plain_name(name) == "methanekgh"), None)
        column = _column(table, field or methane, r"^(?!.*(whole|total)).*kg.?(h|per.?h)", "methane rate in kg/h")
        parts.append((row_seconds(table, time_field, zone), table.numbers(column)))
    return Log.of(*np.concatenate(parts, axis=1))


def read_anemometer(paths: Sequence[Path], field: str | None, time_field: str | None, zone: tzinfo) -> Anemometer:
    """Speed and direction. Columns of components are not used, since loggers differ in their signs."""
    parts, place = [], None
    for path in paths:
        table = read_table(path, [*filter(None, [field, time_field]), *_TIME])
        column = _column(table, field, r"speed|^ws|^wind(_m_s|_mps)?$|^u10$", "speed")
        factor = next((f for unit, f in _M_S_PER_UNIT.items() if re.search(unit, column, re.IGNORECASE)), 1.0)
        speed = table.numbers(column) * factor
        speed[(speed < 0) | (speed > 60)] = np.nan  # loggers' fill values
        bearing = next((name for name in table.columns if re.search(r"dir|^wd|from", name, re.I)), None)
        degrees = table.numbers(bearing) if bearing else np.full(len(table), np.nan)
        components = vector(speed, np.where((degrees >= 0) & (degrees <= 360), degrees, np.nan))
        parts.append((row_seconds(table, time_field, zone), speed, *components.T))
        if (lon := table.find("lon", "longitude")) and (lat := table.find("lat", "latitude")):
            place = float(np.nanmedian(table.numbers(lon))), float(np.nanmedian(table.numbers(lat)))
    seconds, *columns = np.concatenate(parts, axis=1)
    speeds, east, north = (Log.of(seconds, column) for column in columns)
    if not speeds.seconds.size:
        raise InputError(f"{paths[0].name} has no row with both a time and a wind speed. Check its fields.")
    return Anemometer(speeds, east if east.seconds.size else None, north, place)
