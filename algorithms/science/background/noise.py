"""The background's level, its scatter, and how that scatter is correlated between pixels."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from ...base.grid import bounding_box
from ..morphology import EIGHT, dilate

__all__ = ["MIN_BACKGROUND_PIXELS", "Noise", "level_and_scatter", "noise_around", "smooth", "standing_out", "thin"]

MIN_BACKGROUND_PIXELS = 30
_MAX_LAG = 16
_MAX_SAMPLE, _ROUGH_SAMPLE = 100_000, 3000
_MAX_PATCH = 512


def thin(values: np.ndarray, limit: int = _MAX_SAMPLE) -> np.ndarray:
    """The finite values, as a new flat array of about `limit` evenly spread ones at most."""
    if values.size > 4 * limit:
        coarse = values.ravel()[:: values.size // limit | 1]
        if np.count_nonzero(np.isfinite(coarse)) > limit // 4:
            values = coarse
    sample = values[np.isfinite(values)]
    return sample[:: sample.size // limit | 1]


def level_and_scatter(values: np.ndarray, limit: int = _MAX_SAMPLE) -> tuple[float, float]:
    """The background's median and σ.

    Plumes only add, so σ comes from the lower half, and high values are clipped from the median.

    Parameters
    ----------
    values : ndarray
        Of any shape, with NaN for no data.
    limit : int
        About how many values to look at.

    Returns
    -------
    level, scatter : float
        In the unit of `values`; NaN without data.

    Examples
    --------
    >>> values = np.random.default_rng(0).normal(50, 10, 100_000)
    >>> values[:1000] += 500
    >>> [round(number) for number in level_and_scatter(values)]
    [50, 10]
    """
    sample = np.sort(thin(values, limit))
    if not sample.size:
        return math.nan, math.nan
    kept = sample
    for _ in range(3):
        low, level, high = (float(kept[round(q * (kept.size - 1))]) for q in (0.1587, 0.5, 0.8413))
        scatter = level - low
        if scatter == 0:
            # Clipped at zero, as a sparse retrieval is: only the upper half shows the noise.
            return level, high - level
        kept = sample[: np.searchsorted(sample, level + 3.5 * scatter, side="right")]
    return level, scatter


def smooth(values: np.ndarray, sigma_px: float, fill: float) -> np.ndarray:
    """Gaussian filter that takes `fill` for missing pixels and beyond the edge, so neither adds noise."""
    filled = np.where(np.isfinite(values), values, np.float32(fill))
    return ndimage.gaussian_filter(filled, sigma_px, mode="constant", cval=fill, truncate=3.0)


def standing_out(signal: np.ndarray) -> np.ndarray:
    """Pixels of an image that are high alone, or together with their neighbours."""
    level, scatter = level_and_scatter(signal, _ROUGH_SAMPLE)
    excess = np.nan_to_num(np.clip(signal - level, -4 * scatter, 8 * scatter))
    smoothed = np.where(np.isfinite(signal), ndimage.uniform_filter(excess, 5), np.nan)
    centre, spread = level_and_scatter(smoothed, _ROUGH_SAMPLE)
    return (excess > 4 * scatter) | dilate(smoothed > centre + 3.5 * spread, 1)


def _lag_products(field: np.ndarray, lag: int) -> np.ndarray:
    """Σ f(x)·f(x + d) for every shift d of up to `lag` pixels, with no shift at the centre."""
    shape = [fft.next_fast_len(size + 2 * lag + 1, real=True) for size in field.shape]
    products = fft.irfft2(np.abs(fft.rfft2(field.astype(np.float32), shape)) ** 2, shape)
    shifts = np.arange(-lag, lag + 1)
    return products[np.ix_(shifts, shifts)].astype(float)


@dataclass(frozen=True, eq=False)
class Noise:
    level: float
    scatter: float
    pixels: int  # background pixels behind these figures
    correlation: np.ndarray  # by shift in (row, column), 1 at the centre

    def sd_of_sum(self, sigma: np.ndarray) -> float:
        """1σ error of the sum of pixels whose own errors are `sigma`, zero for those left out."""
        peak = float(sigma.max())
        if self.correlation.size == 1 or peak == 0:
            return math.sqrt(np.square(sigma, dtype=float).sum())
        products = _lag_products(sigma[bounding_box(sigma > 0)] / peak, len(self.correlation) // 2)
        return peak * math.sqrt(np.sum(products * self.correlation))


def _correlation(residual: np.ndarray, usable: np.ndarray) -> np.ndarray:
    if residual.size > _MAX_PATCH**2:
        patch = tuple(slice(max(n - _MAX_PATCH, 0) // 2, (n + _MAX_PATCH) // 2) for n in residual.shape)
        residual, usable = residual[patch], usable[patch]
    # Gas outside the mask would pass for correlated noise.
    usable = usable & (residual > -4) & ~dilate(standing_out(residual), 2)
    if np.count_nonzero(usable) < MIN_BACKGROUND_PIXELS:
        return np.ones((1, 1))
    residual = np.where(usable, residual - residual[usable].mean(), 0)
    pairs = np.maximum(_lag_products(usable, _MAX_LAG), 1)
    covariance = _lag_products(residual, _MAX_LAG) / pairs
    correlation = covariance / max(covariance[_MAX_LAG, _MAX_LAG], 1e-30)
    # Hundreds of insignificant lags would only add their own noise.
    labels, _ = ndimage.label(correlation > 3 / np.sqrt(pairs), EIGHT)
    lobe = (labels == labels[_MAX_LAG, _MAX_LAG]) & (labels > 0)
    return np.where(lobe, correlation, 0) if lobe.sum() > 1 else np.ones((1, 1))


def noise_around(values: np.ndarray, plume: np.ndarray) -> Noise:
    """Measure the noise clear of `plume`, or in all pixels where too few are clear of it."""
    valid = np.isfinite(values)
    clear = valid & ~dilate(plume, 3)
    pixels = int(np.count_nonzero(clear))
    if pixels < MIN_BACKGROUND_PIXELS:
        return Noise(0.0, level_and_scatter(values)[1], pixels, np.ones((1, 1)))
    level, scatter = level_and_scatter(values[clear])
    if scatter == 0:
        return Noise(level, 0.0, pixels, np.ones((1, 1)))
    residual = (values - level) / scatter
    return Noise(level, scatter, pixels, _correlation(residual, clear))
