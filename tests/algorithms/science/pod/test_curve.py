import csv
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.science.pod.curve import (
    detection_limit,
    detection_wind,
    limit_interval,
    probability,
    psf_resolution_m,
)
from plumeworks.algorithms.science.pod.models import LIMITS, PRESETS, Conditions, PodModel
from plumeworks.algorithms.science.pod.scene_noise import pod_noise

MEDIAN = Conditions(3, 0.007, 27)


def test_the_eight_presets_give_table_4(shared):
    rows = list(csv.DictReader((shared / "papers" / "ghgsat_table4.csv").read_text().splitlines()))
    assert len(rows) == 8
    for row in rows:
        limits = [detection_limit(PRESETS[f"ghgsat_{row['predictor']}_{row['link']}"], p, MEDIAN) for p in (0.5, 0.9)]
        assert limits == pytest.approx([float(row["q50_kg_h"]), float(row["q90_kg_h"])], abs=0.3)


def test_methaneairs_logistic_in_its_own_units():
    observability = math.log(200 / 3600 / 5.7286e-6 / (10 * 35 * 5))
    found = probability(PRESETS["methaneair_divergence"], 200, Conditions(5, 35 * 8 * 4.4643e-5, 10))
    assert found == pytest.approx(1 / (1 + math.exp(1.62 - 1.52 * observability)), rel=1e-4)


@pytest.mark.parametrize("name", PRESETS)
def test_the_limit_inverts_the_probability(name):
    assert probability(PRESETS[name], detection_limit(PRESETS[name], 0.8, MEDIAN), MEDIAN) == pytest.approx(0.8)


@pytest.mark.parametrize(("wind", "spread"), [(0, 2), (3, 2), (8, 0.01)])
def test_the_rice_mean_is_that_of_a_noisy_vector(wind, spread):
    east, north = np.random.default_rng(0).normal(0, spread, (2, 200_000))
    assert detection_wind("rice", wind, spread) == pytest.approx(np.hypot(wind + east, north).mean(), rel=0.005)


def test_a_missing_condition_is_named():
    with pytest.raises(InputError, match="needs the noise"):
        detection_limit(PRESETS["ghgsat"], 0.5, Conditions(3, None, 27))


@pytest.mark.parametrize(("name", "intercept", "slope"), [("methaneair_wavelet", -2.26, 3.44), ("insightm", 1.18, 9.9)])
@pytest.mark.parametrize("z", [0.8, 2.0])
def test_table_a1_of_the_methaneair_paper(name, intercept, slope, z):
    found = probability(PRESETS[name], z * 57.744 * 5 * 0.01 * 10, Conditions(5, 0.01, 10))
    assert special.logit(found) == pytest.approx(intercept + slope * math.log(z))


def test_the_interval_of_a_limit_by_hand():
    draws = tuple((mu, 0.5, 1.0) for mu in np.linspace(0, 2, 201) ** 2)
    model = PodModel("m", "linear", "lognormal", 1.0, 0.5, 1.0, ("wind_m_s",), bootstrap=draws)
    low, high, sd = limit_interval(model, 0.8413447, Conditions(2.0))
    unit = 57.744 * 3 * math.exp(0.5)
    assert (low, high) == pytest.approx((unit * math.exp(2 - 1.95**2), unit * math.exp(2 - 0.05**2)), rel=1e-4)
    assert sd == pytest.approx(unit * np.exp([mu for mu, _, _ in draws]).std(), rel=1e-4)
    assert limit_interval(replace(model, bootstrap=()), 0.5, Conditions(2.0)) is None


@pytest.mark.parametrize(
    ("conditions", "words"), [(Conditions(3, -1, 27), "negative"), (Conditions(3, 0.007, 0), "above zero")]
)
def test_an_impossible_condition_is_refused(conditions, words):
    with pytest.raises(InputError, match=words):
        detection_limit(PRESETS["ghgsat"], 0.5, conditions)


def test_the_resolution_stretches_off_nadir():
    assert psf_resolution_m(1.2, 600e3, 25e-6, 0.75, 60) == pytest.approx(48)


def test_the_noise_measures():
    values = np.random.default_rng(0).normal(0, 100, 50_000)
    stated = np.where(np.arange(values.size) % 2, 100.0, 300)
    found = [
        pod_noise(values, None, "sigma"),
        pod_noise(values, stated, "sigma"),
        pod_noise(values, stated / 10, "sigma"),
    ]
    assert [*found, pod_noise(values, stated, "lowest_decile")] == pytest.approx([100, 200, 100, 41.1], rel=0.03)
    assert math.isnan(pod_noise(values[:20], None, "sigma"))


def test_an_end_that_the_releases_leave_open_is_empty():
    ghgsat = PRESETS["ghgsat"]
    model = replace(ghgsat, region=((ghgsat.mu - 0.1, ghgsat.sigma, ghgsat.u0_m_s), (ghgsat.mu, 20, ghgsat.u0_m_s)))
    low, high, sd = limit_interval(model, 0.9, ghgsat.reference)
    assert low == pytest.approx(139.3 * math.exp(-0.1), abs=0.3) and math.isnan(high) and math.isnan(sd)


def test_the_limits_and_where_ghgsat_quotes_them():
    assert {name: round(100 * pod) for name, pod in LIMITS.items()} == {"Q10": 10, "Q50": 50, "Q90": 90}
    assert PRESETS["ghgsat"].reference == MEDIAN
