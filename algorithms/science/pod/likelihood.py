"""Maximum likelihood (Ramier et al. 2026, equation 5) for many weightings of the releases at once.

A bootstrap resample is a weighting, so a thousand of them are one array of damped Newton steps. The search is
over (a, b, t): the link's argument is a + b·x, with x a centred ln Z, and t in [0, 1) stands for u0.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from .curve import detection_wind
from .models import OFFSET_PREDICTORS

__all__ = ["MAX_U0_M_S", "MIN_SIGMA", "Problem", "log_likelihood"]

MAX_U0_M_S = 50.0
MIN_SIGMA, _MAX_SIGMA = 0.01, 50.0
_MAX_STEPS = 200
_TOLERANCE = 1e-8


def log_likelihood(link: str, margin: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """ln F, its derivative, and minus its second derivative."""
    if link == "loglogistic":
        miss = special.expit(-margin)
        return -np.logaddexp(0, -margin), miss, miss * (1 - miss)
    log_f = special.log_ndtr(margin)
    slope = np.exp(-0.5 * margin**2 - log_f) / math.sqrt(2 * math.pi)
    return log_f, slope, slope * (slope + margin)


@dataclass(frozen=True, eq=False)
class Problem:
    log_z: np.ndarray  # ln of q/(n·a), without the wind
    wind_m_s: np.ndarray | None
    detected: np.ndarray
    predictor: str
    link: str

    @property
    def has_offset(self) -> bool:
        return self.predictor in OFFSET_PREDICTORS

    @property
    def _scale(self) -> tuple[float, int]:
        """A typical wind, and the power of u0 in which the predictor is smooth at zero."""
        typical = 1.0 if self.wind_m_s is None else max(float(self.wind_m_s.mean()), 0.1)
        return typical, 1 if self.predictor == "linear" else 2

    def u0(self, t: np.ndarray) -> np.ndarray:
        typical, power = self._scale
        return typical * (t / (1 - t)) ** (1 / power) * self.has_offset

    @property
    def bounds(self) -> np.ndarray:
        typical, power = self._scale
        top = MAX_U0_M_S**power / (MAX_U0_M_S**power + typical**power)
        return np.array([[-np.inf, 1 / _MAX_SIGMA, 1e-9], [np.inf, 1 / MIN_SIGMA, top]])

    def centre(self, t: np.ndarray) -> np.ndarray:
        """ln Z less x."""
        wind = 1.0 if self.wind_m_s is None else detection_wind(self.predictor, self._scale[0], self.u0(t))
        return self.log_z.mean() - np.log(wind) + 0 * t

    def x(self, t: np.ndarray) -> np.ndarray:
        wind = 1.0 if self.wind_m_s is None else detection_wind(self.predictor, self.wind_m_s, self.u0(t)[:, None])
        return self.log_z - np.log(wind) - self.centre(t)[:, None]

    def parameters(self, theta: np.ndarray) -> np.ndarray:
        """(mu, sigma, u0) from (a, b, t)."""
        a, b, t = theta.T
        return np.column_stack([self.centre(t) - a / b, 1 / b, self.u0(t)])

    def _quadratic(self, theta: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The NLL, minus its gradient, and its Gauss-Newton Hessian."""
        a, b, t = theta.T
        x, sign = self.x(t), np.where(self.detected, 1.0, -1.0)
        log_f, slope, curvature = log_likelihood(self.link, sign * (a[:, None] + b[:, None] * x))
        along_t = b[:, None] * (self.x(t + 1e-7) - x) / 1e-7 if self.has_offset else np.zeros_like(x)
        jacobian = np.stack([np.ones_like(x), x, along_t], axis=1)
        downhill = (jacobian @ (weights * sign * slope)[..., None])[..., 0]
        hessian = (jacobian * (weights * curvature)[:, None]) @ jacobian.swapaxes(1, 2)
        return -(weights * log_f).sum(axis=1), downhill, hessian

    def minimize(self, start: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From starts (K, 3) and weights (K, releases) to the optima and their NLL."""
        (low, high), theta = self.bounds, start.copy()
        nll, downhill, hessian = self._quadratic(theta, weights)
        damping, active = np.full(len(theta), 1e-4), np.arange(len(theta))
        for _ in range(_MAX_STEPS):
            at, slope = theta[active], downhill[active]
            free = ~(((at <= low) & (slope < 0)) | ((at >= high) & (slope > 0)))
            system = hessian[active] * (free[:, :, None] & free[:, None, :])
            diagonal = np.einsum("kii->ki", system)
            diagonal += damping[active, None] * diagonal + 1e-12
            trial = np.clip(at + np.linalg.solve(system, (slope * free)[..., None])[..., 0], low, high)
            at_trial = self._quadratic(trial, weights[active])
            gain = nll[active] - at_trial[0]
            better = gain > 0
            for kept, new in zip((theta, nll, downhill, hessian), (trial, *at_trial)):
                kept[active[better]] = new[better]
            settled = (np.abs(gain) < _TOLERANCE) | (damping[active] > 1e8)
            damping[active] *= np.where(better, 0.2, 20)
            if not (active := active[~settled]).size:
                break
        return theta, nll
