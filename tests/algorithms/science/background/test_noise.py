import numpy as np
import pytest

from plumeworks.algorithms.science.background.noise import level_and_scatter, neighbour_noise
from support import scenes


def test_a_plume_hardly_moves_level_or_scatter():
    level, scatter = level_and_scatter(50 + scenes.noise() + scenes.plume(5000))
    assert (level, scatter) == pytest.approx((50, 100), abs=6)


@pytest.mark.parametrize("limit", [-50, 0, 60, 130, 200])
def test_the_scatter_of_noise_whose_low_values_are_gone(limit):
    values = scenes.noise()
    for kept in (np.maximum(values, limit), np.where(values > max(limit, 0), values, 0)):
        assert level_and_scatter(kept)[1] == pytest.approx(100, rel=0.08)


def test_neighbours_give_the_noise_under_a_plume_that_fills_the_image():
    assert neighbour_noise(scenes.noise() + np.linspace(0, 3000, 200)) == pytest.approx(100, rel=0.03)
