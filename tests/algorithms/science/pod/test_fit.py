import math

import numpy as np
import pytest
from scipy import optimize, special

from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.science.pod.curve import bracket_of, detection_limit, limit_interval, probability
from plumeworks.algorithms.science.pod.diagnostics import area_under_roc, binned, convergence, roc, variants
from plumeworks.algorithms.science.pod.fit import Fit, Releases, fit_pod
from plumeworks.algorithms.science.pod.models import LINKS, OFFSET_PREDICTORS, PRESETS, Conditions
from support import plain

TRUE = PRESETS["ghgsat"]


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("predictor", OFFSET_PREDICTORS)
def test_recovers_parameters_and_agrees_with_scipy(predictor, link):
    true = PRESETS[f"ghgsat_{predictor}_{link}"]
    releases = plain.releases(20_000, 1, true)
    fit = fit_pod(releases, predictor, link)
    found = fit.model.mu, fit.model.sigma, fit.model.u0_m_s
    assert found == pytest.approx((true.mu, true.sigma, true.u0_m_s), rel=0.1)
    assert fit.nll == pytest.approx(plain.pod_by_scipy(releases, [0.5, 0.5, 1], 1, predictor, link).fun, abs=1e-3)


def test_intervals_cover_as_they_claim():
    covered = []
    for seed in range(120):
        model = fit_pod(plain.releases(125, seed), bootstrap=1, seed=seed).model
        intervals = {pod: limit_interval(model, pod, TRUE.reference) for pod in (0.1, 0.5, 0.9)}
        covered.append(
            [low <= detection_limit(TRUE, pod, TRUE.reference) <= high for pod, (low, high, _) in intervals.items()]
        )
    # Three standard errors of 120 trials.
    assert np.mean(covered, axis=0).min() > 0.89 and not np.all(covered)


@pytest.mark.parametrize("pod", [0.5, 0.9])
def test_the_likelihood_falls_by_its_due_at_each_end_of_an_interval(pod):
    releases = plain.releases(200, 3)
    fit = fit_pod(releases, bootstrap=1, reference=TRUE.reference)

    def profile(limit_kg_h):
        def nll(free):
            sigma, u0 = np.exp(free)
            mu = math.log(limit_kg_h / (57.744 * (3 + u0) * 0.007 * 27)) - sigma * special.ndtri(pod)
            return plain.pod_nll(releases, (mu, sigma, u0))

        return optimize.minimize(nll, np.log([fit.model.sigma, fit.model.u0_m_s]), method="Nelder-Mead").fun

    drops = [profile(end) - fit.nll for end in limit_interval(fit.model, pod, TRUE.reference)[:2]]
    assert drops == pytest.approx([2, 2], abs=0.12)


def test_twelve_releases_are_covered_whether_or_not_they_are_separated():
    rng, covered = np.random.default_rng(1), {True: [], False: []}
    for _ in range(200):
        rates = np.exp(rng.uniform(np.log(30), np.log(500), 12))
        if 0 < (seen := rng.random(12) < special.ndtr(np.log(rates / 100) / 0.3)).sum() < 12:
            model = fit_pod(Releases(rates, seen), bootstrap=1).model
            low, high, _ = limit_interval(model, 0.5, Conditions())
            covered[bool(model.bracket)].append(not (low > 100 or high < 100))
    assert all(len(held) > 50 and np.mean(held) > 0.86 for held in covered.values())


def test_the_bootstrap_is_seeded():
    first, again, other = (fit_pod(plain.releases(60, 0), bootstrap=20, seed=seed).model for seed in (1, 1, 2))
    assert first == again != other


def test_the_true_variables_win_the_comparison():
    fits = variants(plain.releases(1500, 2), TRUE.reference)
    assert len(fits) == 4 * 2 + 4 * 8
    assert {"wind_m_s", "noise_mol_m2"} <= set(fits[0].model.variables) and fits[0].model.predictor != "heuristic"
    assert fits[0].aicc == pytest.approx(2 * fits[0].nll + 6 + 24 / 1496)
    assert fits[0].bic == pytest.approx(2 * fits[0].nll + 3 * np.log(1500))


def test_separation_by_rate_and_wind_together_gives_a_bracket_and_no_curve():
    wind, rate = np.tile([1.0, 3, 6], 6), np.repeat([20.0, 40, 70, 110, 170, 260], 3)
    model = fit_pod(Releases(rate, rate > 25 * (wind + 1), Conditions(wind)), bootstrap=100).model
    (low, high), (lower, higher, _) = bracket_of(model, model.reference), limit_interval(model, 0.5, model.reference)
    assert 70 <= low < 100 < high <= 110.001 and lower < low and high < higher and not model.bootstrap
    with pytest.raises(InputError, match="separated"):
        probability(model, 100, model.reference)


@pytest.mark.parametrize(
    ("detected", "message"),
    [
        ([0, 1, 1], "too few"),
        ([1] * 12, "no misses"),
        ([0] * 12, "no detections"),
        ([1] * 5 + [0, 1] + [0] * 5, "likelier"),
    ],
)
def test_what_cannot_be_fitted(detected, message):
    with pytest.raises(InputError, match=message):
        fit_pod(Releases(10.0 + np.arange(len(detected)), np.array(detected, bool)))


def test_roc():
    score, detected = np.array([1, 2, 3, 3, 5.0]), np.array([0, 1, 0, 1, 1], bool)
    misses, hits = roc(score, detected)
    assert area_under_roc(score, detected) == 4.5 / 6 == pytest.approx(np.diff(misses) @ (hits[1:] + hits[:-1]) / 2)


def test_the_information_criteria_by_hand():
    plain, offset = (Fit(PRESETS[f"ghgsat_{name}_lognormal"], 10.0, 20) for name in ("heuristic", "linear"))
    assert (plain.aicc, offset.aicc) == pytest.approx((24 + 12 / 17, 26 + 24 / 16))
    assert (plain.bic, offset.bic) == pytest.approx((20 + 2 * math.log(20), 20 + 3 * math.log(20)))


def test_bins_by_hand():
    found = binned(np.array([1, 2, 3, 7, 9.0]), np.array([0, 0, 1, 1, 1], bool), np.array([0, 4, 6, 10]))
    assert found == pytest.approx(np.array([[2, 1 / 3, (0.24 / 3) ** 0.5], [8, 1, (0.1875 / 2) ** 0.5]]))


def test_a_bracket_by_rate_alone_is_the_two_rates_around_the_limit():
    rates = np.array([5.0, 8, 12, 20, 35, 50, 90, 200])
    model = fit_pod(Releases(rates, rates > 30, Conditions(np.full(8, 4.0)))).model
    assert limit_interval(model, 0.5, model.reference)[:2] == pytest.approx((20, 35))


def test_convergence_ends_with_all_releases():
    releases = plain.releases(60, 0)
    fits = list(convergence(releases, np.arange(60.0) // 20, TRUE, 0))
    assert [(time, fit.releases) for time, fit in fits][-2:] == [(1, 40), (2, 60)]
