"""Our own limit, held against plumes that it knows nothing of."""

from dataclasses import replace

import numpy as np
import pytest
from affine import Affine
from scipy import ndimage

from plumeworks.algorithms.workflows.plumes.analysis import analyze_all, mask_all, quantify_all
from plumeworks.algorithms.workflows.plumes.settings import Settings
from support import scenes
from support.les import Snapshot


def row(values, wind=3.0, settings=None, **scene):
    origin = scenes.origin(wind_m_s=wind, wind_from_deg=270.0)
    return analyze_all(scenes.source_of(values, **scene), [origin], settings or Settings())[0]


@pytest.mark.parametrize("method", ["massbalance", "carbonmapper"])
def test_les_plumes_are_found_nine_times_in_ten_at_it(shared, method):
    rng, found = np.random.default_rng(5), []
    for seed in range(30):
        ground = 3 * ndimage.gaussian_filter(scenes.noise(160, seed), 0.84)
        snapshot = Snapshot.draw(shared, "BDFHJ"[seed % 5], rng)
        limit = row(ground, snapshot.wind_m_s, Settings(method=method)).q90_kg_h
        plume = snapshot.laid(limit, 30, 270, scenes.SOURCE, scenes.SHAPE)
        settings = Settings(method=method, pod_preset="none")
        found.append([bool(row(ground + k * plume, snapshot.wind_m_s, settings).rate_kg_h) for k in (1, 0.4)])
    at_limit, below = np.mean(found, axis=0)
    assert at_limit >= 0.8 and below <= 0.35


def test_it_follows_the_noise_the_gas_and_the_wind_but_outlasts_a_calm():
    ground = scenes.noise()
    usual = row(ground, settings=Settings(method="ghgsat"))
    assert usual.pod_model == "plumeworks" and row(3 * ground).q90_kg_h == pytest.approx(3 * usual.q90_kg_h, rel=0.02)
    co2 = row(ground, settings=Settings(method="ghgsat"), gas="co2")
    assert co2.q90_kg_h == pytest.approx(usual.q90_kg_h * 44.01 / 16.04, rel=0.02)
    assert 1.5 < row(ground, 8).q90_kg_h / usual.q90_kg_h < 3 and 0.2 < row(ground, 0.1).q90_kg_h / usual.q90_kg_h < 0.7
    assert "needs the wind" in row(ground, None).message


@pytest.mark.parametrize("order", [0, 1])
def test_it_holds_in_a_scene_that_was_resampled_to_finer_pixels(order):
    def finer(values, **settings):
        resampled = ndimage.zoom(values, 3, order=order, grid_mode=True, mode="nearest")
        return row(resampled, settings=Settings(**settings), transform=scenes.TRANSFORM * Affine.scale(1 / 3))

    grounds = [scenes.noise(seed=seed) for seed in range(8)]
    plume = scenes.plume(np.median([finer(ground).q90_kg_h for ground in grounds]))
    found = [[bool(finer(ground + k * plume, pod_preset="none").rate_kg_h) for k in (1, 0.3)] for ground in grounds]
    assert np.sum(found, axis=0)[0] >= 7 and np.sum(found, axis=0)[1] <= 2


def test_clutter_raises_it_and_gas_just_under_it_does_not_lower_it():
    ground, rng = scenes.noise(), np.random.default_rng(1)
    usual = row(ground).q90_kg_h
    pads = 9000 * ndimage.gaussian_filter(rng.choice([-1.0, 0, 1], scenes.SHAPE, p=[0.002, 0.996, 0.002]), 1.5)
    pads[70:90, 50:70] = 0
    assert row(ground + pads).q90_kg_h > 1.5 * usual
    faint = row(ground + scenes.plume(0.2 * usual))
    assert faint.status == "no_plume" and faint.q90_kg_h > 0.65 * usual


def test_a_later_step_uses_the_test_that_the_row_was_searched_with():
    source, strict = scenes.source_of(scenes.noise()), Settings(min_snr=40)
    (masked,) = mask_all(source, [scenes.origin()], strict)
    (later,), (at_once,) = quantify_all(source, [masked], Settings()), analyze_all(source, [scenes.origin()], strict)
    (lax,) = quantify_all(source, [replace(masked, settings="{}")], Settings())
    assert later.q90_kg_h == at_once.q90_kg_h > 1.5 * lax.q90_kg_h
