"""An effective wind fitted to releases of known rate (Ramier et al. 2026, equation 21)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from ...base.errors import InputError
from ...base.methods import Calibration

__all__ = ["WindFit", "fit_effective_wind"]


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
    """Fit U_eff = a·U10 + b to releases of known rate.

    Parameters
    ----------
    wind_m_s, true_ueff_m_s : (releases,) ndarray
        The 10 m wind, and Q·L / IME with the metered rate.

    Returns
    -------
    WindFit
        The line, whose scatter is that of each release against a fit to all the others.

    References
    ----------
    .. [1] Ramier et al. 2026, Performance validation of the GHGSat Methane Constellation via controlled
       releases, equation 21.

    Examples
    --------
    >>> wind = np.array([1.0, 2.0, 4.0, 7.0])
    >>> round(fit_effective_wind(wind, 0.3 * wind + 0.5).line.slope, 6)
    0.3
    """
    if np.unique(wind_m_s).size < 3:
        raise InputError("The releases have fewer than three different winds, so no line fits. Add other winds.")
    line = stats.linregress(wind_m_s, true_ueff_m_s)
    centred = wind_m_s - wind_m_s.mean()
    leverage = 1 / wind_m_s.size + centred**2 / (centred @ centred)
    misses = (true_ueff_m_s - line.slope * wind_m_s - line.intercept) / (1 - leverage)
    # The held-out scatter already holds the error of the slope and the intercept.
    scatter, relative = (
        float(np.sqrt(np.mean(m**2)))
        for m in (misses, misses / np.maximum(true_ueff_m_s - misses, 0.1 * true_ueff_m_s))
    )
    fitted = Calibration(float(line.slope), float(line.intercept), scatter_m_s=scatter, relative_scatter=relative)
    intercept_sd = line.stderr * np.sqrt(np.mean(wind_m_s**2))
    return WindFit(wind_m_s, true_ueff_m_s, true_ueff_m_s - misses, fitted, line.stderr, intercept_sd, line.rvalue**2)
