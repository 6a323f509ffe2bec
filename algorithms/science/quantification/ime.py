"""Q = U_eff · IME / L, and its error budget."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.errors import InputError
from ...base.methods import Calibration, Method
from ...base.units import SECONDS_PER_HOUR

__all__ = ["Measurement", "Rate", "ime_rate"]

_DRAWS = 50_000


@dataclass(frozen=True)
class Measurement:
    """What a mask yields, with 1σ errors."""

    ime_kg: float
    length_m: float
    retrieval_sd_kg: float = 0.0
    mask_sd_kg: float = 0.0
    length_sd_m: float = 0.0


@dataclass(frozen=True)
class Rate:
    """Named as the plume layer's fields."""

    ueff_m_s: float
    rate_kg_h: float
    rate_sd_kg_h: float
    sd_wind_kg_h: float
    sd_retrieval_kg_h: float
    sd_mask_kg_h: float
    sd_length_kg_h: float


def _monte_carlo_sd(plume: Measurement, line: Calibration, wind: float, wind_sd: float, seed: int) -> float:
    """Independent normal errors in IME, U10, slope and intercept (Sánchez-García et al. 2022, 2.3)."""
    means = [plume.ime_kg, wind, line.slope, line.intercept_m_s]
    sds = [plume.retrieval_sd_kg, wind_sd, line.slope_sd, math.hypot(line.intercept_sd_m_s, line.scatter_m_s)]
    ime, u10, slope, intercept = np.random.default_rng(seed).normal(means, sds, (_DRAWS, 4)).T
    return float(np.std((slope * u10 + intercept) * ime)) * SECONDS_PER_HOUR / plume.length_m


def ime_rate(
    plume: Measurement,
    method: Method,
    wind_m_s: float,
    wind_sd_m_s: float,
    calibration: Calibration | None = None,
    seed: int = 0,
) -> Rate:
    """The emission rate Q = U_eff · IME / L, and its error budget.

    Parameters
    ----------
    plume : Measurement
        Mass in kg and length in m, with their errors.
    method : Method
        Gives the effective wind, and how the errors combine.
    wind_m_s, wind_sd_m_s : float
        The 10 m wind and its 1σ error.
    calibration : Calibration, optional
        In place of the method's effective wind.
    seed : int
        For WorldView-3's Monte Carlo.

    Returns
    -------
    Rate
        In kg/h.

    References
    ----------
    .. [1] Carbon Mapper 2026, L3/L4 Algorithm Theoretical Basis Document 3.0.1, equations 2, 4 and 5.
    .. [2] Sánchez-García et al. 2022, Mapping methane plumes at very high spatial resolution with the
       WorldView-3 satellite, section 2.3.

    Examples
    --------
    >>> plain = Method("U_eff = U10", "carbonmapper", Calibration(1.0, 0.0))
    >>> rate = ime_rate(Measurement(ime_kg=100, length_m=900), plain, 4, 1)
    >>> round(rate.rate_kg_h), round(rate.rate_sd_kg_h)
    (1600, 400)
    """
    line = calibration or method.calibration_for(plume.length_m)
    ueff = line.effective_wind(wind_m_s)
    if ueff <= 0:
        raise InputError(
            f"A wind of {wind_m_s:g} m/s gives an effective wind of {ueff:g} m/s, so there is no rate. "
            "Check the wind speed and the calibration."
        )
    per_kg = SECONDS_PER_HOUR * ueff / plume.length_m
    rate = per_kg * plume.ime_kg
    ueff_sd = math.hypot(line.slope * wind_sd_m_s, line.slope_sd * wind_m_s, line.intercept_sd_m_s, line.scatter_m_s)
    wind, length = rate * ueff_sd / ueff, rate * plume.length_sd_m / plume.length_m
    retrieval, mask = per_kg * plume.retrieval_sd_kg, per_kg * plume.mask_sd_kg
    if method.monte_carlo:
        total = math.hypot(_monte_carlo_sd(plume, line, wind_m_s, wind_sd_m_s, seed), mask, length)
    elif method.chord:
        total = math.hypot(wind, retrieval + mask, length)
    else:
        total = math.hypot(wind, retrieval, mask, length)
    return Rate(ueff, rate, total, wind, retrieval, mask, length)
