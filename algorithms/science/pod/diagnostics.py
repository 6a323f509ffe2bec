"""How good a PoD fit is: against other variants, over time, and as a classifier."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.stats import rankdata

from ...base.errors import InputError
from .fit import Fit, Releases, fit_pod
from .models import LINKS, OFFSET_PREDICTORS, Conditions, PodModel

__all__ = ["area_under_roc", "binned", "convergence", "roc", "variants"]

_DATES = 15
_CONVERGENCE_BOOTSTRAP = 100


def variants(releases: Releases, reference: Conditions) -> list[Fit]:
    """Every subset of the variables with every predictor and link that fits, best AICc first.

    Separated variants, whose likelihood is perfect only by chance of the sample, come last.
    """
    known, fits = releases.known, []
    for size in range(len(known) + 1):
        for names in itertools.combinations(known, size):
            subset = replace(releases, conditions=Conditions(**{name: known[name] for name in names}))
            offsets = OFFSET_PREDICTORS if "wind_m_s" in names and np.ptp(known["wind_m_s"]) else ()
            for predictor, link in itertools.product(("heuristic", *offsets), LINKS):
                with suppress(InputError):
                    fits.append(fit_pod(subset, predictor, link, reference=reference))
    return sorted(fits, key=lambda fit: np.inf if fit.model.bracket else fit.aicc)


def convergence(releases: Releases, seconds: np.ndarray, model: PodModel, seed: int) -> Iterator[tuple[float, Fit]]:
    """Fits to the releases up to a series of times, from when a curve first fits."""
    times = np.unique(seconds[np.isfinite(seconds)])
    for time in np.unique(times[np.linspace(0, times.size - 1, _DATES).round().astype(int)]) if times.size else ():
        with suppress(InputError):
            earlier = releases.select(seconds <= time)
            fit = fit_pod(earlier, model.predictor, model.link, _CONVERGENCE_BOOTSTRAP, seed, model.reference)
            if fit.model.explains and not fit.model.bracket:
                yield float(time), fit


def roc(score: np.ndarray, detected: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The shares of misses and of detections that each falling threshold of the score takes for detections."""
    cuts = np.append(np.inf, np.unique(score)[::-1])
    misses, hits = (1 - np.searchsorted(np.sort(s), cuts) / s.size for s in (score[~detected], score[detected]))
    return misses, hits


def area_under_roc(score: np.ndarray, detected: np.ndarray) -> float:
    hits, misses = detected.sum(), (~detected).sum()
    return float((rankdata(score)[detected].sum() - hits * (hits + 1) / 2) / (hits * misses))


def binned(value: np.ndarray, detected: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Rows of (mean value, share detected, its standard error) for the bins that hold releases."""
    bins = np.digitize(value, edges[1:-1])
    groups = [(value[bins == n], detected[bins == n]) for n in np.unique(bins)]
    # One added success and failure keep the error of an all-or-nothing bin above zero.
    rates = [(hits.sum() + 1) / (hits.size + 2) for _, hits in groups]
    return np.array([(v.mean(), h.mean(), np.sqrt(p * (1 - p) / h.size)) for (v, h), p in zip(groups, rates)])
