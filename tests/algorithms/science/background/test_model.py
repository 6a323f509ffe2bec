from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage, stats

from plumeworks.algorithms.science.background.elsewhere import sd_of_sum, tail_of
from plumeworks.algorithms.science.background.model import background_around
from plumeworks.algorithms.science.background.survey import background_across
from support import scenes

ROWS, COLS = np.indices(scenes.SHAPE)
each_model = pytest.mark.parametrize(
    "model", [lambda scene: background_around(scene, scenes.SOURCE), background_across]
)


@each_model
def test_a_sloping_level_under_a_plume(model):
    level = 300 + 2.0 * COLS - 1.2 * ROWS
    background = model(scenes.in_memory(level + scenes.plume(3000) + scenes.noise()))
    assert np.abs(background.level - level).mean() < 12
    assert background.scatter == pytest.approx(100, rel=0.06)


def test_even_ground_keeps_one_level_and_one_noise():
    for seed in range(10):
        background = background_around(scenes.in_memory(scenes.plume(3000) + scenes.noise(seed=seed)), scenes.SOURCE)
        assert np.ndim(background.level) == np.ndim(background.sigma) == 0


@each_model
def test_a_noisy_patch(model):
    distance = np.hypot(ROWS - 80, COLS - 60)
    background = model(scenes.in_memory(scenes.noise() * np.where(distance < 14, 3, 1)))
    assert background.sigma_in(distance < 12).mean() == pytest.approx(300, rel=0.25)
    assert background.sigma_in(distance > 70).mean() == pytest.approx(100, rel=0.15)


def test_low_sensitivity_magnifies_the_clutter_too():
    dark = np.hypot(ROWS - 80, COLS - 60) < 4
    sensitivity = np.where(dark, 0.25, 1).astype("f4")
    stated = 60 / np.sqrt(sensitivity)
    scene = scenes.in_memory(scenes.noise(1) * stated + scenes.noise(80, 1) / sensitivity, sigma=stated)
    background = background_around(replace(scene, sensitivity=sensitivity), scenes.SOURCE)
    assert background.sigma_in(dark).mean() == pytest.approx(np.hypot(120, 320), rel=0.05)


@pytest.mark.parametrize("simulated", [False, True])
def test_a_very_strong_plume_leaves_the_noise_as_it_is(simulated):
    scene = scenes.in_memory(scenes.plume(60_000, length_m=900) + scenes.noise(), simulated=simulated)
    assert background_around(scene, scenes.SOURCE).scatter == pytest.approx(100, rel=0.05)


def test_a_cutout_takes_its_noise_from_the_provider_then_the_sensor_then_its_pixels():
    values = np.where(scenes.plume() > 50, scenes.plume() + scenes.noise(), np.nan)
    sources = [{"sensor": "ghgsat", "stated_noise_ppm_m": 400}, {"sensor": "ghgsat"}, {}]
    found = [background_around(scenes.in_memory(values, cutout="outline", **info), scenes.SOURCE) for info in sources]
    assert [background.scatter for background in found] == pytest.approx([400, 157, 110], rel=0.1)
    assert {background.level for background in found} == {0}


@pytest.mark.parametrize("ground", ["white", "blurred", "very blurred", "blobs"])
def test_the_error_of_a_sum_matches_many_draws(ground):
    rng, blur = np.random.default_rng(0), {"blurred": 1, "very blurred": 2}.get(ground, 0)
    fields = ndimage.gaussian_filter(rng.normal(size=(400, 120, 120)), (0, blur, blur), mode="wrap")
    if ground == "blobs":
        spots = (rng.random(fields.shape) < 0.003) * rng.normal(0, 100, fields.shape)
        fields += ndimage.gaussian_filter(spots, (0, 1.5, 1.5), mode="wrap")
    mask = np.zeros((120, 120), bool)
    mask[55:65, 50:70] = True
    backgrounds = [background_around(scenes.in_memory(field), (60, 60), mask) for field in fields[:20]]
    stated = [sd_of_sum(background, mask, mask * background.sigma) for background in backgrounds]
    assert np.mean(stated) == pytest.approx(fields[:, mask].sum(axis=1).std(), rel=0.2)


def test_the_tail_of_gaussian_and_of_heavy_tailed_sums():
    rng = np.random.default_rng(0)
    assert tail_of(rng.normal(7, 3, 50_000)) == pytest.approx(3, rel=0.03)
    assert tail_of(rng.standard_t(3, 50_000)) == pytest.approx(stats.t(3).ppf(0.005) / stats.norm.ppf(0.005), rel=0.06)
