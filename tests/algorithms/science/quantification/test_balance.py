import math

import numpy as np
import pytest
from scipy import ndimage

from plumeworks.algorithms.science.masking.patch import Patch
from plumeworks.algorithms.science.quantification.balance import balance_ring, weigh_footprint
from support import scenes

ROWS, COLS = np.indices(scenes.SHAPE)
X, Y = COLS - 60, ROWS - 80
FOOTPRINT = (X >= -1) & (X <= 25) & (abs(Y) <= 3 + 0.4 * X)
KG = np.full(scenes.SHAPE, 0.002)
GAS = scenes.plume(2000, length_m=4000)
TRUE_KG = 0.002 * GAS[FOOTPRINT].sum()


def patch(values, others=FOOTPRINT & False, **scene):
    return Patch(scenes.in_memory(values, **scene), FOOTPRINT, FOOTPRINT & np.isfinite(values), others)


def weighed(values, **scene):
    laid = patch(values, **scene)
    return weigh_footprint(laid, scenes.SOURCE, balance_ring(laid, scenes.SOURCE), KG)


@pytest.mark.parametrize("level", [0 * X, 300 + 0 * X, 300 + 3 * X - 2 * Y])
def test_the_level_is_taken_off_though_the_gas_goes_on_downwind(level):
    balance = weighed(GAS + level + scenes.noise(10))
    assert balance.mass.ime_kg == pytest.approx(TRUE_KG, rel=0.01)
    assert balance.background_ppm_m == pytest.approx(level[FOOTPRINT].mean(), abs=2)
    assert (balance.mass.length_m, balance.mass.length_sd_m) == pytest.approx((25.2 * 30, 15), rel=0.004)


def test_a_local_level_that_the_scene_as_a_whole_lacks():
    balance = weighed(GAS - 80 * ((abs(X - 12) < 32) & (abs(Y) < 32)) + scenes.noise(10))
    assert (balance.mass.ime_kg, balance.background_ppm_m) == pytest.approx((TRUE_KG, -80), rel=0.02)


def test_the_ring_keeps_clear_of_the_footprint_the_wake_and_other_plumes():
    listed, unlisted = (abs(X - 5) < 3) & (abs(Y - 14) < 2), (abs(X - 5) < 3) & (abs(Y + 14) < 2)
    ring = balance_ring(patch(GAS + 5000 * unlisted + scenes.noise(), listed), scenes.SOURCE)
    distance = ndimage.distance_transform_cdt(~FOOTPRINT, "chessboard")
    assert (distance[ring.mask].min(), distance[ring.mask].max()) == (3, 16)
    assert np.degrees(np.arctan2(abs(Y), X))[ring.mask].min() == pytest.approx(35, abs=1)
    assert not (ring.mask & ndimage.binary_dilation(listed | unlisted, iterations=2)).any()
    whole = (distance >= 3) & (distance <= 16) & (np.degrees(np.arctan2(abs(Y), X)) > 35)
    assert 0.7 < ring.share == pytest.approx(ring.pixels / whole.sum(), rel=0.02)


@pytest.mark.parametrize("blur", [0, 1.5])
def test_the_stated_errors_are_the_scatter_of_many_draws(blur):
    balances = [weighed(GAS + ndimage.gaussian_filter(scenes.noise(seed=seed), blur)) for seed in range(150)]
    masses = np.array([balance.mass.ime_kg for balance in balances])
    assert masses.mean() == pytest.approx(TRUE_KG, rel=0.01)
    assert np.mean([balance.mass.retrieval_sd_kg for balance in balances]) == pytest.approx(masses.std(), rel=0.17)
    if not blur:
        levels = np.std([balance.background_ppm_m for balance in balances])
        assert balances[0].background_sd_ppm_m == pytest.approx(levels, rel=0.15)
        ring = (100 / balances[0].background_sd_ppm_m) ** 2
        white = 0.2 * math.sqrt(FOOTPRINT.sum() + FOOTPRINT.sum() ** 2 / ring)
        assert balances[0].mass.white_sd_kg == pytest.approx(white, rel=0.05)


def test_a_hole_is_filled_and_half_of_that_is_error():
    hole = (abs(X - 15) <= 1) & (abs(Y) <= 0)
    balance = weighed(np.where(hole, np.nan, GAS + scenes.noise(5)))
    assert balance.mass.ime_kg == pytest.approx(TRUE_KG, rel=0.005)
    assert balance.mass.mask_sd_kg == pytest.approx(0.001 * GAS[hole].sum(), rel=0.2)


def test_a_cutout_has_no_ring_and_its_holes_hold_no_gas():
    values = np.where(GAS > 400, GAS, np.nan)
    balance = weighed(values, cutout="mask")
    assert balance.mass.ime_kg == pytest.approx(0.002 * np.nansum(values[FOOTPRINT]), rel=1e-5)
    assert (balance.background_ppm_m, balance.mass.mask_sd_kg) == (None, 0)


def test_without_a_ring_the_level_is_zero():
    balance = weigh_footprint(patch(GAS + 10 + scenes.noise(1)), scenes.SOURCE, None, KG)
    assert balance.mass.ime_kg == pytest.approx(TRUE_KG + 0.02 * FOOTPRINT.sum(), rel=1e-3)


def test_the_range_of_a_plume_that_runs_aslant():
    along, across = (X - Y) / 2**0.5, (X + Y) / 2**0.5
    outline = (along >= 0) & (along <= 21.3) & (abs(across) < 5)
    values = 1000.0 * ((along >= 0) & (abs(across) < 2)) + scenes.noise(10)
    balance = weigh_footprint(Patch(scenes.in_memory(values), outline, outline, X > 999), scenes.SOURCE, None, KG)
    assert balance.mass.length_m == pytest.approx(30 * (30 / 2**0.5 + 0.2), rel=0.01)


@pytest.mark.parametrize("noise", [0, 100])
def test_plain_ground_stays_in_the_ring(noise):
    values = GAS + scenes.noise(noise) + 450 * (np.hypot(X - 5, Y - 14) < 2) * bool(noise)
    ring = balance_ring(patch(values, simulated=True), scenes.SOURCE)
    assert ring.share > 0.93 and ring.mask[94, 65]


def test_a_level_that_footprint_and_ring_share_adds_less_than_its_own_error():
    smooth = (ndimage.gaussian_filter(scenes.noise(seed=seed), 25) for seed in range(60))
    balances = [weighed(GAS + scenes.noise(30, n) + 60 * level / level.std()) for n, level in enumerate(smooth)]
    stated, masses = np.array([(balance.mass.retrieval_sd_kg, balance.mass.ime_kg) for balance in balances]).T
    # Laid near an edge, the two no longer cancel, so the error errs on the safe side.
    assert masses.std() < stated.mean() < 60 * KG[FOOTPRINT].sum()
