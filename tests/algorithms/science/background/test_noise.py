import numpy as np
import pytest
from scipy import ndimage

from plumeworks.algorithms.science.background.noise import level_and_scatter, noise_around
from support import scenes


def test_a_plume_hardly_moves_level_or_scatter():
    level, scatter = level_and_scatter(50 + scenes.noise() + scenes.plume(5000))
    assert (level, scatter) == pytest.approx((50, 100), abs=6)


@pytest.mark.parametrize("blur", [0, 1, 2])
def test_error_of_a_sum_matches_many_draws(blur):
    fields = ndimage.gaussian_filter(scenes.noise(shape=(300, 100, 100)), (0, blur, blur), mode="wrap")
    mask = np.zeros((100, 100), bool)
    mask[45:55, 40:60] = True
    stated = [(noise := noise_around(field, mask)).sd_of_sum(mask * noise.scatter) for field in fields[:20]]
    assert np.mean(stated) == pytest.approx(fields[:, mask].sum(axis=1).std(), rel=0.15)
