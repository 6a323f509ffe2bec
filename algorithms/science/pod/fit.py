"""Fit a PoD model to releases of known rate."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ...base.errors import InputError
from ...base.grid import strips
from ...base.progress import Progress, silent
from .curve import KG_H_PER_MOL_S, detection_wind
from .likelihood import MAX_U0_M_S, Problem
from .models import MAX_BOOTSTRAP, OFFSET_PREDICTORS, VARIABLES, Conditions, PodModel
from .region import likelihood_region

__all__ = ["MIN_RELEASES", "Fit", "Releases", "fit_pod", "problem_of", "resample_weights"]

MIN_RELEASES = 8
_CHUNK_VALUES = 60_000
# Beyond this the region is costly, and the bootstrap is as good.
_MAX_PROFILED = 3000
_MAX_DRAWS = 200_000_000


@dataclass(frozen=True, eq=False)
class Releases:
    """Releases with a rate above zero. `conditions` holds an array for each variable that is known."""

    rate_kg_h: np.ndarray
    detected: np.ndarray
    conditions: Conditions = Conditions()

    @property
    def known(self) -> dict[str, np.ndarray]:
        return {name: values for name in VARIABLES if (values := getattr(self.conditions, name)) is not None}

    def select(self, rows: np.ndarray) -> Releases:
        return Releases(self.rate_kg_h[rows], self.detected[rows], self.conditions.apply(lambda v: v[rows]))

    def medians(self) -> Conditions:
        return self.conditions.apply(lambda values: float(np.median(values)) if values.size else None)


@dataclass(frozen=True)
class Fit:
    model: PodModel
    nll: float  # NaN for separated releases, whose likelihood has no maximum
    releases: int
    p_value: float = math.nan  # that chance alone explains the outcomes as well

    @property
    def parameters(self) -> int:
        return 2 + (self.model.predictor in OFFSET_PREDICTORS)

    @property
    def aicc(self) -> float:
        k = self.parameters
        return 2 * self.nll + 2 * k + 2 * k * (k + 1) / (self.releases - k - 1)

    @property
    def bic(self) -> float:
        return 2 * self.nll + self.parameters * math.log(self.releases)


def problem_of(releases: Releases, predictor: str, link: str) -> Problem:
    """A wind offset needs winds that vary, and the observability model has its own link."""
    count, detections = len(releases.detected), int(releases.detected.sum())
    if count < MIN_RELEASES:
        raise InputError(f"There are too few rows: {count} usable releases, and {MIN_RELEASES} are needed. Add more.")
    if detections in (0, count):
        problem, remedy = ("no misses", "smaller") if detections else ("no detections", "larger")
        raise InputError(f"There are {problem} among the {count} releases, so no curve fits. Add {remedy} releases.")
    known = releases.known
    wind = known.pop("wind_m_s", None)
    if predictor in OFFSET_PREDICTORS and (wind is None or np.ptp(wind) == 0):
        predictor = "heuristic"
    if wind is not None and predictor not in OFFSET_PREDICTORS and not wind.all():
        raise InputError(f"The {predictor} predictor cannot take a wind of zero. Use linear, or filter those rows.")
    log_z = np.log(releases.rate_kg_h / KG_H_PER_MOL_S) - sum(np.log(values) for values in known.values())
    return Problem(log_z, wind, releases.detected, predictor, "loglogistic" if predictor == "observability" else link)


def _bracket(problem: Problem, reference_wind: float | None) -> tuple[tuple[float, float], float] | None:
    """Where some u0 parts misses from detections: the range of ln Z that the limit may be in, and such a u0."""
    t = np.linspace(problem.bounds[0, 2], problem.bounds[1, 2], 400 if problem.has_offset else 1)
    log_z, u0 = problem.x(t) + problem.centre(t)[:, None], problem.u0(t)
    low, high = log_z[:, ~problem.detected].max(axis=1), log_z[:, problem.detected].min(axis=1)
    parted = low <= high + 1e-12
    if not parted.any():
        return None
    widest = (high - low).argmax()
    # Every separating u0 fits perfectly, so the bracket at the reference wind spans them all.
    wind = np.log(detection_wind(problem.predictor, reference_wind or 1.0, u0)) + 0 * u0
    shift = wind - wind[widest]
    return (float((low + shift)[parted].min()), float((high + shift)[parted].max())), float(u0[widest])


def resample_weights(detected: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """How often each release is drawn in each resample. One without a miss or a detection is drawn again."""
    weights, chance = np.zeros((count, detected.size), np.int16), np.full(detected.size, 1 / detected.size)
    for row in weights:
        while not (row[detected].any() and row[~detected].any()):
            row[:] = rng.multinomial(detected.size, chance)
    return weights


def _p_value(problem: Problem, nll: float) -> float:
    """By the ratio of the likelihood to that of one PoD for all releases."""
    share, count = problem.detected.mean(), problem.detected.size
    flat = -count * (special.xlogy(share, share) + special.xlogy(1 - share, 1 - share))
    return float(special.chdtrc(1 + problem.has_offset, max(2 * (flat - nll), 0)))


def _with_region(model: PodModel, problem: Problem, nll: float, wanted: bool) -> PodModel:
    if not wanted or problem.detected.size > _MAX_PROFILED:
        return model
    return replace(model, region=tuple(map(tuple, likelihood_region(problem, nll).tolist())))


def fit_pod(
    releases: Releases,
    predictor: str = "linear",
    link: str = "lognormal",
    bootstrap: int = 0,
    seed: int = 0,
    reference: Conditions | None = None,
    progress: Progress = silent,
) -> Fit:
    """Fit a PoD model by maximum likelihood.

    Parameters
    ----------
    releases : Releases
        Rates in kg/h, outcomes, and the conditions that are known.
    predictor, link : str
        One of `PREDICTORS`, and one of `LINKS`.
    bootstrap, seed : int
        How many resamples to keep with the model, and their seed. With none, it gets no likelihood region either.
    reference : Conditions, optional
        Where limits are quoted; by default at the releases' medians.
    progress : callable

    Returns
    -------
    Fit
        For perfectly separated releases, its model has a bracket and no curve.

    References
    ----------
    .. [1] Ramier et al. 2026, Performance validation of the GHGSat Methane Constellation via controlled
       releases, equation 5.
    """
    if not 0 <= bootstrap <= MAX_BOOTSTRAP:
        raise InputError(f"BOOTSTRAP must be from 0 to {MAX_BOOTSTRAP}, not {bootstrap}.")
    if bootstrap * len(releases.detected) > _MAX_DRAWS:
        raise InputError(
            f"BOOTSTRAP times the number of releases is over the limit of {_MAX_DRAWS:,}. Lower BOOTSTRAP."
        )
    problem, reference = problem_of(releases, predictor, link), reference or releases.medians()
    count = len(releases.detected)
    name = f"{problem.predictor}, {problem.link}, fitted to {count} releases"
    model = PodModel(name, problem.predictor, problem.link, math.nan, math.nan, 0.0, tuple(releases.known), reference)
    spans = {"rate_kg_h": releases.rate_kg_h} | releases.known
    model = replace(model, ranges=tuple((key, float(v.min()), float(v.max())) for key, v in spans.items()))
    if np.ptp(problem.x(np.array([0.5]))) < 1e-9:
        raise InputError("All releases have the same rate and conditions, so no curve fits. Add other rates.")
    if separated := _bracket(problem, reference.wind_m_s):
        model = replace(model, bracket=separated[0], u0_m_s=separated[1])
        return Fit(_with_region(model, problem, 0.0, bootstrap > 0), math.nan, count, _p_value(problem, 0.0))

    starts = np.array([[0.0, 1.0, t] for t in ((0.02, 0.2, 0.5, 0.8) if problem.has_offset else (0.5,))])
    optima, nll = problem.minimize(starts, np.ones((len(starts), count)))
    best = optima[[nll.argmin()]]
    if best[0, 1] <= problem.bounds[0, 1]:
        raise InputError("Detections do not become likelier as the rate rises. Check DETECTED_FIELD and RATE_FIELD.")
    weights, draws = resample_weights(releases.detected, bootstrap, np.random.default_rng(seed)), []
    for resamples in strips(slice(0, bootstrap), max(_CHUNK_VALUES // count, 1)):
        progress(resamples.start / bootstrap)
        draws += problem.parameters(
            problem.minimize(best.repeat(len(weights[resamples]), 0), weights[resamples])[0]
        ).tolist()
    mu, sigma, u0 = problem.parameters(best)[0].tolist()
    fitted = replace(model, mu=mu, sigma=sigma, u0_m_s=min(u0, MAX_U0_M_S), bootstrap=tuple(map(tuple, draws)))
    least, p_value = float(nll.min()), _p_value(problem, float(nll.min()))
    fitted = _with_region(replace(fitted, explains=p_value < 0.05), problem, least, bootstrap > 0)
    return Fit(fitted, least, count, p_value)
