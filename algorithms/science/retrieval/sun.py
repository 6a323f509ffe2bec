"""Where the sun stands."""

from __future__ import annotations

import math
from datetime import datetime, timedelta

__all__ = ["overpass_time", "sun_zenith_deg"]


def sun_zenith_deg(time: datetime, lon: float, lat: float) -> float:
    """The sun's angle from the vertical, good to about 0.02° and without refraction.

    Parameters
    ----------
    time : datetime
        With its zone.
    lon, lat : float
        In degrees.

    References
    ----------
    .. [1] The low-precision formulae for the sun of the Astronomical Almanac.

    Examples
    --------
    >>> round(sun_zenith_deg(datetime.fromisoformat("2024-06-21T12:02:00+00:00"), 0.0, 51.44))
    28
    """
    days = time.timestamp() / 86_400 - 10_957.5  # since noon on 1 January 2000
    anomaly = math.radians(357.528 + 0.9856003 * days)
    longitude = math.radians(280.460 + 0.9856474 * days + 1.915 * math.sin(anomaly) + 0.020 * math.sin(2 * anomaly))
    tilt = math.radians(23.439 - 4e-7 * days)
    declination = math.asin(math.sin(tilt) * math.sin(longitude))
    ascension = math.atan2(math.cos(tilt) * math.sin(longitude), math.cos(longitude))
    hour_angle, lat = math.radians(280.46062 + 360.98564737 * days + lon) - ascension, math.radians(lat)
    cosine = math.sin(lat) * math.sin(declination) + math.cos(lat) * math.cos(declination) * math.cos(hour_angle)
    return math.degrees(math.acos(cosine))


def overpass_time(day: datetime, lon: float, lat: float, node_hour: float) -> datetime:
    """When a sun-synchronous satellite flies south over a place on that day in UTC, to about ten minutes.

    `node_hour` is the local mean time at which it crosses the equator. The orbit is inclined by 98.4°.
    """
    lead_deg = math.degrees(math.asin(max(min(math.tan(math.radians(lat)) * math.tan(math.radians(8.4)), 1), -1)))
    return day + timedelta(hours=(node_hour + (lead_deg - lon) / 15) % 24)
