"""Q = U_eff · IME / L, and its error budget."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ...base.errors import InputError
from ...base.methods import Calibration, Method
from ...base.units import SECONDS_PER_HOUR
from .transport import transport_speed, turbulence_error

__all__ = ["Measurement", "Rate", "RateWind", "ime_rate", "interval", "other_line_chance"]

_DRAWS = 50_000
# A threshold or a noise a little different moves √area by about this share.
_LENGTH_SCATTER = 0.1


@dataclass(frozen=True)
class Measurement:
    """What a mask yields, with 1σ errors."""

    ime_kg: float
    length_m: float
    retrieval_sd_kg: float = 0.0
    mask_sd_kg: float = 0.0
    length_sd_m: float = 0.0
    white_sd_kg: float = 0.0  # the retrieval's, if pixels were independent, as the papers take them


def _monte_carlo_sd(plume: Measurement, line: Calibration, wind: float, wind_sd: float, seed: int) -> float:
    """Independent normal errors in IME, U10, slope and intercept (Sánchez-García et al. 2022, 2.3)."""
    means = [plume.ime_kg, wind, line.slope, line.intercept_m_s]
    sds = [plume.white_sd_kg, wind_sd, line.slope_sd, line.intercept_sd_m_s]
    ime, u10, slope, intercept = np.random.default_rng(seed).normal(means, sds, (_DRAWS, 4)).T
    return float(np.std((slope * u10 + intercept) * ime)) * SECONDS_PER_HOUR / plume.length_m


@dataclass(frozen=True)
class RateWind:
    """The 10 m wind, as a rate needs it."""

    speed_m_s: float
    sd_m_s: float
    published_sd_m_s: float | None = None  # the error that the paper would give it, where that differs
    mast: bool = False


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
    sd_method_kg_h: float
    sd_published_kg_h: float | None
    rate_low_kg_h: float
    rate_high_kg_h: float


def interval(rate: float, sd: float) -> tuple[float, float]:
    """The 95 % interval of a log-normal error, so that it cannot reach below zero.

    Examples
    --------
    >>> [round(end) for end in interval(1000, 1000)]
    [196, 5113]
    """
    factor = math.exp(1.96 * math.sqrt(math.log1p((sd / rate) ** 2)))
    return rate / factor, rate * factor


def other_line_chance(method: Method, length_m: float) -> float:
    """The chance that a like scene would have put the plume on the other side of the method's switch."""
    if method.short_calibration is None:
        return 0.0
    return float(special.ndtr(-abs(math.log(length_m / method.short_length_m)) / _LENGTH_SCATTER))


def _line_error(line: Calibration, wind_m_s: float, wind_sd_m_s: float) -> float:
    """1σ of the effective wind, in m/s."""
    return math.hypot(line.slope * wind_sd_m_s, line.slope_sd * wind_m_s, line.intercept_sd_m_s)


def _published_sd(plume: Measurement, method: Method, line: Calibration, wind: RateWind, seed: int) -> float:
    wind_sd = wind.sd_m_s if wind.published_sd_m_s is None else wind.published_sd_m_s
    per_kg = SECONDS_PER_HOUR * line.effective_wind(wind.speed_m_s) / plume.length_m
    mask, length = per_kg * plume.mask_sd_kg, per_kg * plume.ime_kg * plume.length_sd_m / plume.length_m
    if method.monte_carlo:
        return math.hypot(_monte_carlo_sd(plume, line, wind.speed_m_s, wind_sd, seed), mask, length)
    from_wind = SECONDS_PER_HOUR * plume.ime_kg / plume.length_m * _line_error(line, wind.speed_m_s, wind_sd)
    retrieval = per_kg * plume.white_sd_kg
    return math.hypot(from_wind, retrieval + mask if method.chord else math.hypot(retrieval, mask), length)


def _method_error(plume: Measurement, method: Method, wind: RateWind, own: Calibration | None, ueff: float) -> float:
    """Relative. The scatter of a user's releases replaces ours."""
    if own and own.relative_scatter is not None:
        return own.relative_scatter
    if own and own.scatter_m_s:
        return own.scatter_m_s / ueff
    if method.balance:
        return turbulence_error(wind.speed_m_s, plume.length_m)
    if own or method.short_calibration is None:
        return method.method_error
    short = plume.length_m <= method.short_length_m
    jump = (method.calibration if short else method.short_calibration).effective_wind(wind.speed_m_s) / ueff - 1
    switch = jump * math.sqrt(other_line_chance(method, plume.length_m))
    return math.hypot(method.short_method_error if short else method.method_error, switch)


def ime_rate(
    plume: Measurement, method: Method, wind: RateWind, calibration: Calibration | None = None, seed: int = 0
) -> Rate:
    """The emission rate Q = U_eff · IME / L, and its error budget.

    Parameters
    ----------
    plume : Measurement
        Mass in kg, which is above zero, and length in m, with their errors.
    method : Method
        Gives the effective wind, its own error, and how the paper combines the others.
    wind : RateWind
    calibration : Calibration, optional
        In place of the method's effective wind, and with a scatter of its own error too.
    seed : int
        For WorldView-3's Monte Carlo.

    Returns
    -------
    Rate
        In kg/h. The five parts add in quadrature.

    References
    ----------
    .. [1] Carbon Mapper 2026, L3/L4 Algorithm Theoretical Basis Document 3.0.1, equations 2, 4 and 5.
    .. [2] Sánchez-García et al. 2022, Mapping methane plumes at very high spatial resolution with the WorldView-3
       satellite, section 2.3.

    Examples
    --------
    >>> plain = Method("U_eff = U10", "carbonmapper", Calibration(1.0, 0.0), method_error=0.1875)
    >>> rate = ime_rate(Measurement(ime_kg=100, length_m=900), plain, RateWind(4, 1))
    >>> round(rate.rate_kg_h), round(rate.sd_published_kg_h), round(rate.rate_sd_kg_h)
    (1600, 400, 500)
    """
    line = calibration or method.calibration_for(plume.length_m)
    ueff, ueff_sd = line.effective_wind(wind.speed_m_s), _line_error(line, wind.speed_m_s, wind.sd_m_s)
    if method.balance and calibration is None:
        ueff, factor = transport_speed(wind.speed_m_s, plume.length_m, wind.mast)
        ueff_sd = factor * wind.sd_m_s
    if ueff <= 0:
        raise InputError(
            f"A wind of {wind.speed_m_s:g} m/s gives an effective wind of {ueff:g} m/s, so there is no rate. "
            "Check the wind speed and the calibration."
        )
    per_kg = SECONDS_PER_HOUR * ueff / plume.length_m
    rate = per_kg * plume.ime_kg
    parts = (
        rate * ueff_sd / ueff,
        per_kg * plume.retrieval_sd_kg,
        per_kg * plume.mask_sd_kg,
        rate * plume.length_sd_m / plume.length_m,
        rate * _method_error(plume, method, wind, calibration, ueff),
    )
    published = None if method.balance else _published_sd(plume, method, line, wind, seed)
    total = math.hypot(*parts)
    return Rate(ueff, rate, total, *parts, published, *interval(rate, total))
