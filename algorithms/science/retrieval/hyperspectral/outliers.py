"""The pixels that a filter must be refitted without."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

__all__ = ["blatant_scores", "depth_weights", "standing_out"]

_STANDS_OUT = 3.5
_BLATANT = 5


def _scores(values: np.ndarray, use: np.ndarray) -> np.ndarray:
    """Standardised by each group's plume-free level and scatter, which its low values tell."""
    sampled = np.s_[:, :: 1 + use.shape[1] // 600]
    ordered, count = np.sort(np.where(use[sampled], values[sampled], np.inf), axis=1), use[sampled].sum(axis=1)

    def at(count: np.ndarray, *shares: float) -> np.ndarray:
        return ordered[np.arange(len(count)), np.outer(shares, count).astype(int), None]

    with np.errstate(all="ignore"):
        lowest, lower = at(count, 0.03, 0.25)
        # Where a plume fills much of a column, even the median is high. This is 3.5 σ up in a clean one.
        clear = np.count_nonzero(ordered <= lower + 3.5 * (lower - lowest), axis=1)
        low, level = at(np.where(clear < 0.85 * count, clear, count), 0.1587, 0.5)
        scores = (values - level) / (level - low)
    scores[~(use & np.isfinite(scores))] = 0
    return scores


def standing_out(alpha: np.ndarray, use: np.ndarray, image: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
    """Pixels that stand out alone or with their neighbours along the track, and all pixels' scores."""
    score = _scores(alpha, use)
    size = (1, 15, 1) if image[1] < 3 else (1, 5, 3)
    smooth = ndimage.uniform_filter(np.minimum(np.maximum(score, -4), 5).reshape(-1, *image), size).reshape(use.shape)
    return (score > _STANDS_OUT) | (score < -6) | (_scores(smooth, use) > _STANDS_OUT), score


def depth_weights(mean: np.ndarray, absorption: np.ndarray, logarithmic: bool) -> list[np.ndarray]:
    """Those that give methane's depth below a smooth continuum, and those that give the brightness."""
    # Of about one, so that no unit of radiance overflows a float32.
    scale = (mean != 0) * 1.0 if logarithmic else mean / np.maximum(np.abs(mean).max(axis=1, keepdims=True), 1e-300)
    curves = scale[..., None] * np.vander(np.linspace(-1, 1, mean.shape[1]), 4)
    target, across = (absorption * scale)[..., None], curves.swapaxes(1, 2)
    weights = target - curves @ np.linalg.solve(across @ curves + 1e-12 * np.eye(4), across @ target)
    return [weights[..., 0], scale]


def blatant_scores(depth: np.ndarray, brightness: np.ndarray, use: np.ndarray, logarithmic: bool) -> np.ndarray:
    """Scores of the depth, with what is not blatant set to zero.

    A large, strong plume differs enough from the target for a filter fitted with it to cancel it altogether.
    This test uses no covariance, so it cannot learn that.
    """
    score = _scores(depth if logarithmic else depth / np.where(brightness > 0, brightness, 1), use)
    return score * (score > _BLATANT)
