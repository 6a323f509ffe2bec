"""Cross-sectional flux: the mass per metre of plume, times the wind. It needs no calibration."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.units import SECONDS_PER_HOUR

__all__ = ["Flux", "cross_sectional_flux"]

_MAX_SECTIONS = 30
_METHOD_ERROR = 0.22  # on large-eddy simulations
# Farther on, the plume's flanks sink into the noise and leave the mask.
_USED_SHARE = 2 / 3


@dataclass(frozen=True, eq=False)
class Flux:
    distance_m: np.ndarray
    profile_kg_h: np.ndarray
    rate_kg_h: float
    sd_kg_h: float


def cross_sectional_flux(
    along_m: np.ndarray, mass_kg: np.ndarray, pixel_m: float, wind_m_s: float, wind_sd_m_s: float
) -> Flux | None:
    """The mass per metre of plume, times the wind.

    Parameters
    ----------
    along_m, mass_kg : (pixels,) ndarray
        Each pixel's distance down the plume's axis, and its mass.
    pixel_m : float
        The least width of a section.
    wind_m_s, wind_sd_m_s : float
        The 10 m wind and its 1σ error.

    Returns
    -------
    Flux or None
        The profile and the mean of its first two thirds, in kg/h. None for too short a plume.

    Examples
    --------
    >>> flux = cross_sectional_flux(30.0 * np.arange(20), np.full(20, 3.0), 30, 2, 0)
    >>> round(flux.rate_kg_h)
    720
    """
    step = max(pixel_m, float(along_m.max()) / _MAX_SECTIONS)
    position = np.maximum(along_m, 0) / step
    # A pixel is shared between the two nearest sections, or the grid would beat against them.
    section, share = position.astype(int), position % 1
    count = section.max() + 2
    per_section = np.bincount(section, mass_kg * (1 - share), count)
    per_section += np.bincount(section + 1, mass_kg * share, count)
    profile = (per_section * wind_m_s * SECONDS_PER_HOUR / step)[1:-1]
    used = profile[: math.ceil(_USED_SHARE * profile.size)]
    if used.size < 2 or wind_m_s == 0:
        return None
    rate = float(used.mean())
    # Neighbouring sections share their pixels, so about half of them are independent.
    sd = math.hypot(used.std(ddof=1) / math.sqrt(used.size / 2), rate * wind_sd_m_s / wind_m_s, _METHOD_ERROR * rate)
    return Flux(step * np.arange(1, profile.size + 1), profile, rate, sd)
