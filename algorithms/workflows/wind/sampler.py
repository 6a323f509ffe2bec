"""Give plumes their wind from the chosen source."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from ...base.errors import InputError
from ...base.plume import Plume
from ...base.progress import Progress, silent
from ...base.times import format_time, parse_time, parse_zone
from ...base.wind import Wind
from ...formats.tables.instrument_logs import files_of, read_anemometer
from ...formats.tables.spreadsheets import TABLE_SUFFIXES
from ...formats.weather.model_files import read_wind_fields
from ...formats.weather.open_meteo import open_meteo_wind
from ...formats.weather.wind_source import Network, WindSource
from ...science.wind.anemometer import anemometer_wind
from ...science.wind.interpolation import wind_at

__all__ = ["WindSampler"]

_MODEL_SUFFIXES = (".nc", ".nc4", ".grib", ".grib2", ".grb", ".grb2")


class WindSampler:
    """Use as a context manager: it keeps the source's files open."""

    def __init__(self, source: WindSource, network: Network | None = None, progress: Progress = silent) -> None:
        self._source, self._network, self._progress = source, network or Network(), progress
        paths = files_of(source.wind_file, _MODEL_SUFFIXES + TABLE_SUFFIXES) if source.wind_file else []
        models = [path for path in paths if path.suffix.lower() not in TABLE_SUFFIXES]
        self._mast = None
        if paths and not models:
            self._mast = read_anemometer(paths, None, None, parse_zone(source.time_zone))
        with ExitStack() as files:
            fields = [field for path in models for field in read_wind_fields(path, files)]
            if len({field.model for field in fields}) > 1:
                raise InputError(f"{source.wind_file} mixes weather models. Give the files of one.")
            self._files = files.pop_all()
        self._fields = sorted({field.stamp_s: field for field in fields}.values(), key=lambda f: f.stamp_s)

    def __enter__(self) -> WindSampler:
        return self

    def __exit__(self, *error: object) -> None:
        self._files.close()

    def at(self, lon: float, lat: float, time: datetime) -> Wind:
        if self._mast:
            name = Path(self._source.wind_file or "").name
            return anemometer_wind(self._mast, name, self._source.wind_height, lon, lat, time)
        if not self._fields:
            return open_meteo_wind(self._source, self._network, lon, lat, time, self._progress)
        stamps = np.array([field.stamp_s for field in self._fields])
        nearest = self._fields[np.abs(stamps - time.timestamp()).argmin()]
        name = f"{nearest.model} ({nearest.file})"
        return wind_at(time, stamps, lambda step: self._fields[step].at(lon, lat), name, nearest.hourly_mean)

    def sampled(self, plume: Plume, scene_time: datetime | None = None) -> Plume:
        """The row with the wind at its origin. The time is TIME, else the scene's, else the row's."""
        time = parse_time(self._source.time or "") or scene_time or parse_time(plume.acquired or "")
        if time is None:
            raise InputError("The acquisition time is unknown, so no wind can be looked up. Give TIME.")
        if plume.origin is None:
            raise InputError(f"Plume {plume.plume_id} has no origin to look the wind up at.")
        wind = self.at(*plume.origin, time)
        return replace(
            plume,
            acquired=format_time(time),
            wind_m_s=wind.wind_speed,
            wind_sd_m_s=wind.wind_sd,
            wind_from_deg=wind.wind_from,
            wind_source=wind.wind_source,
            wind_spread_m_s=wind.wind_spread,
        )
