"""The 95 % likelihood region of a PoD curve. A limit's extremes over it are its profile-likelihood interval."""

from __future__ import annotations

import numpy as np

from .likelihood import Problem, log_likelihood

__all__ = ["likelihood_region"]

# Half of χ²'s 95th percentile for one degree of freedom.
_DROP = 1.9207
# χ² is too narrow where few releases lie on the curve's slope, which the least NLL measures. This widens it by two
# thirds for separated ones, and by little for a hundred. docs/accuracy.md has the cover.
_WIDER, _FEW = 2, 3
_STEPS = 30
_SLOPES, _OFFSETS = 25, 11


def _terms(problem: Problem, a: np.ndarray, line: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The NLL, and its first and second derivatives by the intercept."""
    sign = np.where(problem.detected, 1.0, -1.0)
    log_f, slope, curvature = log_likelihood(problem.link, sign * (a[:, None] + line))
    return -log_f.sum(axis=1), -(sign * slope).sum(axis=1), curvature.sum(axis=1)


def _best_intercepts(problem: Problem, line: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Newton's steps, kept within a bracket, since a steep curve's likelihood is nearly flat between releases."""
    low, high = -line.max(axis=1) - 12, -line.min(axis=1) + 12
    a = -np.quantile(line, 1 - problem.detected.mean(), axis=1)
    for _ in range(_STEPS):
        nll, slope, curvature = _terms(problem, a, line)
        if (np.abs(slope) * np.minimum(np.abs(slope) / (curvature + 1e-12), high - low)).max() < 1e-3:
            break
        low, high = np.where(slope < 0, a, low), np.where(slope > 0, a, high)
        step = a - slope / (curvature + 1e-12)
        a = np.where((step >= low) & (step <= high), step, (low + high) / 2)
    return a, nll


def _rim(problem: Problem, line: np.ndarray, best: np.ndarray, level: float, side: int) -> np.ndarray:
    """The NLL is convex, so Newton's steps from outside never overshoot."""
    a = best + side * 0.3
    while (inside := _terms(problem, a, line)[0] < level).any():
        a = np.where(inside, best + 4 * (a - best), a)
    for _ in range(_STEPS):
        nll, slope, _ = _terms(problem, a, line)
        if (nll - level).max() < 1e-3:
            break
        a = a - (nll - level) / slope
    return a


def _closer(values: np.ndarray, inside: np.ndarray) -> tuple[float, float]:
    first, last = np.flatnonzero(inside)[[0, -1]]
    return values[max(first - 1, 0)], values[min(last + 1, values.size - 1)]


def likelihood_region(problem: Problem, least_nll: float) -> np.ndarray:
    """Points on the rim of the region where the likelihood is within about 1.92 of its highest.

    Parameters
    ----------
    problem : Problem
    least_nll : float
        Zero for separated releases, which a step fits perfectly.

    Returns
    -------
    (points, 3) ndarray
        μ, σ and u0.
    """
    slopes, offsets, level = (
        tuple(problem.bounds[:, 1]),
        tuple(problem.bounds[:, 2]),
        least_nll + _DROP * (1 + _WIDER / (_FEW + least_nll)),
    )
    for _ in range(3):
        bs, ts = (
            np.geomspace(slopes[0], slopes[1], _SLOPES),
            np.linspace(offsets[0], offsets[1], _OFFSETS if problem.has_offset else 1),
        )
        b, t = (grid.ravel() for grid in np.meshgrid(bs, ts))
        line = b[:, None] * problem.x(t)
        best, nll = _best_intercepts(problem, line)
        # A grid that is still too coarse may miss the region, and then closes in on its best point.
        inside = (nll < level) | (nll == nll.min())
        cells = inside.reshape(ts.size, bs.size)
        slopes, offsets = _closer(bs, cells.any(axis=0)), _closer(ts, cells.any(axis=1))
    level = max(level, nll.min() + 1e-2)
    rims = (_rim(problem, line[inside], best[inside], level, side) for side in (-1, 1))
    return np.vstack([problem.parameters(np.column_stack([a, b[inside], t[inside]])) for a in rims])
