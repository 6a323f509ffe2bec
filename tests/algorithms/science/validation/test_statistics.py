import numpy as np
import pytest

from plumeworks.algorithms.science.time_series import Log
from plumeworks.algorithms.science.validation.calibration import fit_effective_wind
from plumeworks.algorithms.science.validation.matching import Averaging, classify, window_means
from plumeworks.algorithms.science.validation.parity import parity


def test_parity_by_hand():
    found = parity(np.array([100.0, 100, 200, 400]), np.array([10.0, 140, 380, 400]), np.array([50.0, 50, 50, np.nan]))
    assert found["slope_origin"] == pytest.approx(251_000 / 220_000)
    assert found["geometric_mean"] == pytest.approx((0.1 * 1.4 * 1.9) ** 0.25) == pytest.approx(10 ** found["log_mean"])
    assert (found["within_50"], found["within_factor_2"]) == (0.5, 0.75)
    assert (found["coverage_1sd"], found["coverage_2sd"]) == pytest.approx((1 / 3, 2 / 3))


def test_cross_validation_equals_refitting_without_each_release():
    rng = np.random.default_rng(0)
    wind = rng.uniform(1, 8, 20)
    ueff = 0.41 * wind + 0.6 + rng.normal(0, 0.2, 20)
    held_out = [np.polyval(np.polyfit(np.delete(wind, n), np.delete(ueff, n), 1), wind[n]) for n in range(20)]
    assert fit_effective_wind(wind, ueff).cv_error == pytest.approx(np.sqrt(np.mean((held_out / ueff - 1) ** 2)))


def test_a_window_ends_at_the_overpass_and_a_gap_empties_it():
    seconds = np.r_[0:1000, 1200:2000].astype(float)
    means, coverage = window_means(
        Log.of(seconds[::-1], seconds[::-1]), np.array([600, 1300, np.nan]), Averaging(), "meter"
    )
    assert np.array_equal(means, [450.5, np.nan, np.nan], equal_nan=True)
    assert coverage == pytest.approx([1, 101 / 300, 0])


def test_outcomes():
    assert classify(np.array([5, 5, 0, 0, np.nan]), np.array([1.0, 0, 1, 0, 1])) == ["TP", "FN", "FP", "TN", None]


def test_r2_through_zero_by_hand():
    # The slope is 17/14, which leaves squares of 5/14 against 14/3 about the mean.
    assert parity(np.array([1.0, 2, 3]), np.array([1.0, 2, 4]))["r2_origin"] == pytest.approx(1 - 5 / 14 / (14 / 3))


def test_a_calibrations_scatter_covers_light_and_strong_winds_alike():
    rng = np.random.default_rng(0)
    wind = rng.uniform(1, 9, 3000)
    ueff = (0.4 * wind + 0.5) * rng.normal(1, 0.2, wind.size)
    line = fit_effective_wind(wind, ueff).line
    covered = abs(ueff / line.effective_wind(wind) - 1) <= line.relative_scatter
    assert [covered[wind < 2].mean(), covered[wind > 7].mean()] == pytest.approx([0.683, 0.683], abs=0.05)
