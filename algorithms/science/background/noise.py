"""Level and scatter of some values, by measures that a plume hardly moves."""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage, special

from ..morphology import dilate

__all__ = ["MIN_BACKGROUND_PIXELS", "level_and_scatter", "median", "neighbour_noise", "smooth", "standing_out", "thin"]

MIN_BACKGROUND_PIXELS = 30
_MAX_SAMPLE, _ROUGH_SAMPLE = 100_000, 3000


def thin(values: np.ndarray, limit: int = _MAX_SAMPLE) -> np.ndarray:
    """The finite values, as a new flat array of about `limit` evenly spread ones at most."""
    if values.size > 4 * limit:
        coarse = values.ravel()[:: values.size // limit | 1]
        if np.count_nonzero(np.isfinite(coarse)) > limit // 4:
            values = coarse
    sample = values[np.isfinite(values)]
    return sample[:: sample.size // limit | 1]


def median(values: np.ndarray) -> float:
    """Of some finite values. np.median's checks take several times as long as a small sample's median."""
    middle = (values.size - 1) // 2, values.size // 2
    low, high = np.partition(values, middle, axis=None).take(middle)
    return float((low + high) / 2)


def _above_floor(ordered: np.ndarray) -> tuple[float, float]:
    """Level and σ of the Gaussian whose upper part is left of values that were clipped or made sparse."""
    first = int(np.searchsorted(ordered, ordered[0], side="right"))
    if ordered.size - first < 10:
        return float(ordered[0]), float(np.std(ordered))
    ranks = first + (np.array([0.1, 0.6]) * (ordered.size - first)).astype(int)
    (low, high), (low_z, high_z) = ordered[ranks].tolist(), special.ndtri(ranks / ordered.size).tolist()
    scatter = (high - low) / (high_z - low_z) or low - float(ordered[0])
    return max(low - low_z * scatter, float(ordered[0])), scatter


def neighbour_noise(values: np.ndarray) -> float:
    """σ from the differences between neighbours. It needs no background, but misses correlated noise."""
    steps = np.abs(np.concatenate([thin(np.diff(values, axis=axis)) for axis in (0, 1)]))
    return float(np.median(steps)) / (0.6745 * math.sqrt(2)) if steps.size else 0.0


def _quantiles(sample: np.ndarray, *shares: float) -> list[float]:
    """The sample is left partly sorted, so the next call is quicker."""
    ranks = [round(share * (sample.size - 1)) for share in shares]
    sample.partition(ranks)
    return sample[ranks].tolist()


def level_and_scatter(values: np.ndarray, limit: int = _MAX_SAMPLE) -> tuple[float, float]:
    """The background's median and σ.

    Plumes only add, so σ comes from the lower half, and high values are clipped from the median. Where
    the lower half was itself clipped to a floor, both come from the values above it.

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
    kept = sample = thin(values, limit)
    if not sample.size:
        return math.nan, math.nan
    low, level = _quantiles(sample, 0.1587, 0.5)
    if low == sample.min():
        return _above_floor(np.sort(sample))
    for _ in range(2):
        if level == low or (clear := sample[sample <= level + 3.5 * (level - low)]).size == kept.size:
            break
        low, level = _quantiles(kept := clear, 0.1587, 0.5)
    # Coarsely rounded values may have only an upper half.
    return level, level - low or _quantiles(kept, 0.8413)[0] - level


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
