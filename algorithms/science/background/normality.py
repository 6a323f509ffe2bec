"""How far a scene's noise is from Gaussian (Sánchez-García et al. 2022, figure 8)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .noise import level_and_scatter

__all__ = ["Normality", "normality"]

_GAUSSIAN_BEYOND_3 = 0.00135


@dataclass(frozen=True)
class Normality:
    level: float
    scatter: float  # robust
    sd: float
    skewness: float
    excess_kurtosis: float
    low_tail: float  # how many times more values lie under −3 σ than a Gaussian has there
    high_tail: float
    count: int

    @property
    def is_gaussian(self) -> bool:
        """Near enough for a threshold in σ: a test of significance would fail every scene of many pixels."""
        chance = 3 / np.sqrt(_GAUSSIAN_BEYOND_3 * self.count)
        return bool(max(self.low_tail, self.high_tail) < 2 + chance and abs(self.skewness) < 0.3)


def normality(sample: np.ndarray) -> Normality:
    """Of finite values that vary."""
    sample = sample.astype(float)
    (level, scatter), standard = level_and_scatter(sample), (sample - sample.mean()) / sample.std()
    low, high = (float(np.mean(side * (sample - level) > 3 * scatter)) / _GAUSSIAN_BEYOND_3 for side in (-1, 1))
    moments = float(np.mean(standard**3)), float(np.mean(standard**4)) - 3
    return Normality(level, scatter, float(sample.std()), *moments, low, high, sample.size)
