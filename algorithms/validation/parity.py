"""Estimated against metered rates (Ramier et al. 2026, section 4)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
from scipy import stats

from ..errors import InputError
from ..table import Screen, Table

__all__ = ["STATISTICS", "Comparison", "compare", "parity"]

_MIN_PAIRS = 3
_MAX_GROUPS = 50

STATISTICS = {
    "n": "Pairs",
    "slope": "Slope, with intercept",
    "slope_se": "Its standard error",
    "intercept": "Intercept (kg/h)",
    "r2": "R², with intercept",
    "slope_origin": "Slope through 0",
    "r2_origin": "R² through 0 (about the mean)",
    "log_mean": "Mean log₁₀ error ratio",
    "log_sd": "Its standard deviation",
    "geometric_mean": "Geometric mean ratio",
    "within_50": "Share within ±50 %",
    "within_factor_2": "Share within a factor of 2",
    "coverage_1sd": "Share within 1 stated σ",
    "coverage_2sd": "Share within 2 stated σ",
}


def parity(metered: np.ndarray, estimate: np.ndarray, sd: np.ndarray | None = None) -> dict[str, float]:
    """`STATISTICS` for positive pairs; NaN for what they cannot give."""
    ratio, result = estimate / metered, dict.fromkeys(STATISTICS, math.nan)
    logs, through_origin = np.log10(ratio), metered @ estimate / (metered @ metered)
    result.update(
        n=metered.size,
        slope_origin=through_origin,
        log_mean=logs.mean(),
        geometric_mean=10 ** logs.mean(),
        within_50=np.mean(np.abs(ratio - 1) <= 0.5),
        within_factor_2=np.mean((ratio >= 0.5) & (ratio <= 2)),
    )
    if metered.size >= _MIN_PAIRS and np.ptp(metered) and np.ptp(estimate):
        line = stats.linregress(metered, estimate)
        unexplained = np.mean((estimate - through_origin * metered) ** 2) / estimate.var()
        result.update(slope=line.slope, slope_se=line.stderr, intercept=line.intercept, r2=line.rvalue**2)
        result.update(r2_origin=1 - unexplained, log_sd=logs.std(ddof=1))
    if sd is not None and (stated := sd > 0).any():
        misses = np.abs(estimate - metered)[stated] / sd[stated]
        result.update(coverage_1sd=np.mean(misses <= 1), coverage_2sd=np.mean(misses <= 2))
    return {name: float(value) for name, value in result.items()}


@dataclass(frozen=True, eq=False)
class Comparison:
    """One estimate column. `by_group` begins with all rows, under the key None."""

    column: str
    metered: np.ndarray
    estimate: np.ndarray
    sd: np.ndarray | None
    group: np.ndarray
    by_group: dict[str | None, dict[str, float]]
    screen: Screen


def compare(
    table: Table, rate: str, estimates: Sequence[str], errors: Sequence[str], group: str | None, screen: Screen
) -> list[Comparison]:
    """`errors` are the estimates' 1σ columns, in the same order."""
    if len(errors) not in (0, len(estimates)):
        raise InputError("Give one SD_FIELD for each ESTIMATE_FIELD, in the same order, or none.")
    metered = table.numbers(rate)
    screen.need_positive(metered, rate)
    groups = np.array([text or "(empty)" for text in table.texts(group)] if group else [""] * len(table))
    if len(set(groups)) > _MAX_GROUPS:
        raise InputError(f"{group} has over {_MAX_GROUPS} values. Group by a field with fewer.")
    results = []
    for position, column in enumerate(estimates):
        own, estimate = deepcopy(screen), table.numbers(column)
        own.need_positive(estimate, column)
        if (keep := own.keep).sum() < _MIN_PAIRS:
            raise InputError(f"There are too few rows with both {rate} and {column} above zero. {own.summary}")
        sd = table.numbers(errors[position]) if errors else None
        members = {None: keep} | {str(name): keep & (groups == name) for name in np.unique(groups[keep]) if name}
        by_group = {name: parity(metered[m], estimate[m], None if sd is None else sd[m]) for name, m in members.items()}
        results.append(
            Comparison(
                column, metered[keep], estimate[keep], None if sd is None else sd[keep], groups[keep], by_group, own
            )
        )
    return results
