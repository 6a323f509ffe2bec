import csv
import math

import numpy as np
import pytest

from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.science.pod.curve import detection_limit, detection_wind, probability
from plumeworks.algorithms.science.pod.models import PRESETS, Conditions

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
