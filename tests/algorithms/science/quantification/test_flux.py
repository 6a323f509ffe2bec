import math

import numpy as np
import pytest

from plumeworks.algorithms.science.masking.patch import Patch
from plumeworks.algorithms.science.quantification.flux import cross_sectional_flux
from plumeworks.algorithms.science.quantification.profile import profile_of
from support import scenes

ALONG_M = 30.0 * np.arange(13)


def test_an_uneven_plume_by_hand():
    mass_kg = np.array([9, 1, 3, 1, 3, 1, 3, 1, 3, 9, 9, 9, 9.0])
    flux = cross_sectional_flux(ALONG_M, mass_kg, 30, 2, 0.5)
    assert flux.distance_m == pytest.approx(ALONG_M[1:]) and flux.profile_kg_h == pytest.approx(240 * mass_kg[1:])
    assert flux.rate_kg_h == pytest.approx(480)
    assert flux.sd_kg_h == pytest.approx(math.hypot(240 * (8 / 7) ** 0.5 / 2, 120, 0.22 * 480))


def test_a_long_plume_has_30_sections_that_share_its_pixels():
    flux = cross_sectional_flux(np.arange(-5, 901.0), np.full(906, 0.1), 1, 3, 0)
    assert flux.distance_m[[0, -1]] == pytest.approx([30, 900]) and flux.rate_kg_h == pytest.approx(1080)


def test_no_flux_without_length_or_wind():
    assert cross_sectional_flux(ALONG_M[:2], np.ones(2), 30, 3, 1) is None
    assert cross_sectional_flux(ALONG_M, np.ones(13), 30, 0, 1) is None
    assert cross_sectional_flux(ALONG_M[:3], np.ones(3), 30, 1, 0).rate_kg_h == pytest.approx(120)


@pytest.mark.parametrize(("footprint", "pixels"), [(False, 5 * 14 - 2 * 14), (True, 10)])
def test_a_masks_profile_takes_its_flanks_but_no_other_plume(footprint, pixels):
    line, others = np.zeros((2, *scenes.SHAPE), bool)
    line[80, 61:71], others[81:] = True, True
    patch = Patch(scenes.in_memory(50 + 900 * line + scenes.noise(1)), line, line, others)
    profile = profile_of(patch, scenes.SOURCE, 50, np.full(scenes.SHAPE, 0.01), footprint)
    assert (profile.axis_deg, profile.one_sided, profile.reach_m) == pytest.approx((90, 1, 300), rel=0.002)
    assert profile.mass_kg.size == pixels and profile.mass_kg.sum() == pytest.approx(90, rel=0.005)
    assert np.average(profile.along_m, weights=profile.mass_kg) == pytest.approx(165, rel=0.005)
