"""Give plumes their wind from the chosen source."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from ...base.account import Account
from ...base.errors import InputError
from ...base.network import Network
from ...base.plume import Plume
from ...base.progress import Progress, silent
from ...base.times import format_time, parse_time
from ...base.wind import Wind
from ...formats.containers.archives import is_archive, unpacked
from ...formats.tables.instrument_logs import LogColumns, files_of, read_anemometers
from ...formats.tables.spreadsheets import TABLE_SUFFIXES
from ...formats.weather.model_files import OutsideError, WindField, has_wind, read_wind_fields
from ...formats.weather.open_meteo import OpenMeteo
from ...formats.weather.wind_source import WindSource
from ...science.wind.anemometer import anemometer_wind, nearest_anemometer
from ...science.wind.interpolation import wind_at

__all__ = ["WindSampler"]

_MODEL_SUFFIXES = (".nc", ".nc4", ".grib", ".grib2", ".grb", ".grb2")


def _wind_files(wind_file: str, files: ExitStack) -> Iterator[Path]:
    """With archives unpacked."""
    suffixes = _MODEL_SUFFIXES + TABLE_SUFFIXES
    for path in files_of(wind_file, (*suffixes, ".zip")):
        if not is_archive(path):
            yield path
            continue
        inside = (file for file in sorted(unpacked(path, files).rglob("*")) if file.suffix.lower() in suffixes)
        if not (found := [file for file in inside if file.suffix.lower() in TABLE_SUFFIXES or has_wind(file)]):
            raise InputError(f"{path.name} holds no 10 m wind as netCDF, GRIB or a table. Download u10 and v10.")
        yield from found


class WindSampler:
    """Use as a context manager: it keeps the source's files open."""

    def __init__(self, source: WindSource, network: Network | None = None, progress: Progress = silent) -> None:
        self._source, self._service = source, OpenMeteo(source, network or Network(), progress)
        self._account, self._masts = Account(), []
        with ExitStack() as files:
            paths = list(_wind_files(source.wind_file, files)) if source.wind_file else []
            models = [path for path in paths if path.suffix.lower() not in TABLE_SUFFIXES]
            if paths and not models:
                given = LogColumns(source.anemometer_field, None, source.time_zone, source.wind_units)
                self._masts = read_anemometers(paths, given, self._account, source.wind_height)
            elif len(paths) > len(models):
                self._account.say(f"{len(paths) - len(models)} tables beside the model's files were not read")
            fields = [field for path in models for field in read_wind_fields(path, files, source.wind_units)]
            if len({field.model for field in fields}) > 1:
                raise InputError(f"{source.wind_file} mixes weather models. Give the files of one.")
            self._files = files.pop_all()
        # For each time, the analysis comes before any forecast.
        by_time: dict[float, list[WindField]] = {}
        for field in sorted(fields, key=lambda field: (field.stamp_s, field.lead_s)):
            by_time.setdefault(field.stamp_s, []).append(field)
        self._stamps, self._fields = np.array(list(by_time)), list(by_time.values())

    def __enter__(self) -> WindSampler:
        return self

    def __exit__(self, *error: object) -> None:
        self._files.close()

    def _of_mast(self, lon: float, lat: float, time: datetime) -> Wind:
        source, account = self._source, Account([*self._account.clauses])
        mast = nearest_anemometer(self._masts, source.wind_height, lon, lat, time)
        height_m = mast.height_m if mast.height_m and source.wind_height == 10 else source.wind_height
        account.say(
            f"{f'station {mast.name}, ' if len(self._masts) > 1 and mast.name else ''}at a height of {height_m:g} m"
        )
        if mast.height_m not in (None, height_m):
            account.assume(f"that WIND_HEIGHT is right, and not the log's {mast.height_m:g} m")
        wind = anemometer_wind(mast, Path(source.wind_file or "").name, height_m, lon, lat, time)
        return replace(wind, wind_inputs=account.words)

    def _covering(self, step: int, lon: float, lat: float) -> tuple[WindField, np.ndarray]:
        *better, last = self._fields[step]
        for field in better:
            with suppress(OutsideError):
                return field, field.at(lon, lat)
        return last, last.at(lon, lat)

    def _of_model(self, lon: float, lat: float, time: datetime) -> Wind:
        nearest = self._covering(int(np.abs(self._stamps - time.timestamp()).argmin()), lon, lat)[0]
        name, account = f"{nearest.model} ({nearest.file})", Account([nearest.inputs, *self._account.clauses])
        if nearest.lead_s:
            account.say(f"a forecast of {nearest.lead_s / 3600:g} hours")
        wind = wind_at(time, self._stamps, lambda step: self._covering(step, lon, lat)[1], name, nearest.hourly_mean)
        return replace(wind, wind_inputs=account.words)

    def at(self, lon: float, lat: float, time: datetime) -> Wind:
        if self._masts:
            return self._of_mast(lon, lat, time)
        if self._fields:
            return self._of_model(lon, lat, time)
        return self._service.at(lon, lat, time)

    def sampled(self, plume: Plume, scene_time: datetime | None = None) -> Plume:
        """The row with the wind at its origin. The time is TIME, else the scene's, else the row's."""
        given = parse_time(self._source.time or "") or scene_time
        time = given or parse_time(str(plume.acquired) if ":" in str(plume.acquired) else "")
        if time is None:
            why = f" ({plume.taken['time']})" if "time" in plume.taken else ""
            raise InputError(f"The acquisition time is unknown{why}, so no wind can be looked up. Give TIME.")
        if plume.origin is None:
            why = f" ({plume.taken['unread']})" if "unread" in plume.taken else ""
            raise InputError(f"Plume {plume.plume_id} has no origin to look the wind up at{why}.")
        wind = self.at(*plume.origin, time)
        return replace(
            plume.taking(wind=wind.wind_inputs, time=None if given else plume.taken.get("time")),
            acquired=format_time(time),
            wind_m_s=wind.wind_speed,
            wind_sd_m_s=wind.wind_sd,
            wind_from_deg=wind.wind_from,
            wind_source=wind.wind_source,
            wind_spread_m_s=wind.wind_spread,
        )
