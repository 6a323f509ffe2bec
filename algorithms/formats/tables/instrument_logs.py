"""Flow-meter and anemometer logs."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.account import Account
from ...base.errors import InputError
from ...base.files_read import looked_for
from ...base.table import Table
from ...base.unit_grammar import is_unit, read_unit, unit_in_name
from ...science.time_series import Log
from ...science.wind.anemometer import Anemometer
from ...science.wind.interpolation import vector
from . import quantities
from .columns import candidates, height_in, resolve
from .measures import has_numbers, measured, rate_column
from .place_columns import find_places
from .spreadsheets import read_table
from .time_columns import row_seconds
from .wind_columns import find_directions, find_winds

__all__ = ["LogColumns", "files_of", "read_anemometers", "read_meter"]

_MAX_SPEED_M_S = 60
_MODELS = r"(?i)era5|hrrr|geos|merra|open.?meteo|utc_offset_seconds|nasa/power"


@dataclass(frozen=True)
class LogColumns:
    """What the user says of a log. Whatever is None is read from it."""

    field: str | None = None
    time_field: str | None = None
    zone: str | None = None
    unit: str | None = None


def files_of(path: str, suffixes: Sequence[str]) -> list[Path]:
    """A file, the matches of a pattern, a folder's files of these kinds, or several of those joined by semicolons."""
    if ";" in path and not os.path.exists(path):
        return [file for one in path.split(";") for file in files_of(one, suffixes)]
    if Path(path).is_dir():
        paths = [file for file in looked_for(path, "*") if file.suffix.lower() in suffixes and file.name[0] != "~"]
    else:
        paths = [Path(path)] if Path(path).exists() else looked_for(".", path)
    if not paths:
        raise InputError(f"No file was found at {path}. Check the path.")
    return sorted(paths)


def _tables(paths: Sequence[Path], given: LogColumns, kind: str, account: Account) -> Iterator[Table]:
    for path in paths:
        table = read_table(path, [*filter(None, [given.field, given.time_field])])
        account.say(*table.account.clauses)
        yield replace(table, account=account, given_units={kind: given.unit} if given.unit else {})


def _no_field(table: Table, what: str) -> InputError:
    return InputError(
        f"{table.name} has no field that could be the {what}: {', '.join(table.columns)}. Name the right one."
    )


def _count_gaps(account: Account, seconds: np.ndarray, values: np.ndarray, what: str) -> None:
    if gaps := np.count_nonzero(np.isnan(seconds + values)):
        account.say(f"{gaps} of {values.size} rows left out for want of a time or a {what}")


def _meter_column(table: Table) -> str:
    def has_unit(name: str) -> bool:
        return bool(unit_in_name(name, "rate")[0] or read_unit(table.units.get(name, ""), "rate"))

    def holds_units(name: str) -> bool:
        return any(is_unit(re.sub(r"^[\d.,\s]+", "", str(cell))) for cell in table.columns[name][:5])

    # A flow without any unit could be in anything.
    told = bool(table.given_units) or any(map(holds_units, table.columns))
    column = rate_column(table, quantities.METERED, lambda name: told or has_unit(name))
    if column is None:
        raise _no_field(table, "methane rate in kg/h or another stated unit")
    return column


def read_meter(paths: Sequence[Path], given: LogColumns, account: Account) -> Log:
    """The metered rate in kg/h."""
    parts = []
    for table in _tables(paths, given, "rate", account):
        rates = measured(table, given.field or _meter_column(table), "rate", "rate")
        parts.append((row_seconds(table, given.time_field, given.zone), rates))
    seconds, rates = np.concatenate(parts, axis=1)
    _count_gaps(account, seconds, rates, "rate")
    return Log.of(seconds, rates)


def _at_one_height(table: Table, height_m: float) -> tuple[Table, float | None]:
    """Where a column gives each row's height: the rows nearest to this one."""
    column = resolve(table, quantities.HEIGHT, lambda name: has_numbers(table, name))
    if column is None or len(set(table.columns[column])) > 20:
        return table, None
    heights = measured(table, column, "length", "height")
    levels = np.unique([height for height in heights if 0.5 <= height <= 200])
    if not levels.size:
        return table, None
    nearest = float(levels[np.abs(np.log(levels / height_m)).argmin()])
    if levels.size > 1:
        table.account.say(f"{np.count_nonzero(heights != nearest)} rows at other heights left out")
    return table.select(np.equal(heights, nearest)), nearest


def _stations(table: Table, seconds: np.ndarray) -> Iterator[tuple[str, tuple[float, float] | None, np.ndarray]]:
    """Each one's name, place and rows. Without names, readings at one time from several places are several."""
    places = find_places(table.apart(), required=False)
    ranks = candidates(table, quantities.STATION)
    names = np.array([name or "" for name in table.labels(ranks[0][0])] if ranks else [""] * len(table))
    if places and not ranks and np.unique(seconds).size <= 0.75 * seconds.size:
        names = np.array([f"{lon:.3f}, {lat:.3f}" for lon, lat in zip(places.lon, places.lat)])
    for name in np.unique(names):
        rows = names == name
        known = places and np.isfinite(places.lon[rows]).any()
        place = (
            (float(np.nanmedian(places.lon[rows])), float(np.nanmedian(places.lat[rows]))) if places and known else None
        )
        yield str(name), place or _place_above(table), rows


def _place_above(table: Table) -> tuple[float, float] | None:
    for names, values in zip(table.preamble, table.preamble[1:]):
        above = Table(table.name, {name: [value] for name, value in zip(names, values)}, [1])
        if (places := find_places(above, required=False)) and np.isfinite(places.lon[0]):
            return float(places.lon[0]), float(places.lat[0])
    return None


def _mast(readings: np.ndarray, about: Anemometer) -> Anemometer:
    seconds, *columns = readings
    speeds, east, north = (Log.of(seconds, column) for column in columns)
    return replace(about, speed=speeds, east=east if east.seconds.size else None, north=north)


def read_anemometers(
    paths: Sequence[Path], given: LogColumns, account: Account, height_m: float = 10
) -> list[Anemometer]:
    """One for each station in the logs, at the height nearest to `height_m`."""
    readings: dict[tuple, list[np.ndarray]] = {}
    about: dict[tuple, Anemometer] = {}
    for whole in _tables(paths, given, "speed", account):
        table, level = _at_one_height(whole, height_m)
        if (winds := find_winds(table, given.field, height_m, in_log=True)) is None:
            raise _no_field(table, "speed")
        speed = np.where((winds.speed >= 0) & (winds.speed <= _MAX_SPEED_M_S), winds.speed, np.nan)
        seconds, bearings = row_seconds(table, given.time_field, given.zone), find_directions(table, winds)
        _count_gaps(account, seconds, speed, "speed")
        rows = np.vstack([seconds, speed, vector(speed, speed * np.nan if bearings is None else bearings).T])
        modelled = winds.modelled or bool(re.search(_MODELS, f"{table.name} {table.preamble}"))
        height = level or winds.height_m or height_in(table.units.get(winds.column, ""))
        for name, place, own in _stations(table, seconds):
            key = name, place and tuple(np.round(place, 2)), height
            empty = Log(np.empty(0), np.empty(0))
            about[key] = Anemometer(
                empty, None, empty, place, name, 10.0 if winds.modelled and not height else height, modelled
            )
            readings.setdefault(key, []).append(rows[:, own])
    masts = [_mast(np.concatenate(parts, axis=1), about[key]) for key, parts in readings.items()]
    if not any(mast.speed.seconds.size for mast in masts):
        raise InputError(f"{paths[0].name} has no row with both a time and a wind speed. Check its fields.")
    return [mast for mast in masts if mast.speed.seconds.size]
