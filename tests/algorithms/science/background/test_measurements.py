import numpy as np
import pytest
from scipy import ndimage

from plumeworks.algorithms.science.background.measurements import cutout_kind, fill_pixels, is_clipped
from support import scenes

VALUES = scenes.plume() + scenes.noise()
ROWS, COLS = np.indices(scenes.SHAPE)
SWATH = np.abs(COLS - 0.3 * ROWS - 70) < 60


@pytest.mark.parametrize("constant", [0, -1, -999, 255, 1e4])
def test_a_constant_around_a_slanted_swath_is_fill(constant):
    assert np.array_equal(fill_pixels(np.where(SWATH, VALUES, np.float32(constant))), ~SWATH)


def test_two_fills_in_one_raster():
    hole = np.hypot(ROWS - 40, COLS - 90) < 6
    assert np.array_equal(fill_pixels(np.where(hole, -1, VALUES * SWATH)), hole | ~SWATH)


@pytest.mark.parametrize(
    "values",
    [np.round(VALUES / 80), np.kron(VALUES, np.ones((4, 4))), np.maximum(VALUES, 0), np.where(VALUES > 150, VALUES, 0)],
    ids=["coarsely rounded", "resampled", "clipped", "sparse"],
)
def test_values_that_repeat_by_nature_are_no_fill(values):
    assert not fill_pixels(values).any()


def test_a_zero_border_around_a_clipped_raster():
    fill = fill_pixels(np.maximum(VALUES, 0) * SWATH)
    assert fill[~ndimage.binary_dilation(SWATH, iterations=8)].all()
    assert not fill[ndimage.binary_erosion(SWATH, iterations=3, border_value=1)].any()


def test_a_plume_on_zeros_is_whole_only_if_it_says_that_it_is_simulated():
    assert not fill_pixels(scenes.plume(), simulated=True).any()
    assert fill_pixels(scenes.plume())[:, :55].all()
    assert fill_pixels(VALUES * SWATH, simulated=True)[~SWATH].all()


def test_what_is_clipped():
    assert all(map(is_clipped, [np.maximum(VALUES, 0), np.maximum(VALUES, -100), np.where(VALUES > 200, VALUES, 0)]))
    assert not any(map(is_clipped, [VALUES, np.round(VALUES / 80), scenes.plume(), np.abs(VALUES)]))


def test_what_is_cut_to_a_plume():
    assert cutout_kind(np.where(scenes.plume() > 200, scenes.plume(), np.nan)) == "mask"
    assert cutout_kind(np.where(ndimage.binary_dilation(scenes.plume() > 60), VALUES, np.nan)) == "outline"
    assert [cutout_kind(np.where(SWATH, VALUES + offset, np.nan)) for offset in (0, 700)] == [None, None]
