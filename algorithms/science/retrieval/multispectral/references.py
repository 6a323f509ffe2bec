"""Which other dates show the same ground best, and hold no gas of their own."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ....base.scene import Screened
from ...background.noise import level_and_scatter
from .screening import View, screen_dates

__all__ = ["gas_scores", "hidden", "is_clear", "unlikeness"]

_MIN_COMPARED = 100
_MOST_HIDDEN_NEAR, _MOST_HIDDEN = 0.02, 0.3
_SMOOTHING_PX = 5


def unlikeness(first: np.ndarray, second: np.ndarray) -> tuple[float, float]:
    """How two dates differ in a band, whatever their brightness.

    Parameters
    ----------
    first, second : (rows, columns) ndarray
        With NaN for no data.

    Returns
    -------
    (float, float)
        The robust scatter of their log ratio, which is infinite where they share too little ground; and the
        correlation of their patterns.

    Examples
    --------
    >>> ground = np.random.default_rng(0).uniform(0.2, 0.4, (40, 40))
    >>> [round(value, 6) for value in unlikeness(ground, 2 * ground)]
    [0.0, 1.0]
    """
    step = max(math.isqrt(first.size // 5000), 1)
    logs = np.log([first[::step, ::step].ravel(), second[::step, ::step].ravel()], dtype=float)
    logs = logs[:, np.isfinite(logs).all(axis=0)]
    if logs.shape[1] < _MIN_COMPARED:
        return math.inf, 0.0
    low, high = np.quantile(logs[0] - logs[1], [0.1, 0.9])
    return float(high - low) / 2.563, float(np.corrcoef(logs)[0, 1]) if np.ptp(logs, axis=1).all() else 0.0


def hidden(view: View, beside: Sequence[View] = ()) -> np.ndarray:
    """Cloud, its shadow and nodata. Against dates `beside` it, white ground is told from cloud."""
    return np.isin(screen_dates([view, *beside])[0], (Screened.CLOUD, Screened.SHADOW)) | np.isnan(view.swir[-1])


def is_clear(unseen: np.ndarray, wanted: np.ndarray, near: np.ndarray) -> bool:
    """Whether a date shows nearly all `wanted` pixels that are `near` the sites, and most of the others."""
    limits = (wanted & near, _MOST_HIDDEN_NEAR), (wanted, _MOST_HIDDEN)
    return all(np.count_nonzero(unseen & zone) <= share * np.count_nonzero(zone) for zone, share in limits)


def _smoothed_logs(swir: np.ndarray) -> np.ndarray:
    """The first band's, and the methane signal's."""
    first, last = np.log(swir[[0, -1]])
    known, size = np.isfinite(first + last), (1, _SMOOTHING_PX, _SMOOTHING_PX)
    layers = np.stack([np.where(known, first, 0), np.where(known, first - last, 0), known]).astype(np.float32)
    *sums, share = ndimage.uniform_filter(layers, size)
    return np.stack(sums) / np.where(share > 0.7, share, np.float32("nan"))


def _excess(date: np.ndarray, other: np.ndarray, near: np.ndarray) -> float:
    ground, signal = date[:, ::4, ::4] - other[:, ::4, ::4]
    if np.count_nonzero(np.isfinite(signal)) < _MIN_COMPARED:
        return 0.0
    (level, scatter), (change, gas) = level_and_scatter(signal), date[:, near] - other[:, near]
    # Methane darkens the first band a fifth as much as the last. New ground changes both alike.
    gas = (gas - level)[np.abs(change - np.nanmedian(ground)) < gas - level]
    return float(gas.max(initial=0) / max(scatter, 1e-5))


def gas_scores(dates: Sequence[np.ndarray], near: np.ndarray) -> list[float]:
    """How far each date's methane signal at the sites stands above that of other dates.

    Parameters
    ----------
    dates : sequence of (bands, rows, columns) ndarray
        Two or more, on one grid, with the methane band last.
    near : (rows, columns) ndarray of bool
        Where a plume from the sites would begin.

    Returns
    -------
    list of float
        In σ. From four dates on it must stand above two others, since one alone may have a fault. A median of the
        others would miss a source that emits on most dates.
    """
    logs, rank = [_smoothed_logs(date) for date in dates], -2 if len(dates) > 3 else -1
    return [sorted(_excess(own, other, near) for other in logs if other is not own)[rank] for own in logs]
