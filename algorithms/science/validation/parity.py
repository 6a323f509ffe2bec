"""Estimated against metered rates (Ramier et al. 2026, section 4)."""

from __future__ import annotations

import math

import numpy as np
from scipy import stats

__all__ = ["MIN_PAIRS", "STATISTICS", "parity"]

MIN_PAIRS = 3

STATISTICS = {
    "n": "Pairs",
    "slope": "Slope, with intercept",
    "slope_se": "Its standard error",
    "intercept": "Intercept (kg/h)",
    "r2": "R², with intercept",
    "slope_origin": "Slope through 0",
    "r2_origin": "R² through 0 (about the mean)",
    "log_mean": "Mean log₁₀ error ratio",
    "log_sd": "Its standard deviation",
    "geometric_mean": "Geometric mean ratio",
    "within_50": "Share within ±50 %",
    "within_factor_2": "Share within a factor of 2",
    "coverage_1sd": "Share within 1 stated σ",
    "coverage_2sd": "Share within 2 stated σ",
}


def parity(metered: np.ndarray, estimate: np.ndarray, sd: np.ndarray | None = None) -> dict[str, float]:
    """How estimates agree with metered rates.

    Parameters
    ----------
    metered, estimate : (pairs,) ndarray
        Positive rates in kg/h.
    sd : (pairs,) ndarray, optional
        The stated 1σ errors.

    Returns
    -------
    dict
        Each of `STATISTICS`; NaN for what the pairs cannot give.

    References
    ----------
    .. [1] Ramier et al. 2026, Performance validation of the GHGSat Methane Constellation via controlled
       releases, section 4.

    Examples
    --------
    >>> metered = np.array([100.0, 200.0, 400.0])
    >>> round(parity(metered, 1.2 * metered)["slope_origin"], 6)
    1.2
    """
    ratio, result = estimate / metered, dict.fromkeys(STATISTICS, math.nan)
    logs, through_origin = np.log10(ratio), metered @ estimate / (metered @ metered)
    result.update(
        n=metered.size,
        slope_origin=through_origin,
        log_mean=logs.mean(),
        geometric_mean=10 ** logs.mean(),
        within_50=np.mean(np.abs(ratio - 1) <= 0.5),
        within_factor_2=np.mean((ratio >= 0.5) & (ratio <= 2)),
    )
    if metered.size >= MIN_PAIRS and np.ptp(metered) and np.ptp(estimate):
        line = stats.linregress(metered, estimate)
        unexplained = np.mean((estimate - through_origin * metered) ** 2) / estimate.var()
        result.update(slope=line.slope, slope_se=line.stderr, intercept=line.intercept, r2=line.rvalue**2)
        result.update(r2_origin=1 - unexplained, log_sd=logs.std(ddof=1))
    if sd is not None and (stated := sd > 0).any():
        misses = np.abs(estimate - metered)[stated] / sd[stated]
        result.update(coverage_1sd=np.mean(misses <= 1), coverage_2sd=np.mean(misses <= 2))
    return {name: float(value) for name, value in result.items()}
