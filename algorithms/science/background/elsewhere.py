"""What a sum over a mask comes to when the mask is laid elsewhere in the scene.

That holds the correlation and the heavy tails of real ground, clutter included, with no model of either.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import fft, ndimage, special

from ..morphology import block_sums, dilate
from .model import Background
from .noise import MIN_BACKGROUND_PIXELS, level_and_scatter, median, thin

__all__ = ["Ground", "sd_of_sum", "spread_of", "standardized", "sums_elsewhere", "tail_of"]


_MAX_SIDE = 256
_MIN_COVER = 0.6
_MIN_PLACES = 200
_MAX_HIGH_TAIL = 2.0
_TAILS = np.array([0.1587, 0.0228, 0.005])


class Ground:
    """A scene in σ and its clear pixels, ready for any number of masks. Those may come from a smaller window."""

    def __init__(self, score: np.ndarray, clear: np.ndarray) -> None:
        self.score, self.clear, self._side = score, clear, math.ceil(math.sqrt(score.size) / _MAX_SIDE)
        self._enough = np.count_nonzero(clear) >= MIN_BACKGROUND_PIXELS
        self._level = float(score[clear].mean()) if self._enough else 0.0
        images = [block_sums(one, self._side) for one in (np.where(clear, score - self._level, np.float32(0)), clear)]
        self._shape = [fft.next_fast_len(size, real=True) for size in images[0].shape]
        self._whole = bool(clear.all()) and tuple(self._shape) == score.shape
        self._spectra = [fft.rfft2(image, self._shape) for image in images]
        self._smoothed: dict[float, np.ndarray] = {}

    def _correlated(self, image: int, pattern: np.ndarray) -> np.ndarray:
        return fft.irfft2(self._spectra[image] * fft.rfft2(pattern, self._shape).conj(), self._shape).ravel()

    def sums(self, weights: np.ndarray) -> np.ndarray:
        """As `sums_elsewhere`."""
        if not self._enough:
            return np.empty(0)
        pattern = block_sums(weights, self._side) / self._side**2
        sums = self._correlated(0, pattern)
        if not self._whole:
            # The cover is that of the larger weights, which carry the scatter.
            cover = self._correlated(1, pattern**2 / (self._side**2 * np.square(pattern).sum()))
            used = cover >= _MIN_COVER
            sums = sums[used] / np.sqrt(cover[used])
        return thin(sums, 5000) + self._level * weights.sum() if sums.size >= _MIN_PLACES else np.empty(0)

    def smoothed(self, scale_px: float) -> np.ndarray:
        """Less its median."""
        if scale_px not in self._smoothed:
            image = ndimage.gaussian_filter(self.score, scale_px, mode="constant", truncate=3.0)
            self._smoothed[scale_px] = image - median(image[::3, ::3])
        return self._smoothed[scale_px]


def sums_elsewhere(score: np.ndarray, clear: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The weighted sum at every shift that leaves most of the weights on clear ground.

    Parameters
    ----------
    score : (rows, columns) ndarray
        The scene in σ.
    clear : (rows, columns) ndarray of bool
        Pixels with data and without known gas.
    weights : (rows, columns) ndarray
        A mask, at its simplest.

    Returns
    -------
    (places,) ndarray
        Each scaled to the whole of the weights. Empty where there is too little ground.

    Examples
    --------
    >>> score, mask = np.random.default_rng(0).normal(size=(200, 200)), np.pad(np.ones((5, 5)), (0, 195))
    >>> round(float(sums_elsewhere(score, mask == 0, mask).std()))
    5
    """
    return Ground(score, clear).sums(weights)


def _side(sums: np.ndarray, clipped: bool) -> np.ndarray:
    """The sums about their median, turned so that the side to go by is negative.

    Other plumes only add, so that is the low side. A clipped scene has none.
    """
    return (sums - median(sums)) * (-1 if clipped else 1)


def spread_of(sums: np.ndarray, clipped: bool = False) -> float:
    """Their standard deviation, from one side."""
    return math.sqrt(2 * np.mean(np.square(np.minimum(_side(sums, clipped), 0), dtype=float))) if sums.size else 0.0


def tail_of(sums: np.ndarray, clipped: bool = False) -> float:
    """The σ of a Gaussian that reaches as far as they do, out to one place in 200."""
    if not sums.size:
        return 0.0
    ordered = np.sort(thin(sums, 5000) * (-1 if clipped else 1))
    return float(
        np.max((ordered[(_TAILS * ordered.size).astype(int)] - ordered[ordered.size // 2]) / special.ndtri(_TAILS))
    )


def sd_of_sum(background: Background, plumes: np.ndarray, sigma: np.ndarray) -> float:
    """1σ error of the sum of pixels whose own errors are `sigma`, which is zero for those left out.

    A negative one stands for a pixel that is subtracted.
    """
    white, peak = math.sqrt(np.square(sigma, dtype=float).sum()), float(np.abs(sigma).max())
    if not (background.measured and peak > 0):
        return white
    sums = sums_elsewhere(background.score, background.scene.valid & ~dilate(plumes, 3), sigma / peak)
    return max(white, peak * spread_of(sums, background.scene.info.clipped))


def standardized(filtered: np.ndarray, background: Background, white_sd: float, name: str) -> np.ndarray:
    """A filtered score in σ of itself, which correlation and heavy tails lift above white noise's."""
    sample = background.pool.sample(name, thin(filtered[::2, ::2][background.scene.valid[::2, ::2]]))
    if not (background.measured and sample.size):
        return filtered / white_sd
    level, scatter = level_and_scatter(sample, 20_000)
    tail = tail_of(sample, clipped := background.scene.info.clipped)
    # A clipped scene has only its high tail, and a strong plume may be the whole of that.
    tail = min(tail, _MAX_HIGH_TAIL * scatter) if clipped else tail
    return (filtered - max(level, 0)) / max(white_sd, tail)
