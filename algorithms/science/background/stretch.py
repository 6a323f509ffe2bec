"""Which values of an enhancement to colour, so that a plume stands out."""

from __future__ import annotations

import numpy as np

from .noise import level_and_scatter

__all__ = ["stretch_of"]

_SIGMAS = (2, 3.5, 6, 10, 18)


def stretch_of(sample: np.ndarray, cutout: bool) -> tuple[float, list[float]]:
    """A base, and five steps above it: from 2 σ, but from the foot of a cut-out, which is all plume."""
    if not sample.size:
        return 0.0, [float(sigmas) for sigmas in _SIGMAS]
    if cutout:
        low, high = np.percentile(sample, [2, 99])
        return float(low), (np.array([0, 0.15, 0.35, 0.6, 1]) * (high - low or 1.0)).tolist()
    level, scatter = level_and_scatter(sample)
    step = scatter or (float(sample.max()) - level) / 30 or 1.0
    return level, [sigmas * step for sigmas in _SIGMAS]
