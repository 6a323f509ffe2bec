"""The wind from an anemometer's log."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ...base.errors import InputError
from ...base.grid import GEOD
from ...base.wind import Wind, usual_wind_error
from ..time_series import Log
from .interpolation import HOUR_S, bearing_from, outside_in_time

__all__ = ["Anemometer", "anemometer_wind", "nearest_anemometer"]

_WINDOW_S = 300
_MAX_DISTANCE_M = 20_000
_ROUGHNESS_M = 0.03
# Beyond these, a station knows the site's wind no better than a model does.
_AT_SITE_M, _AT_TIME_S = 2000, 900


@dataclass(frozen=True)
class Anemometer:
    speed: Log
    east: Log | None  # None without directions
    north: Log
    place: tuple[float, float] | None
    name: str = ""  # of its station, in a log of several
    height_m: float | None = None  # where the log tells
    modelled: bool = False  # a weather model's series at one point


def _value(log: Log, now: float) -> float:
    """The mean of the five minutes before, or for a coarse log the line between two readings."""
    if not log.seconds[0] <= now <= log.seconds[-1] + min(log.interval_s, _WINDOW_S):
        return math.nan
    if log.interval_s <= _WINDOW_S:
        mean, coverage = log.mean(now, _WINDOW_S)
        return mean if coverage >= 0.5 else math.nan
    after = min(max(int(np.searchsorted(log.seconds, now)), 1), log.seconds.size - 1)
    gap = log.seconds[after] - log.seconds[after - 1]
    return float(np.interp(now, log.seconds, log.values)) if gap <= HOUR_S else math.nan


def _distance_m(mast: Anemometer, lon: float, lat: float) -> float:
    return GEOD.inv(*mast.place, lon, lat)[2] if mast.place else 0.0


def nearest_anemometer(
    masts: Sequence[Anemometer], height_m: float, lon: float, lat: float, time: datetime
) -> Anemometer:
    """Of those that have a reading at that time; and at one place, the one nearest to that height."""
    reading = [mast for mast in masts if not math.isnan(_value(mast.speed, time.timestamp()))] or masts
    if len({mast.name for mast in reading}) > 1 and not all(mast.place for mast in reading):
        names = ", ".join(mast.name or "one without a name" for mast in reading[:10])
        raise InputError(
            f"The log has several anemometers ({names}) and not their places. Add lon and lat, or keep one."
        )
    return min(reading, key=lambda mast: (round(_distance_m(mast, lon, lat)), abs((mast.height_m or 0) - height_m)))


def anemometer_wind(mast: Anemometer, name: str, height_m: float, lon: float, lat: float, time: datetime) -> Wind:
    if (distance_m := _distance_m(mast, lon, lat)) > _MAX_DISTANCE_M:
        raise InputError(f"The origin is {distance_m / 1000:.0f} km from the anemometer {name}. Use a model.")
    now = time.timestamp()
    speed = _value(mast.speed, now)
    if math.isnan(speed):
        raise outside_in_time(time, mast.speed.seconds, name)
    to_10_m = math.log(10 / _ROUGHNESS_M) / math.log(height_m / _ROUGHNESS_M)
    spread = float(np.std([mast.speed.mean(now + hours * HOUR_S, HOUR_S)[0] for hours in (-0.5, 0.5, 1.5)]))
    bearing = bearing_from(_value(mast.east, now), _value(mast.north, now)) if mast.east else math.nan
    known, from_deg = (None if math.isnan(value) else value for value in (spread * to_10_m, bearing))
    speed *= to_10_m
    if mast.modelled:
        return Wind(speed, usual_wind_error(speed, False, known), from_deg, f"model ({name})", known)
    at_site = distance_m <= _AT_SITE_M and mast.speed.interval_s <= _AT_TIME_S
    return Wind(speed, usual_wind_error(speed, at_site, known), from_deg, f"anemometer ({name})", known, wind_mast=True)
