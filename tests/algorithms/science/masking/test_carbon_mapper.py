import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from plumeworks.algorithms.science.geometry import longest_chord_m
from plumeworks.algorithms.science.masking.carbon_mapper import wedge_mask
from plumeworks.algorithms.science.masking.recipes import segment_by
from plumeworks.algorithms.science.masking.search import Search
from plumeworks.algorithms.workflows.plumes.settings import Settings
from support import plain, scenes

VARIANTS = [("carbonmapper", "ch4", {}), ("carbonmapper", "co2", {"k": 1})]
VARIANTS.append(("carbonmapper_aviris", "ch4", {"smallest": 5, "grow": 1, "reach": 16}))


@settings(max_examples=30)
@given(st.integers(0, 999), st.sampled_from([0, 150, 600, 3000]), st.sampled_from(VARIANTS), st.booleans())
def test_equals_the_plain_72_passes(seed, rate, variant, rough):
    method, gas, published = variant
    values = scenes.plume(rate) + scenes.noise(seed=seed)
    if rough:
        values += 8 * ndimage.gaussian_filter(scenes.noise(seed=seed + 1), 3)
        values[:, :58] = values[84:86] = np.nan
    scene, origin = scenes.in_memory(values), (60.3 + seed % 5, 80.6)
    found = wedge_mask(Search.of(scene, origin, Settings().mask_values(method, gas, 30)))
    mask, probability = plain.wedge_mask(values, origin, scene.grid.frame, **published)
    assert np.array_equal(found.mask, mask)
    assert np.allclose(found.probability, probability)


def test_the_crop_is_2500_m_on_the_ground_with_oblong_pixels():
    values = scenes.noise()
    values[79:82, 60:] += 5000
    scene = scenes.in_memory(values, scenes.TRANSFORM * scenes.Affine.scale(2, 1))
    mask = wedge_mask(Search.of(scene, scenes.SOURCE, Settings().mask_values("carbonmapper", "ch4", 42))).mask
    assert np.flatnonzero(mask[80]).max() - 60 == pytest.approx(2500 / 60, abs=1)


def test_the_spread_is_that_of_the_masses_of_candidates_of_typical_length():
    scene = scenes.in_memory(scenes.plume() + scenes.noise())
    search = Search.of(scene, scenes.SOURCE, Settings().mask_values("carbonmapper", "ch4", 30))
    vote = wedge_mask(search)
    lengths = np.array([longest_chord_m(candidate, scene.grid.frame) for candidate in vote.candidates])
    masses = np.array([scene.values[vote.box][candidate].sum() for candidate in vote.candidates])
    expected = masses[abs(lengths - np.median(lengths)) <= lengths.std()].std() / scene.values[vote.mask].sum()
    assert 0 < segment_by("carbonmapper", search).spread == pytest.approx(expected, rel=1e-3)
