"""An instrument's log, and its mean over a window."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

__all__ = ["Log"]


@dataclass(frozen=True, eq=False)
class Log:
    """Finite values at distinct, ascending times in seconds since 1970."""

    seconds: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, seconds: np.ndarray, values: np.ndarray) -> Log:
        known = np.isfinite(seconds + values)
        # Rows that share a time, as when a spreadsheet has dropped the seconds, are averaged.
        times, group = np.unique(seconds[known], return_inverse=True)
        return cls(times, np.bincount(group, values[known]) / np.bincount(group))

    @cached_property
    def interval_s(self) -> float:
        return float(np.median(np.diff(self.seconds))) if self.seconds.size > 1 else math.inf

    def mean(self, end_s: float, length_s: float) -> tuple[float, float]:
        """The mean over (end − length, end], and the share of that window that has data."""
        first, last = np.searchsorted(self.seconds, [end_s - length_s, end_s], side="right")
        if first == last:
            return math.nan, 0.0
        return float(self.values[first:last].mean()), min((last - first) * self.interval_s / length_s, 1.0)
