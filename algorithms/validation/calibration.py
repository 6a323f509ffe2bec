"""An effective wind fitted to releases of known rate (Ramier et al. 2026, equation 21)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from ..errors import InputError
from ..methods import METHODS, Calibration
from ..readers.calibration import StoredCalibration
from ..table import Screen, Table
from ..units import SECONDS_PER_HOUR

__all__ = ["WindFit", "calibrate", "fit_effective_wind"]

_MIN_RELEASES = 5


@dataclass(frozen=True, eq=False)
class WindFit:
    wind_m_s: np.ndarray
    true_ueff_m_s: np.ndarray
    held_out_ueff_m_s: np.ndarray  # each release's, from a fit to all the others
    line: Calibration
    slope_se: float
    intercept_se_m_s: float
    r2: float

    @property
    def cv_error(self) -> float:
        """Root mean square of the relative error in rate, by leave-one-out cross-validation."""
        return float(np.sqrt(np.mean((self.held_out_ueff_m_s / self.true_ueff_m_s - 1) ** 2)))


def fit_effective_wind(wind_m_s: np.ndarray, true_ueff_m_s: np.ndarray) -> WindFit:
    if np.unique(wind_m_s).size < 3:
        raise InputError("The releases have fewer than three different winds, so no line fits. Add other winds.")
    line = stats.linregress(wind_m_s, true_ueff_m_s)
    centred = wind_m_s - wind_m_s.mean()
    leverage = 1 / wind_m_s.size + centred**2 / (centred @ centred)
    misses = (true_ueff_m_s - line.slope * wind_m_s - line.intercept) / (1 - leverage)
    # The held-out scatter already holds the error of the slope and the intercept.
    fitted = Calibration(float(line.slope), float(line.intercept), scatter_m_s=float(np.sqrt(np.mean(misses**2))))
    return WindFit(
        wind_m_s, true_ueff_m_s, true_ueff_m_s - misses, fitted, line.stderr, line.intercept_stderr, line.rvalue**2
    )


def _only(values: set, what: str) -> object:
    if len(values) > 1:
        raise InputError(f"The rows differ in their {what}, and a calibration holds for one. Set a FILTER.")
    return values.pop()


def calibrate(
    table: Table, rate: str, ime: str, length: str, wind: str, method: str | None, screen: Screen
) -> tuple[WindFit, StoredCalibration]:
    """A plume layer also tells the method and the background step that the calibration belongs to."""
    rates, masses, lengths, winds = columns = [table.numbers(name) for name in (rate, ime, length, wind)]
    for name, values in zip((rate, ime, length), columns):
        screen.need_positive(values, name)
    screen.drop(~(winds >= 0), f"{wind} is empty, negative or not a number")
    if (keep := screen.keep).sum() < _MIN_RELEASES:
        raise InputError(f"There are too few rows: {_MIN_RELEASES} releases are needed. {screen.summary}")
    used, corrected = table.select(keep), None
    if not method and used.find("method"):
        method = str(_only(set(used.texts("method")), "method"))
    if used.find("background_ppm_m"):
        corrected = bool(_only(set(np.isfinite(used.numbers("background_ppm_m"))), "background correction"))
    fit = fit_effective_wind(winds[keep], rates[keep] / SECONDS_PER_HOUR * lengths[keep] / masses[keep])
    return fit, StoredCalibration(fit.line, method if method in METHODS else None, corrected)
