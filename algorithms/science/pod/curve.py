"""Evaluate a PoD model (Ramier et al. 2026, Tables 2 and 3; Manninen et al. 2026, equation 2)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from ...base.errors import InputError
from ...base.units import MOLAR_MASS_KG, SECONDS_PER_HOUR
from .models import Conditions, PodModel

__all__ = [
    "KG_H_PER_MOL_S",
    "bracket_of",
    "detection_limit",
    "detection_wind",
    "limit_interval",
    "log_predictor",
    "probability",
    "psf_resolution_m",
]

KG_H_PER_MOL_S = MOLAR_MASS_KG["ch4"] * SECONDS_PER_HOUR
_PARAMETERS = {"wind_m_s": "wind speed", "noise_mol_m2": "noise", "resolution_m": "resolution"}
_OPEN = 1000  # an end so many times off is no end
_CDF = {"lognormal": special.ndtr, "loglogistic": special.expit}
_QUANTILE = {"lognormal": special.ndtri, "loglogistic": special.logit}


def detection_wind(predictor: str, wind_m_s: Any, u0_m_s: Any) -> Any:
    """The wind u_d that enters a PoD model, which stays above zero in a calm.

    Parameters
    ----------
    predictor : str
        linear, quadrature or rice; any other leaves the wind as it is.
    wind_m_s, u0_m_s : float or ndarray
        The 10 m wind, and the fitted offset.

    Returns
    -------
    float or ndarray
        In m/s.

    References
    ----------
    .. [1] Ramier et al. 2026, Performance validation of the GHGSat Methane Constellation via controlled
       releases, equation 14.

    Examples
    --------
    >>> float(detection_wind("quadrature", 4.0, 3.0))
    5.0
    """
    if predictor == "linear":
        return wind_m_s + u0_m_s
    if predictor == "quadrature":
        return np.hypot(wind_m_s, u0_m_s)
    if predictor == "rice":
        # Scaled Bessel functions keep the Laguerre polynomial finite for a small u0.
        scale = np.maximum(u0_m_s, 1e-6)
        x = (wind_m_s / scale) ** 2 / 4
        return scale * math.sqrt(math.pi / 2) * ((1 + 2 * x) * special.i0e(x) + 2 * x * special.i1e(x))
    return wind_m_s


def _rate_per_z(model: PodModel, conditions: Conditions, u0_m_s: Any) -> Any:
    """The rate in kg/h at which Z is 1."""
    rate = KG_H_PER_MOL_S
    for name in model.variables:
        value = getattr(conditions, name)
        if value is None:
            raise InputError(f"The PoD model {model.name} needs the {_PARAMETERS[name]}. Give a value for it.")
        if np.any(np.less(value, 0)):
            raise InputError(f"The {_PARAMETERS[name]} cannot be negative. Check the value.")
        if name == "wind_m_s":
            value = detection_wind(model.predictor, value, u0_m_s)
        if np.any(np.equal(value, 0)):
            raise InputError(f"The PoD model {model.name} needs a {_PARAMETERS[name]} above zero.")
        rate = rate * value
    return rate


def log_predictor(model: PodModel, rate_kg_h: Any, conditions: Conditions) -> Any:
    """ln Z, which is MethaneAIR's observability."""
    with np.errstate(divide="ignore"):
        return np.log(rate_kg_h / _rate_per_z(model, conditions, model.u0_m_s))


def _require_curve(model: PodModel) -> None:
    if model.bracket:
        raise InputError(
            f"The PoD model {model.name} comes from perfectly separated releases, which only bracket the "
            "detection limit. Add releases near that limit and fit again, or use a preset."
        )


def probability(model: PodModel, rate_kg_h: Any, conditions: Conditions) -> Any:
    """The probability of detecting a rate.

    Parameters
    ----------
    model : PodModel
    rate_kg_h : float or ndarray
    conditions : Conditions
        Wind in m/s, noise in mol/m² and resolution in m, as far as the model uses them.

    Returns
    -------
    float or ndarray
        From 0 to 1.

    References
    ----------
    .. [1] Ramier et al. 2026, Performance validation of the GHGSat Methane Constellation via controlled
       releases, Tables 2 and 3.
    .. [2] Manninen et al. 2026, Probabilities of Detection of Methane Plumes by Remote Sensing and Implications
       for Inferred Emissions Distributions, equation 2.

    Examples
    --------
    >>> model = PodModel("rate only", "heuristic", "lognormal", mu=0.0, sigma=0.5, variables=())
    >>> float(probability(model, KG_H_PER_MOL_S, Conditions()))
    0.5
    """
    _require_curve(model)
    return _CDF[model.link]((log_predictor(model, rate_kg_h, conditions) - model.mu) / model.sigma)


def detection_limit(model: PodModel, pod: float, conditions: Conditions) -> Any:
    """The rate that is detected with a given probability.

    Parameters
    ----------
    model : PodModel
    pod : float
        Such as 0.9 for Q90.
    conditions : Conditions
        Wind in m/s, noise in mol/m² and resolution in m, as far as the model uses them.

    Returns
    -------
    float or ndarray
        In kg/h.

    References
    ----------
    .. [1] Ramier et al. 2026, Performance validation of the GHGSat Methane Constellation via controlled
       releases, equation 16.

    Examples
    --------
    >>> model = PodModel("GHGSat", "linear", "lognormal", mu=0.540, sigma=0.267, u0_m_s=2.289)
    >>> round(detection_limit(model, 0.9, Conditions(3.0, 0.007, 27.0)))
    139
    """
    _require_curve(model)
    z = math.exp(min(model.mu + model.sigma * _QUANTILE[model.link](pod), 700))
    return z * _rate_per_z(model, conditions, model.u0_m_s)


def bracket_of(model: PodModel, conditions: Conditions) -> tuple[float, float] | None:
    """For separated releases: the highest rate that was missed and the lowest that was detected."""
    if not model.bracket:
        return None
    low, high = np.exp(model.bracket) * _rate_per_z(model, conditions, model.u0_m_s)
    return float(low), float(high)


def limit_interval(model: PodModel, pod: float, conditions: Conditions) -> tuple[float, float, float] | None:
    """The limit's 95 % interval, and the 1σ error that goes with it. NaN for an end that the releases leave open.

    It is by profile likelihood. A model without a region has the basic bootstrap interval, in logarithms, and
    its resamples' scatter.
    """
    if not (curves := model.region or model.bootstrap):
        bracket = bracket_of(model, conditions) if pod == 0.5 else None
        return (*bracket, math.nan) if bracket else None
    mu, sigma, u0 = np.array(curves).T
    limits = np.exp(np.clip(mu + sigma * _QUANTILE[model.link](pod), -50, 50)) * _rate_per_z(model, conditions, u0)
    best = math.nan if model.bracket else detection_limit(model, pod, conditions)
    low, high = (limits.min(), limits.max()) if model.region else best**2 / np.percentile(limits, [97.5, 2.5])
    middle = np.mean(bracket_of(model, conditions) or best)
    low, high = (float(end) if 1 / _OPEN < end / middle < _OPEN else math.nan for end in (low, high))
    return low, high, float(best * math.log(high / low) / (2 * 1.96) if model.region else limits.std())


def psf_resolution_m(
    psf_sigma_px: float, slant_range_m: float, pixel_pitch_m: float, focal_length_m: float, off_nadir_deg: float
) -> float:
    """The point spread function's σ on the ground.

    Parameters
    ----------
    psf_sigma_px : float
        On the detector.
    slant_range_m, pixel_pitch_m, focal_length_m, off_nadir_deg : float

    Returns
    -------
    float
        In m.

    References
    ----------
    .. [1] Ramier et al. 2026, Performance validation of the GHGSat Methane Constellation via controlled
       releases, equation 8.

    Examples
    --------
    >>> round(psf_resolution_m(1.0, 500e3, 25e-6, 0.5, 0))
    25
    """
    stretch = math.cos(math.radians(off_nadir_deg))
    return psf_sigma_px * slant_range_m * pixel_pitch_m / (focal_length_m * stretch)
