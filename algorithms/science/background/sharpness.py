"""How much coarser a raster's content is than its pixels."""

from __future__ import annotations

import math

import numpy as np

from .noise import thin

__all__ = ["resampling_blur_px"]

# The Gaussian σ that gives neighbours a correlation of 0.7, which instruments have at their own pixel size.
_NATIVE_PX = 0.84
_MAX_PX = 4.0


def _steps(values: np.ndarray, lag: int) -> np.ndarray:
    return np.abs(np.concatenate([thin(values[lag:] - values[:-lag]), thin(values[:, lag:] - values[:, :-lag])]))


def resampling_blur_px(values: np.ndarray) -> float:
    """The σ in pixels by which a finer grid has spread any gas, as it did the noise. Zero at an instrument's own.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=(60, 60))
    >>> resampling_blur_px(noise), round(resampling_blur_px(np.kron(noise, np.ones((3, 3)))), 1)
    (0.0, 0.8)
    """
    # Values at a floor are equal for another reason.
    values = np.where(values > np.nanmin(values), values, np.nan)
    near, far = _steps(values, 1), _steps(values, 2)
    if not (near.any() and far.any()):
        return 0.0
    if (repeats := near.size / np.count_nonzero(near)) > 1.4:
        return min(math.sqrt((repeats**2 - 1) / 12), _MAX_PX)
    # Under a Gaussian blur, the mean square steps over two pixels and over one are as 1 + ρ + ρ² + ρ³ to 1.
    # An upper quantile stands for them: interpolation makes some steps small, which would mislead a median.
    ratio = (np.quantile(far, 0.9) / max(float(np.quantile(near, 0.9)), 1e-12)) ** 2
    widths = np.linspace(_NATIVE_PX, _MAX_PX, 40)
    rho = np.exp(-1 / (4 * widths**2))
    return math.sqrt(max(float(np.interp(ratio, 1 + rho + rho**2 + rho**3, widths)) ** 2 - _NATIVE_PX**2, 0))
