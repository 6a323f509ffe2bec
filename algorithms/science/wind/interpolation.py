"""From hourly wind vectors to one wind with its error (Carbon Mapper's ATBD, section 5)."""

from __future__ import annotations

import math
from datetime import datetime, timezone
from typing import Callable

import numpy as np

from ...base.errors import InputError
from ...base.times import format_time
from ...base.wind import Wind, usual_wind_error

__all__ = ["HOUR_S", "bearing_from", "outside_in_time", "vector", "wind_at"]

HOUR_S = 3600.0
_MAX_STEP_S = 3 * HOUR_S


def bearing_from(east: float, north: float) -> float:
    return math.degrees(math.atan2(-east, -north)) % 360


def vector(speed: np.ndarray, from_deg: np.ndarray) -> np.ndarray:
    """Components (east, north) on the last axis."""
    return -speed[:, None] * np.column_stack([np.sin(np.radians(from_deg)), np.cos(np.radians(from_deg))])


def outside_in_time(time: datetime, stamps: np.ndarray, source: str) -> InputError:
    first, last = (format_time(datetime.fromtimestamp(s, timezone.utc)) for s in stamps[[0, -1]])
    return InputError(
        f"The time {format_time(time)} is outside the wind data of {source}, or in a gap: they run from "
        f"{first} to {last}. Get the hours before and after it, and check the time zone."
    )


def wind_at(
    time: datetime, stamps: np.ndarray, vector_at: Callable[[int], np.ndarray], source: str, means: bool = False
) -> Wind:
    """The wind at one time, with a model's usual error, and the σ of the hours before, during and after as its spread.

    Parameters
    ----------
    time : datetime
    stamps : (times,) ndarray
        Ascending seconds since 1970.
    vector_at : callable
        From an index of `stamps` to (east, north) in m/s.
    source : str
        For the record.
    means : bool
        Whether each stamp stands for the hour around it, and is not to be interpolated.

    Returns
    -------
    Wind

    References
    ----------
    .. [1] Carbon Mapper 2026, L3/L4 Algorithm Theoretical Basis Document 3.0.1, section 5.
    """
    now = time.timestamp()
    nearest = int(np.abs(stamps - now).argmin())
    after = int(np.searchsorted(stamps, now))
    if abs(stamps[nearest] - now) <= (HOUR_S / 2 if means else 0):
        wind = vector_at(nearest)
        speed = float(np.hypot(*wind))
    elif not means and 0 < after < len(stamps) and stamps[after] - stamps[after - 1] <= _MAX_STEP_S:
        share = (now - stamps[after - 1]) / (stamps[after] - stamps[after - 1])
        earlier, later = vector_at(after - 1), vector_at(after)
        # A wind that veers does not slacken, as the mean of its vectors would.
        wind, speed = (
            (1 - share) * earlier + share * later,
            float((1 - share) * np.hypot(*earlier) + share * np.hypot(*later)),
        )
    else:
        raise outside_in_time(time, stamps, source)
    if not np.isfinite(wind).all():
        raise InputError(f"{source} has no wind at this place on {format_time(time)}. Use another source.")
    hours = np.flatnonzero(np.isin(np.round(stamps - stamps[nearest]), (-HOUR_S, 0, HOUR_S)))
    spread = float(np.std([np.hypot(*vector_at(hour)) for hour in hours])) if len(hours) == 3 else math.nan
    known = None if math.isnan(spread) else spread
    return Wind(speed, usual_wind_error(speed, False, known), bearing_from(*wind), source, known)
