"""How well a PoD model foresees releases that it was not fitted to (Manninen et al. 2026, figures 3 and A1)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from .diagnostics import area_under_roc, binned

__all__ = ["RELIABILITY_EDGES", "Skill", "skill"]

RELIABILITY_EDGES = np.linspace(0, 1, 11)


@dataclass(frozen=True)
class Skill:
    releases: int
    detected: int
    expected: float
    p_value: float  # of so many detections, or so few, if the model is right
    auc: float
    brier: float
    brier_skill: float  # 1 is perfect, and 0 no better than one PoD for all
    slope: float  # of the binned share detected against the PoD
    intercept: float


def skill(pod: np.ndarray, score: np.ndarray, detected: np.ndarray) -> Skill:
    """Score a model's probabilities against outcomes.

    Parameters
    ----------
    pod : (releases,) ndarray
    score : (releases,) ndarray
        Anything that rises with the PoD, such as ln Z, which still ranks where the PoD has reached 1.
    detected : (releases,) ndarray of bool

    Returns
    -------
    Skill
        With NaN for what needs both misses and detections, or several bins.

    Examples
    --------
    >>> pod = np.array([0.2, 0.6, 0.8, 0.9])
    >>> found = skill(pod, pod, np.array([False, True, False, True]))
    >>> found.auc, round(found.brier, 4)
    (0.75, 0.2125)
    """
    hits, brier, mixed = int(detected.sum()), float(np.mean((pod - detected) ** 2)), 0 < detected.sum() < detected.size
    # Half a detection, since the count is whole.
    z = max(abs(hits - pod.sum()) - 0.5, 0) / math.sqrt(max(float(pod @ (1 - pod)), 1e-12))
    foreseen, seen, error = binned(pod, detected, RELIABILITY_EDGES).T
    line = np.polyfit(foreseen, seen, 1, w=1 / error) if foreseen.size > 1 else (math.nan, math.nan)
    auc, better = (area_under_roc(score, detected), 1 - brier / detected.var()) if mixed else (math.nan, math.nan)
    return Skill(
        detected.size, hits, float(pod.sum()), float(2 * special.ndtr(-z)), auc, brier, float(better), *map(float, line)
    )
