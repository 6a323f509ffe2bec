"""The emission distribution behind a plume catalogue (Manninen et al. 2026, section 2.7 and Table 2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.progress import Progress, silent

__all__ = ["Catalogue", "Estimate", "Population", "distribution"]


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
    low: float  # the 95 % bootstrap interval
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
    draws = []
    for done in range(bootstrap):
        progress(done / bootstrap)
        drawn = np.bincount(rng.integers(sources, size=sources), minlength=sources)[catalogue.source]
        seen = None if catalogue.other_pod is None else rng.random(rates.size) < catalogue.other_pod
        resampled = [drawn * count for count in _counts(catalogue, floor, seen).values()]
        draws.append(_shares(rates, resampled, threshold_kg_h, max(rng.normal(dispersed_kg_h, dispersed_sd_kg_h), 0)))
    low, high = np.percentile(draws, [2.5, 97.5], axis=0) if draws else np.full((2, *best.shape), np.nan)
    return [
        Population(*key, count, best[row, 0], *map(Estimate, best[row, 1:], low[row, 1:], high[row, 1:]))
        for row, (key, count) in enumerate(counts.items())
    ]
