"""Set, read and clear a row's wind."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import datetime

from ...base.account import Account
from ...base.errors import InputError
from ...base.options import overridden
from ...base.plume import WIND_FIELDS, Plume
from ...base.times import format_time, is_same_overpass
from ...base.wind import Wind, is_mast, usual_wind_error
from ...science.quantification.ime import RateWind

__all__ = ["rate_wind", "stated_wind_error", "wind_of", "with_wind", "with_wind_of_its_day", "without_stale_wind"]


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
    if wind.wind_speed is not None:
        plume = plume.taking(wind=wind.wind_inputs)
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
        plume.wind_m_s,
        stated_wind_error(plume),
        plume.wind_from_deg,
        source,
        plume.wind_spread_m_s,
        plume.taken.get("wind"),
        is_mast(source),
    )


def rate_wind(plume: Plume) -> RateWind:
    if plume.wind_m_s is None or math.isnan(plume.wind_m_s):
        why = f" ({plume.taken['wind']})" if "wind" in plume.taken else ""
        raise InputError(f"Plume {plume.plume_id} has no wind speed{why}. Give WIND_SPEED or WIND_FIELD.")
    speed, wind = plume.wind_m_s, wind_of(plume)
    if wind.wind_sd is not None:
        return RateWind(speed, wind.wind_sd, mast=wind.wind_mast)
    # Carbon Mapper takes the spread, and the WorldView-3 paper half the speed.
    published = 0.5 * speed if wind.wind_spread is None else wind.wind_spread
    return RateWind(speed, _usual_error(plume), published, wind.wind_mast)


def _is_stale(plume: Plume, scene_time: datetime | None) -> bool:
    return bool(plume.acquired and scene_time and not is_same_overpass(plume.acquired, scene_time))


def with_wind_of_its_day(plume: Plume, scene_time: datetime | None) -> Plume:
    """For a wind that is the row's own and was asked for: where it is of another day, that is an assumption."""
    if plume.wind_m_s is None or not _is_stale(plume, scene_time):
        return plume
    account = Account.of(plume.taken.get("wind"))
    account.assume(f"that the row's wind of {plume.acquired} holds for the scene of {format_time(scene_time)}")
    return plume.taking(wind=account.words)


def without_stale_wind(plume: Plume, scene_time: datetime | None) -> Plume:
    """Drop a wind that the row brought from another overpass, as a catalogue's origins do."""
    if not _is_stale(plume, scene_time):
        return plume
    # A bare date may be that of anything, such as a site's listing.
    if ":" not in str(plume.acquired):
        return with_wind_of_its_day(plume, scene_time)
    dropped = plume.wind_m_s is not None and f"the row's own is of {plume.acquired}, not of this scene"
    return plume.without(WIND_FIELDS).taking(wind=dropped or None)
