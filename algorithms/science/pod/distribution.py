"""The emission distribution behind a plume catalogue (Manninen et al. 2026, section 2.7 and Table 2)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...base.progress import Progress, silent

__all__ = ["MIN_TAIL_SOURCES", "Catalogue", "Estimate", "Population", "distribution", "peak_of", "tail_index"]

MIN_TAIL_SOURCES = 12
_LIGHT_TAIL, _LEAST_INDEX = 5.0, 1.05


@dataclass(frozen=True, eq=False)
class Catalogue:
    rate_kg_h: np.ndarray
    source: np.ndarray  # numbered from 0; the bootstrap draws whole sources
    weight: np.ndarray  # for persistence; 1 in the steady state
    pod: np.ndarray | None = None
    other_pod: np.ndarray | None = None  # another instrument's, for the same plumes


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float  # the 95 % interval
    high: float


@dataclass(frozen=True, eq=False)
class Population:
    """One row of Table 2. `counts` says how many plumes each one in the catalogue stands for."""

    instrument: str
    weighted: bool
    counts: np.ndarray
    total_kg_h: float  # with the dispersed emissions
    plumes_kg_h: Estimate
    below: Estimate
    above: Estimate
    dispersed: Estimate


class _Tail:
    """A resample never holds a source larger than the largest seen, and so misses how far a heavy tail reaches.

    Here the largest sources follow a Pareto law instead, whose index is as uncertain as they leave it.
    """

    def __init__(self, totals: np.ndarray) -> None:
        order, count = np.argsort(-totals), round(totals.size**0.7)
        self._top, self._edge = order[:count], totals[order[min(count, totals.size - 1)]]
        self._totals = totals[self._top]
        usable = totals.size >= MIN_TAIL_SOURCES and self._edge > 0
        self._log_sum = float(np.log(self._totals / self._edge).sum()) if usable else 0.0

    @property
    def index(self) -> float:
        """Hill's estimate. Under 2 the variance has no bound, and under 1 the mean."""
        return self._top.size / self._log_sum if self._log_sum else math.inf

    def applied(self, drawn: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """How often each source counts in a resample."""
        if self.index > _LIGHT_TAIL:
            return drawn
        index = max(rng.gamma(self._top.size) / self._log_sum, _LEAST_INDEX)
        counts = drawn.astype(float)
        counts[self._top] = drawn[self._top].mean() * self._edge * index / (index - 1) / self._totals.mean()
        return counts


def _counts(catalogue: Catalogue, floor: float, seen: np.ndarray | None) -> dict[tuple[str, bool], np.ndarray]:
    """`seen` says which plumes the other instrument detects, or with what probability."""
    counts = {("catalogue", False): catalogue.weight}
    population = catalogue.weight
    if catalogue.pod is not None:
        counts["catalogue", True] = population = catalogue.weight / np.maximum(catalogue.pod, floor)
    if catalogue.other_pod is not None and seen is not None:
        counts["other", False] = population * seen
        counts["other", True] = population * seen / np.maximum(catalogue.other_pod, floor)
    return counts


def _shares(rates: np.ndarray, counts: list[np.ndarray], threshold: float, dispersed: float) -> np.ndarray:
    """Rows of (total, plumes, below, above, dispersed).

    What an instrument misses counts as dispersed, so weighting moves emissions out of that share. The total
    grows only once that share is used up.
    """
    below, above = (np.array(counts) @ (rates * side) for side in (rates <= threshold, rates > threshold))
    plumes = below + above
    total = np.maximum(plumes[0] + dispersed, plumes)
    return np.column_stack([total, plumes, below / total, above / total, 1 - plumes / total])


def distribution(
    catalogue: Catalogue,
    threshold_kg_h: float,
    floor: float,
    dispersed_kg_h: float = 0.0,
    dispersed_sd_kg_h: float = 0.0,
    bootstrap: int = 1000,
    seed: int = 0,
    progress: Progress = silent,
) -> list[Population]:
    """The emissions behind a catalogue, with and without weighting by 1 / PoD.

    Parameters
    ----------
    catalogue : Catalogue
    threshold_kg_h : float
        Parts small sources from large ones.
    floor : float
        The least PoD that a plume is weighted by.
    dispersed_kg_h, dispersed_sd_kg_h : float
        The region's emissions outside plumes, and their 1σ error.
    bootstrap, seed : int
        Resamples of whole sources, and their seed.
    progress : callable

    Returns
    -------
    list of Population
        The catalogue as it is first.

    References
    ----------
    .. [1] Manninen et al. 2026, Probabilities of Detection of Methane Plumes by Remote Sensing and Implications
       for Inferred Emissions Distributions, section 2.7 and Table 2.
    """
    rates, rng, sources = catalogue.rate_kg_h, np.random.default_rng(seed), catalogue.source.max() + 1
    counts = _counts(catalogue, floor, catalogue.other_pod)
    best = _shares(rates, list(counts.values()), threshold_kg_h, dispersed_kg_h)
    draws, tail = [], _Tail(np.bincount(catalogue.source, rates * catalogue.weight))
    for done in range(bootstrap):
        progress(done / bootstrap)
        drawn = np.bincount(rng.integers(sources, size=sources), minlength=sources)
        seen = None if catalogue.other_pod is None else rng.random(rates.size) < catalogue.other_pod
        each, dispersed = (
            _counts(catalogue, floor, seen).values(),
            max(rng.normal(dispersed_kg_h, dispersed_sd_kg_h), 0),
        )
        resamples = ([times[catalogue.source] * count for count in each] for times in (drawn, tail.applied(drawn, rng)))
        draws.append([_shares(rates, resampled, threshold_kg_h, dispersed) for resampled in resamples])
    # The wider of the plain resamples and those with the tail's law.
    ends = np.percentile(draws, [2.5, 97.5], axis=0) if draws else np.full((2, 1, *best.shape), np.nan)
    low, high = ends[0].min(axis=0), ends[1].max(axis=0)
    return [
        Population(*key, count, best[row, 0], *map(Estimate, best[row, 1:], low[row, 1:], high[row, 1:]))
        for row, (key, count) in enumerate(counts.items())
    ]


def tail_index(catalogue: Catalogue) -> float:
    """Of the Pareto law of the largest sources."""
    return _Tail(np.bincount(catalogue.source, catalogue.rate_kg_h * catalogue.weight)).index


def peak_of(rate_kg_h: np.ndarray) -> float:
    """The most common rate on a logarithmic scale.

    Smaller emitters are ever more numerous, so where their count turns down, the instrument has begun to miss them.

    Parameters
    ----------
    rate_kg_h : (plumes,) ndarray

    Returns
    -------
    float
        In kg/h; NaN for under 30 plumes.

    References
    ----------
    .. [1] Carbon Mapper 2026, L3/L4 Algorithm Theoretical Basis Document 3.0.1, section 7.3.
    """
    logs = np.log(rate_kg_h)
    if logs.size < 30 or not np.ptp(logs):
        return math.nan
    counts, edges = np.histogram(logs, 400)
    # Silverman's width.
    width = 0.9 * (min(logs.std(), np.ptp(np.percentile(logs, [25, 75])) / 1.34) or logs.std()) * logs.size**-0.2
    best = ndimage.gaussian_filter1d(counts.astype(float), width / (edges[1] - edges[0]), mode="constant").argmax()
    return math.exp(edges[best : best + 2].mean())
