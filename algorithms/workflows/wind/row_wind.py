"""Set, read and clear a row's wind."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime, timedelta

from ...base.errors import InputError
from ...base.options import overridden
from ...base.plume import WIND_FIELDS, Plume
from ...base.times import parse_time
from ...base.wind import Wind

__all__ = ["DEFAULT_WIND_ERROR", "speed_and_error", "wind_of", "with_wind", "without_stale_wind"]


DEFAULT_WIND_ERROR = 0.5
_SAME_OVERPASS = timedelta(hours=3)


def with_wind(plume: Plume, wind: Wind) -> Plume:
    """Set the wind. What `wind` leaves empty stays as the row has it, unless the speed changes."""
    if wind.wind_speed is not None and wind.wind_speed != plume.wind_m_s:
        plume = replace(plume, wind_m_s=wind.wind_speed, wind_sd_m_s=None, wind_source=wind.wind_source)
    return overridden(plume, {"wind_sd_m_s": wind.wind_sd, "wind_from_deg": wind.wind_from})


def wind_of(plume: Plume) -> Wind:
    """The row's wind, checked as one typed in would be."""
    return Wind(plume.wind_m_s, plume.wind_sd_m_s, plume.wind_from_deg, plume.wind_source or "given")


def speed_and_error(plume: Plume) -> tuple[float, float]:
    wind = wind_of(plume)
    if wind.wind_speed is None:
        raise InputError(f"Plume {plume.plume_id} has no wind speed. Give WIND_SPEED or WIND_FIELD.")
    return wind.wind_speed, DEFAULT_WIND_ERROR * wind.wind_speed if wind.wind_sd is None else wind.wind_sd


def without_stale_wind(plume: Plume, scene_time: datetime | None) -> Plume:
    """Drop a wind that the row brought from another day, as a catalogue's origins do."""
    recorded = parse_time(plume.acquired or "")
    if recorded and scene_time and abs(recorded - scene_time) > _SAME_OVERPASS:
        return plume.without(WIND_FIELDS)
    return plume
