from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plumeworks.algorithms.base.scene import SceneSource
from plumeworks.algorithms.science.geometry import angle_between, direction
from plumeworks.algorithms.science.simulation.noise_field import correlated_noise
from plumeworks.algorithms.science.simulation.scenario import NewScene, Source
from plumeworks.algorithms.science.simulation.scenes import new_scene
from plumeworks.algorithms.workflows.simulate.products import read_field
from support import scenes


def mass_kg(scene):
    return (scene.values * scene.grid.areas_m2).sum(dtype=float) * scenes.KG_M2


def axis_deg(scene):
    centre = scene.grid.width // 2 + 0.5
    return direction(*scene.offsets_m((centre, centre), scene.valid), scene.values.ravel())[0]


@given(st.floats(2, 12), st.floats(0, 360), st.sampled_from([20, 60]), st.sampled_from([0, 40]), st.integers(0, 99))
def test_puffs_conserve_mass(wind, bearing, pixel_m, blur, seed):
    scene = new_scene(Source(720, wind, bearing, 600, blur, seed), NewScene(pixel_m, 160, 0))
    assert mass_kg(scene) == pytest.approx(0.2 * 600 / wind, rel=1e-3)


def test_plumes_are_seeded_and_meander_about_the_wind():
    plumes = [new_scene(Source(wind_from=300, seed=seed), NewScene(noise=0)) for seed in (*range(30), 0)]
    assert np.array_equal(plumes[0].values, plumes[-1].values)
    axes = [axis_deg(plume) for plume in plumes]
    assert np.mean(axes) == pytest.approx(120, abs=3) and 1 < np.std(axes) < 15


@pytest.mark.parametrize("correlation", [0, 0.3, 0.7, 0.9])
def test_noise_has_its_correlation_and_unit_variance(correlation):
    noise = correlated_noise((600, 600), correlation, np.random.default_rng(0))
    assert noise.std() == pytest.approx(1, abs=0.02)
    assert [np.mean(noise * np.roll(noise, 1, axis)) / noise.var() for axis in (0, 1)] == pytest.approx(
        [correlation] * 2, abs=0.01
    )


@pytest.mark.parametrize(("pixel_m", "bearing"), [(60, 45), (30, 270), (12, 200)])
def test_a_users_field_is_rescaled_rotated_and_aggregated(shared, pixel_m, bearing):
    les = scenes.Les(shared)
    field = read_field(SceneSource(scenes.in_memory(les.ppm_m, les.transform, les.crs)), les.origin, 5000)
    scene = new_scene(replace(Source(), rate=1000, wind_from=bearing), NewScene(pixel_m, 240, 0), field=field)
    assert mass_kg(scene) == pytest.approx(499 / 5, rel=0.005)
    assert angle_between(axis_deg(scene), bearing + 180) < 1
