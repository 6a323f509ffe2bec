import numpy as np
import pytest
from scipy import ndimage

from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.base.methods import MASKS, METHODS
from plumeworks.algorithms.workflows.plumes.mask import mask_plume
from plumeworks.algorithms.workflows.plumes.settings import Settings
from support import scenes

BY_MASK = [next(name for name, method in METHODS.items() if method.mask == mask) for mask in MASKS]


def masked(values, origin=None, sigma=None, **settings):
    source = scenes.source_of(values, sigma=sigma)
    plume = mask_plume(source, origin or scenes.origin(), Settings(**settings)).plume
    return plume.outline.mask(source.grid) if plume.outline else None


@pytest.mark.parametrize("method", BY_MASK)
@pytest.mark.parametrize("blur", [0, 0.85, 2])
def test_pure_noise_is_no_plume(method, blur):
    fields = (ndimage.gaussian_filter(scenes.noise(300, seed), blur) for seed in range(25))
    assert [seed for seed, field in enumerate(fields) if masked(field, method=method) is not None] == []


@pytest.mark.parametrize("method", BY_MASK)
def test_an_offset_leaves_the_mask_as_it_is(method):
    values = scenes.plume() + scenes.noise()
    assert np.array_equal(masked(values + 700, method=method), masked(values, method=method))


@pytest.mark.parametrize("method", BY_MASK)
def test_an_origin_a_few_pixels_off_the_data(method):
    values = scenes.plume(source=(0.5, 80.5)) + scenes.noise()
    assert masked(values, scenes.origin(-4, 80.5), method=method)[80, :20].all()


def test_nodata_at_the_origin_is_an_error_not_a_non_detection():
    values = scenes.noise()
    values[60:100, 40:80] = np.nan
    with pytest.raises(InputError, match="nodata"):
        masked(values)


def test_dilation_joins_a_puff_and_leaves_a_far_blob():
    values = scenes.noise()
    for columns in (slice(60, 70), slice(76, 86), slice(120, 130)):
        values[77:84, columns] += 600
    assert not masked(values, method="ghgsat")[80, 80]
    joined = masked(values, method="ghgsat", dilation=3)
    assert joined[80, 80] and not joined[80, 125]


def test_a_stated_error_raises_the_threshold_where_it_is_high():
    values, sigma = scenes.plume() + scenes.noise(), np.full(scenes.SHAPE, 100, "f4")
    sigma[:, 75:] = 2000
    assert masked(values)[80, 85] and not masked(values, sigma=sigma)[80, 85]


def test_worldview_removes_roads_and_on_request_round_features():
    road, tank = scenes.noise(), scenes.noise()
    road[80] += 3000
    tank[75:86, 55:66] += 3000
    assert masked(road, method="worldview3", max_eccentricity=1) is not None
    assert masked(road, method="worldview3") is None
    assert masked(tank, method="worldview3") is not None
    assert masked(tank, method="worldview3", min_eccentricity=0.7) is None
    assert masked(tank, method="worldview3", min_feature=400) is None


def test_worldviews_threshold_is_the_95th_percentile_of_the_noise():
    # A ramp without noise of its own, which passes 164.5 ppm·m between its columns 21 and 22.
    values = scenes.noise()
    values[70:91, 55:125] = 0
    values[76:85, 60:90] = 594.5 - 20 * np.arange(30)
    assert np.flatnonzero(masked(values, method="worldview3", dilation=0)[80]).max() == 60 + 21


def test_the_masks_spread_is_that_of_rates_at_nearby_thresholds():
    source, rates = scenes.source_of(scenes.plume() + scenes.noise()), []
    for threshold in (2, 1.5, 2.5):
        plume = mask_plume(source, scenes.origin(), Settings(method="ghgsat", threshold=threshold)).plume
        values = source.read(source.grid.box).values[plume.outline.mask(source.grid)]
        rates.append((values.sum() / values.size**0.5, plume.mask_spread))
    assert rates[0][1] == pytest.approx(np.std([rate for rate, _ in rates], ddof=1) / rates[0][0], rel=0.06)
