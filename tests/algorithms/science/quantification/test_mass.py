import math

import numpy as np
import pytest
from scipy import ndimage

from plumeworks.algorithms.base.scene import SceneInfo
from plumeworks.algorithms.science.masking.patch import Patch
from plumeworks.algorithms.science.quantification.mass import drawn_mask_spread, kg_m2_per_ppm_m, pixel_errors, weigh
from support import scenes

SIDE_M = scenes.PIXEL_AREA_M2**0.5
BLOCK = np.zeros(scenes.SHAPE, bool)
BLOCK[76:84, 60:90] = True
KG = np.full(scenes.SHAPE, 0.002)


def patch(values, **scene):
    return Patch(scenes.in_memory(values, **scene), BLOCK, BLOCK, np.zeros_like(BLOCK))


@pytest.mark.parametrize("share", [1, 0.5])
def test_a_block_by_hand(share):
    noisy = patch(BLOCK * 900 + scenes.noise(10) * ~BLOCK, sigma=np.full(scenes.SHAPE, 50, "f4"))
    area, chord = (weigh(noisy, KG, (100, 4), 0.1, chord, share) for chord in (False, True))
    assert area.ime_kg == chord.ime_kg == pytest.approx(share * 240 * 800 * 0.002)
    assert area.white_sd_kg == area.retrieval_sd_kg == pytest.approx(share * 0.002 * math.hypot(50 * 240**0.5, 4 * 240))
    assert area.mask_sd_kg == pytest.approx(0.1 * area.ime_kg)
    assert (chord.length_m, chord.length_sd_m) == pytest.approx((SIDE_M * math.hypot(30, 8), SIDE_M), rel=1e-4)
    assert area.length_m == pytest.approx(SIDE_M * (240 * share) ** 0.5, rel=1e-4)
    # Each of the 72 pixels on the boundary is plume by a share anywhere from 0 to 1.
    areas = 204 + np.random.default_rng(0).random((100_000, 72)).sum(axis=1)
    assert area.length_sd_m == pytest.approx(SIDE_M * np.sqrt(share * areas).std(), rel=0.01)


def test_the_retrieval_error_is_the_scatter_of_masses_in_correlated_noise():
    fields = (ndimage.gaussian_filter(scenes.noise(seed=seed), 1.2) for seed in range(300))
    masses = [weigh(patch(BLOCK * 900 + field), KG, (0, 0), 0, False) for field in fields]
    scatter = np.std([mass.ime_kg for mass in masses])
    assert np.mean([mass.retrieval_sd_kg for mass in masses]) == pytest.approx(scatter, rel=0.12)
    assert masses[0].white_sd_kg < scatter / 3


def test_which_noise_each_pixel_takes():
    def error(**scene):
        errors = pixel_errors(patch(scenes.noise(), **scene).background, BLOCK)
        assert not errors[~BLOCK].any()
        return errors[BLOCK].mean()

    stated = np.full(scenes.SHAPE, 300, "f4")
    errors = [error(), error(sigma=stated), error(sigma=stated / 10), error(stated_noise_ppm_m=400)]
    errors += [error(sigma=stated, stated_noise_ppm_m=400), error(sigma=stated, gas="co2")]
    assert errors == pytest.approx([100, 300, 100, 400, 300, 100], rel=0.02)


def test_the_spread_of_a_drawn_outline_by_hand():
    scene = scenes.in_memory(np.where(BLOCK, 1100, 400))
    wider = (240 * 1000 + 80 * 300) / 320**0.5 / (1000 * 240**0.5)
    assert drawn_mask_spread(scene, BLOCK, 100, False) == pytest.approx((1 - wider) / 2, rel=1e-3)
    assert drawn_mask_spread(scene, BLOCK, 2000, False) == 0


# At 2200 m the U.S. Standard Atmosphere has 77,541 Pa and 273.85 K.
@pytest.mark.parametrize(
    ("info", "standard", "factor"),
    [
        (SceneInfo(), False, 7.1607e-7),
        (SceneInfo(), True, 6.7837e-7 * 77_541 / 101_325 * 288.15 / 273.85),
        (SceneInfo(retrieval="matched"), True, 6.7837e-7),
        (SceneInfo(unit="ppb"), False, 7.1607e-7 * 77_541 / 101_325),
        (SceneInfo(unit="ppb"), True, 7.1607e-7 * 77_541 / 101_325),
        (SceneInfo(unit="ppb", air_column_known=True), True, 7.1607e-7),
        (SceneInfo(unit="mol_m2", gas="co2"), True, 7.1607e-7 * 44.01 / 16.04),
    ],
)
def test_elevation_enters_once_and_only_where_it_matters(info, standard, factor):
    assert kg_m2_per_ppm_m(info, standard, 2200) == pytest.approx(factor, rel=1e-4)
    assert kg_m2_per_ppm_m(info, standard, None) == kg_m2_per_ppm_m(info, standard, 0)
