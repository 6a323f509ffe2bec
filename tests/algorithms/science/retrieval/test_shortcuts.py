"""The filter's fast paths give what the plain ways give."""

import numpy as np
import pytest

from plumeworks.algorithms.science.retrieval.absorption import CURVE_PPM_M, Curve
from plumeworks.algorithms.science.retrieval.hyperspectral.inversion import invert_each
from plumeworks.algorithms.science.retrieval.hyperspectral.moments import moments, sums_of, sums_without


def test_inverting_many_curves_equals_inverting_each():
    saturating = [scale * np.log1p(CURVE_PPM_M / scale) for scale in (20_000, 90_000)]
    response = np.array([*saturating, CURVE_PPM_M - CURVE_PPM_M**2 / 2400, CURVE_PPM_M * np.nan])
    signal = np.tile(np.r_[np.linspace(-3000, 3000, 241), 40_000, np.nan], (4, 1)).astype("f4")
    ppm_m, gain = invert_each(signal, response)
    for row, curve in enumerate(map(Curve.of, response[:3])):
        assert ppm_m[row] == pytest.approx(curve.invert(signal[row]), rel=1e-6, abs=0.002, nan_ok=True)
        assert gain[row] == pytest.approx(curve.gain(signal[row]), rel=1e-6, nan_ok=True)
    assert np.isnan(ppm_m[3]).all() and np.isnan(gain[3]).all()


@pytest.mark.parametrize("bands", [9, 10])
@pytest.mark.parametrize("brightness", [1, 1e7])
def test_taking_spectra_out_of_the_sums_equals_leaving_them_out(bands, brightness):
    x = np.random.default_rng(0).normal(5, 0.1, (300, bands)).astype("f4")
    use, left_out = np.arange(300) >= 20, np.arange(300) >= 290
    x[left_out] *= brightness
    count, mean, covariance = moments(sums_without(sums_of(x[None], use[None])[0], x, use, left_out)[None])
    kept = x[20:290].astype(float)
    assert count == [270] and mean[0] == pytest.approx(kept.mean(axis=0), rel=1e-12)
    assert covariance[0] == pytest.approx(np.cov(kept.T, bias=True), abs=1e-12)
