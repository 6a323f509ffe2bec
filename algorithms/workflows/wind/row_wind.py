"""Set, read and clear a row's wind."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import datetime, timedelta

from ...base.errors import InputError
from ...base.options import overridden
from ...base.plume import WIND_FIELDS, Plume
from ...base.times import parse_time
from ...base.wind import Wind, is_mast, usual_wind_error
from ...science.quantification.ime import RateWind

__all__ = ["rate_wind", "stated_wind_error", "wind_of", "with_wind", "without_stale_wind"]


_SAME_OVERPASS = timedelta(hours=3)


def with_wind(plume: Plume, wind: Wind) -> Plume:
    """Set the wind. What `wind` leaves empty stays as the row has it, unless the speed or its kind changes."""
    if wind.wind_speed is not None and wind.wind_speed != plume.wind_m_s:
        plume = replace(
            plume,
            wind_m_s=wind.wind_speed,
            wind_sd_m_s=None,
            wind_source=wind.wind_source,
            wind_spread_m_s=wind.wind_spread,
        )
    if wind.wind_mast and not is_mast(plume.wind_source):
        plume = replace(plume, wind_source="anemometer", wind_sd_m_s=stated_wind_error(plume))
    return overridden(plume, {"wind_sd_m_s": wind.wind_sd, "wind_from_deg": wind.wind_from})


def _usual_error(plume: Plume) -> float:
    return usual_wind_error(plume.wind_m_s or 0.0, is_mast(plume.wind_source), plume.wind_spread_m_s)


def stated_wind_error(plume: Plume) -> float | None:
    """The row's wind error, unless that is only the usual one for its wind."""
    sd = plume.wind_sd_m_s
    return None if sd is None or math.isclose(sd, _usual_error(plume), rel_tol=1e-9) else sd


def wind_of(plume: Plume) -> Wind:
    """The row's wind, checked as one typed in would be."""
    source = plume.wind_source or "given"
    return Wind(
        plume.wind_m_s, stated_wind_error(plume), plume.wind_from_deg, source, plume.wind_spread_m_s, is_mast(source)
    )


def rate_wind(plume: Plume) -> RateWind:
    wind = wind_of(plume)
    if wind.wind_speed is None:
        raise InputError(f"Plume {plume.plume_id} has no wind speed. Give WIND_SPEED or WIND_FIELD.")
    if wind.wind_sd is not None:
        return RateWind(wind.wind_speed, wind.wind_sd, mast=wind.wind_mast)
    # Carbon Mapper takes the spread, and the WorldView-3 paper half the speed.
    published = 0.5 * wind.wind_speed if wind.wind_spread is None else wind.wind_spread
    return RateWind(wind.wind_speed, _usual_error(plume), published, wind.wind_mast)


def without_stale_wind(plume: Plume, scene_time: datetime | None) -> Plume:
    """Drop a wind that the row brought from another day, as a catalogue's origins do."""
    recorded = parse_time(plume.acquired or "")
    if recorded and scene_time and abs(recorded - scene_time) > _SAME_OVERPASS:
        return plume.without(WIND_FIELDS)
    return plume
