"""Each overpass's metered rate and wind, and its outcome (Ramier et al. 2026, equation 7)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.errors import InputError
from ..time_series import Log
from ..wind.anemometer import Anemometer
from ..wind.interpolation import bearing_from

__all__ = ["Averaging", "classify", "window_means", "wind_directions"]


@dataclass(frozen=True)
class Averaging:
    window_s: float = 300.0
    min_coverage: float = 0.8


def window_means(log: Log, seconds: np.ndarray, averaging: Averaging, what: str) -> tuple[np.ndarray, np.ndarray]:
    """A log's mean over the window before each overpass.

    Parameters
    ----------
    log : Log
    seconds : (overpasses,) ndarray
        Since 1970, in UTC.
    averaging : Averaging
    what : str
        The log's name, for the error where it misses every overpass.

    Returns
    -------
    means, coverage : (overpasses,) ndarray
        The mean is NaN where the log has too many gaps.

    References
    ----------
    .. [1] Ramier et al. 2026, Performance validation of the GHGSat Methane Constellation via controlled
       releases, equation 7.
    """
    means, coverage = np.array([log.mean(time, averaging.window_s) for time in seconds]).T
    if not coverage.any():
        raise InputError(f"The {what} log has no reading just before any overpass. Check the dates and time zones.")
    return np.where(coverage >= averaging.min_coverage - 1e-9, means, np.nan), coverage


def wind_directions(mast: Anemometer, seconds: np.ndarray, averaging: Averaging) -> list[float]:
    """Of the mean vector."""
    if mast.east is None:
        return [math.nan] * len(seconds)
    return [
        bearing_from(*(log.mean(time, averaging.window_s)[0] for log in (mast.east, mast.north))) for time in seconds
    ]


def classify(rate_kg_h: np.ndarray, detected: np.ndarray) -> list[str | None]:
    """TP, FN, FP or TN; None where the rate or the outcome is unknown."""
    return [
        None if math.isnan(rate + outcome) else ("TN", "FP", "FN", "TP")[2 * (rate > 0) + int(outcome)]
        for rate, outcome in zip(rate_kg_h.tolist(), detected.tolist())
    ]
