from dataclasses import replace

import numpy as np
import pytest

from plumeworks.algorithms.science.retrieval.hyperspectral.filter_options import Hyperspectral
from plumeworks.algorithms.science.retrieval.hyperspectral.flight_line import filter_segment
from plumeworks.algorithms.science.retrieval.hyperspectral.matched_filter import (
    apply_filter,
    fit_filter,
    unit_absorption,
)
from support import plain, radiance

METHODS = ["matched", "lognormal", "sparse", "fit"]
CUBE = radiance.with_patch(800, 12)
ABSORPTION = unit_absorption(radiance.segment(CUBE).log_t[0])


def filtered(cube, method="matched", segment=radiance.segment, **settings):
    return filter_segment(segment(cube), Hyperspectral(method, **settings))[:2]


def test_one_pass_equals_the_plain_filter():
    columns = CUBE.swapaxes(0, 1).astype(float)
    one_pass = apply_filter(columns, fit_filter(columns, np.ones((12, 800), bool), ABSORPTION, 0), ABSORPTION)[0]
    assert np.allclose(one_pass.T, plain.classic_filter(CUBE, ABSORPTION), atol=0.05)


def test_sparse_equals_the_published_loop():
    expected = np.transpose([plain.sparse_filter(CUBE[:, n].astype(float), ABSORPTION) for n in range(12)])
    assert expected[40:48, 5:10].min() > 1500
    # Ours takes its products in float32. One iteration fewer would be off by hundreds.
    assert np.allclose(filtered(CUBE, "sparse", shrinkage=0)[0], expected, atol=0.3)


def test_sparse_equals_the_published_loop_on_real_spectra(shared):
    cube, nm = radiance.aviris(shared, 2122, 2488)
    cube = cube[..., (cube > 0).all(axis=(0, 1))]
    nm, cube = nm[: cube.shape[2]], cube.reshape(-1, 1, cube.shape[2])
    segment = radiance.segment(cube, nm, 5.7)
    expected = plain.sparse_filter(cube[:, 0].astype(float), unit_absorption(segment.log_t[0]))
    found = filter_segment(segment, Hyperspectral("sparse", shrinkage=0, screen=False))[0, :, 0]
    assert expected.max() > 300 and np.allclose(found, expected, atol=0.3)


@pytest.fixture(scope="module")
def real(shared):
    cube, nm = radiance.aviris(shared, 2122, 2488)

    def retrieve(truth, method):
        laid = radiance.absorb(cube, truth, radiance.responses(nm, 5.7))
        return filtered(laid, method, lambda cube: radiance.segment(cube, nm, 5.7))

    return retrieve


@pytest.mark.parametrize(
    ("method", "ppm_m"),
    [("matched", 1000), ("matched", 16000), ("lognormal", 8000), ("fit", 2000), ("fit", 8000), ("fit", 16000)],
)
@pytest.mark.parametrize("patch", [np.s_[3:8, 3:8], np.s_[17:22, 20:25], np.s_[2:22, 7:9], np.s_[:10, :15]])
def test_plumes_in_real_spectra(real, method, ppm_m, patch):
    truth = np.zeros((25, 30))
    truth[patch] = ppm_m
    assert real(truth, method)[0][patch].mean() == pytest.approx(ppm_m, rel=0.1)


@pytest.mark.parametrize("method", ["matched", "lognormal", "fit"])
def test_the_error_band_matches_the_scatter(real, method):
    for values, sigma in (real(np.zeros((25, 30)), method), filtered(CUBE, method)[:, 100:]):
        assert np.median(sigma) == pytest.approx(values.std(), rel=0.3)


def test_a_long_plume_reads_as_a_short_one_where_the_plain_filter_fails(shared):
    cube, nm = radiance.aviris(shared, 2122, 2488)
    column, readings = cube.reshape(750, 1, -1), []
    segment = radiance.segment(column, nm, 5.7)
    for length in (6, 94):
        truth = np.zeros((750, 1))
        truth[300 : 300 + length] = 2000
        laid = radiance.absorb(column, truth, radiance.responses(nm, 5.7))
        ours = filter_segment(replace(segment, radiance=laid), Hyperspectral())[0]
        readings.append(
            [found[truth > 0].mean() for found in (ours, plain.classic_filter(laid, unit_absorption(segment.log_t[0])))]
        )
    ours, plain_filter = np.divide(*readings[::-1])
    assert ours > 0.9 > plain_filter


def test_albedo_does_not_scale_the_result():
    cube = CUBE.copy()
    cube[40:44] *= 0.4
    values, sigma = filtered(cube)
    assert values[40:44, 5:10].mean() == pytest.approx(3000, rel=0.06)
    assert sigma[40:44, :5].mean() > 1.5 * sigma[50:, :5].mean()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e6])
def test_a_bad_value_costs_its_pixel_as_if_that_were_deleted(method, bad):
    cube = CUBE.copy()
    cube[799, 6, 17] = bad
    values = filtered(cube, method)[0]
    assert np.argwhere(np.isnan(values)).tolist() == [[799, 6]]
    assert np.allclose(values[:799, 6], filtered(CUBE[:799], method)[0][:, 6], atol=40)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dead", [np.nan, 0.7])
@pytest.mark.parametrize("lines", [800, 120])
def test_a_dead_band_costs_that_band_in_that_column(method, dead, lines):
    cube = CUBE[:lines].copy()
    cube[:, 6, 24] = dead
    values, whole = filtered(cube, method)[0], filtered(CUBE[:lines], method)[0]
    assert np.isfinite(values).all()
    assert values[40:48, 6].mean() == pytest.approx(whole[40:48, 6].mean(), rel=0.05)
    assert lines < 800 or np.array_equal(np.delete(values, 6, 1), np.delete(whole, 6, 1))


@pytest.mark.parametrize("method", METHODS)
def test_stripes_and_an_empty_column_cost_only_themselves(method):
    cube = CUBE.copy()
    cube[200:260], cube[:, 2] = np.nan, np.nan
    assert np.array_equal(np.isnan(filtered(cube, method)[0]), np.isnan(cube[..., 0]))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sources", [[21], [21, 23]])
def test_a_singular_covariance_from_a_filled_in_band(method, sources):
    cube = CUBE.copy()
    cube[..., 22] = cube[..., sources].mean(axis=2)
    values = filtered(cube, method)[0]
    assert np.isfinite(values).all() and values[40:48, 5:10].mean() == pytest.approx(3000, rel=0.15)


def test_flares_sea_and_saturation_stay_out_of_the_statistics():
    cube, screened = CUBE.copy(), np.zeros(CUBE.shape[:2], bool)
    cube[100:103] += np.linspace(0.5, 4, 50, dtype="f4")
    cube[560:] = 0.01 + np.random.default_rng(0).normal(0, 0.001, cube[560:].shape)
    cube[300:302] = np.minimum(4 * cube[300:302], 2.5)
    screened[100:103] = screened[560:] = screened[300:302] = True
    values = filtered(cube)[0]
    assert np.array_equal(np.isnan(values), screened)
    assert values[40:48, 5:10].mean() == pytest.approx(3000, rel=0.05)
    assert np.nanmax(values[50:]) < 6 * filtered(CUBE)[0][50:].std()


def test_threads_do_not_change_the_result():
    cube = radiance.surface(600, 80)
    assert np.array_equal(filtered(cube, threads=1), filtered(cube, threads=3))


@pytest.mark.parametrize("method", ["matched", "lognormal", "fit"])
@pytest.mark.parametrize("share", [0.35, 0.45])
def test_a_plume_along_much_of_a_column(shared, method, share):
    cube, nm = radiance.aviris(shared, 2122, 2488)
    truth = np.zeros((750, 1))
    truth[200 : 200 + int(750 * share)] = 3000
    laid = radiance.absorb(cube.reshape(750, 1, -1), truth, radiance.responses(nm, 5.7))
    values = filtered(laid, method, lambda cube: radiance.segment(cube, nm, 5.7))[0]
    assert values[truth > 0].mean() == pytest.approx(3000, rel=0.05)
