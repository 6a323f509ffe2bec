"""Gaussian noise with a given correlation between neighbouring pixels."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy import ndimage, optimize

__all__ = ["correlated_noise"]


def _gaussian(width: float) -> np.ndarray:
    reach = int(4 * width) + 1
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    return kernel / np.linalg.norm(kernel)


@cache
def _kernel(correlation: float) -> np.ndarray:
    return _gaussian(optimize.brentq(lambda w: _gaussian(w)[1:] @ _gaussian(w)[:-1] - correlation, 0.05, 10))


def correlated_noise(shape: tuple[int, int], correlation: float, rng: np.random.Generator) -> np.ndarray:
    """Unit variance."""
    noise = rng.standard_normal(shape, np.float32)
    for axis in (0, 1) if correlation > 1e-6 else ():
        noise = ndimage.correlate1d(noise, _kernel(correlation), axis, mode="wrap")
    return noise
