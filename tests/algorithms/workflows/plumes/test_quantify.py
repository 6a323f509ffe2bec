from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from plumeworks.algorithms.base.outline import Outline
from plumeworks.algorithms.workflows.plumes.analysis import analyze_all
from plumeworks.algorithms.workflows.plumes.background import correct_background
from plumeworks.algorithms.workflows.plumes.mask import mask_plume
from plumeworks.algorithms.workflows.plumes.neighbours import Neighbours
from plumeworks.algorithms.workflows.plumes.quantify import quantify_plume
from plumeworks.algorithms.workflows.plumes.settings import Settings
from support import scenes

VALUES = scenes.plume() + scenes.noise()


def block(rows, cols):
    mask = np.zeros(scenes.SHAPE, bool)
    mask[rows, cols] = True
    return mask


BLOCK = block(slice(76, 85), slice(60, 90))


def drawn(source, mask=BLOCK, **fields):
    return replace(scenes.origin(**fields), outline=Outline.of_mask(mask, source.grid))


def analyzed(values=VALUES, origin=None, scene=None, **settings):
    return analyze_all(scenes.source_of(values, **scene or {}), [origin or scenes.origin()], Settings(**settings))[0]


@pytest.mark.parametrize(("gas", "molar_mass"), [("ch4", 16.04), ("co2", 44.01)])
def test_mass_area_and_length_of_a_drawn_block(gas, molar_mass):
    source = scenes.source_of(BLOCK * 1000.0, gas=gas)
    plume = quantify_plume(source, drawn(source), Settings(method="ghgsat")).plume
    area = 270 * scenes.PIXEL_AREA_M2
    assert (plume.pixels, plume.area_m2, plume.length_m) == pytest.approx((270, area, area**0.5), rel=1e-4)
    assert plume.ime_kg == pytest.approx(area * 1000 * scenes.KG_M2 * molar_mass / 16.04, rel=1e-4)


def test_the_ring_is_4_to_12_pixels_away_and_clear_of_others_and_nodata():
    distance = ndimage.distance_transform_cdt(~BLOCK, "chessboard")
    other = block(slice(66, 70), slice(70, 75))
    values = np.where(other, 50.0, 10.0 * distance)
    values[92:] = np.nan
    source = scenes.source_of(values)
    neighbour = drawn(source, other, col=70, row=66)
    plume = correct_background(source, drawn(source), Settings(background="on"), Neighbours(source.grid, [neighbour]))
    ring = (distance >= 4) & (distance <= 12) & np.isfinite(values) & ~block(slice(63, 73), slice(67, 78))
    assert (plume.bg_pixels, plume.background_ppm_m) == pytest.approx((ring.sum(), values[ring].mean()))


def test_the_ring_avoids_a_plume_that_nobody_outlined():
    source = scenes.source_of(200 + scenes.noise() + 4000 * block(slice(66, 71), slice(60, 80)))
    assert correct_background(source, drawn(source), Settings(background="on")).background_ppm_m == pytest.approx(
        200, abs=10
    )


def test_correlated_noise_widens_the_retrieval_error():
    smooth = ndimage.gaussian_filter(scenes.noise(), 1.5)
    errors = []
    for noise in (scenes.noise(), 100 * smooth / smooth.std()):
        source = scenes.source_of(scenes.plume() + noise)
        plume = quantify_plume(source, drawn(source), Settings()).plume
        errors.append(plume.sd_retrieval_kg_h / plume.rate_kg_h * plume.ime_kg)
    assert errors[0] == pytest.approx(100 * 270**0.5 * scenes.PIXEL_AREA_M2 * scenes.KG_M2, rel=0.25)
    assert errors[1] > 3 * errors[0]


def _with(rows, cols, value):
    values = VALUES.copy()
    values[rows, cols] = value
    return values


ROWS, COLS = np.indices(scenes.SHAPE)
POOL = 2000 * np.exp(-((ROWS - 80) ** 2 + (COLS - 60) ** 2) / 50) + scenes.noise()


@pytest.mark.parametrize(
    ("flag", "case"),
    [
        ("edge", {"values": VALUES[:, :85]}),
        ("edge", {"values": _with(slice(None), slice(85, None), np.nan)}),
        ("gaps", {"values": _with(80, slice(70, 73), np.nan)}),
        ("wind_axis", {"origin": scenes.origin(wind_from_deg=10.0)}),
        ("calm_wind", {"origin": scenes.origin(wind_m_s=0.5)}),
        ("pooled", {"values": POOL}),
        ("albedo", {"scene": {"surface": {"albedo": 0.3 - VALUES / 1e5}}}),
        ("little_background", {"values": np.where(scenes.plume() > 20, VALUES, np.nan)}),
        ("background_offset", {"values": VALUES + 300}),
        ("truncated", {"radius": 400}),
        ("empty_wedges", {"values": _with(slice(None), slice(None, 60), np.nan), "method": "carbonmapper"}),
        ("thin_ring", {"values": np.where(scenes.plume() > 20, VALUES, np.nan), "background": "on"}),
        ("calibration_mismatch", {"method": "ghgsat_corrected", "background": "off"}),
        ("calibration_switch", {"values": scenes.plume(length_m=150) + scenes.noise(), "method": "worldview3"}),
        ("sparse_retrieval", {"scene": {"retrieval": "sparse"}}),
        ("beyond_table", {"scene": {"table_limit_ppm_m": 300}}),
    ],
)
def test_a_flagged_plume_keeps_its_rate_unless_withheld(flag, case):
    plume = analyzed(**case)
    assert flag in plume.flag_names and plume.status == "flagged" and plume.rate_kg_h > 0
    withheld = analyzed(**case, withhold=True)
    assert (withheld.rate_kg_h, withheld.flux_kg_h, withheld.ime_kg) == (None, None, plume.ime_kg)


def test_a_clean_plume_has_no_flag_and_is_not_withheld():
    plume = analyzed(scene={"surface": {"albedo": 0.3 + scenes.noise(0.05, 1)}}, withhold=True)
    assert (plume.flags, plume.status) == ("", "ok") and plume.rate_kg_h > 0


def test_plumes_that_run_together_are_both_flagged():
    values = VALUES + scenes.plume(source=(70.5, 74.5))
    plumes = analyze_all(scenes.source_of(values), [scenes.origin(), scenes.origin(70.5, 74.5)], Settings())
    assert all("overlap" in plume.flag_names for plume in plumes)


def test_another_masks_calibration_is_flagged_and_a_new_wind_clears_old_flags():
    source = scenes.source_of(VALUES)
    masked = mask_plume(source, scenes.origin(wind_m_s=0.5), Settings(method="carbonmapper")).plume
    first = quantify_plume(source, masked, Settings(method="ghgsat")).plume
    assert first.flags == "calm_wind,calibration_mismatch"
    assert quantify_plume(source, replace(first, wind_m_s=3.0), Settings(method="carbonmapper")).plume.flags == ""


def test_an_edit_is_noticed():
    source = scenes.source_of(VALUES)
    masked = mask_plume(source, scenes.origin(), Settings()).plume
    cut = replace(masked, outline=Outline.of_mask(masked.outline.mask(source.grid) & (COLS < 80), source.grid))
    assert [quantify_plume(source, plume, Settings()).plume.edited for plume in (masked, cut)] == [0, 1]


def test_an_outline_without_gas_has_no_rate():
    source = scenes.source_of(scenes.noise() - 200 * BLOCK)
    plume = quantify_plume(source, drawn(source), Settings()).plume
    assert (plume.status, plume.rate_kg_h) == ("no_plume", None)


def test_an_operators_limit_is_named_as_theirs_and_warns_outside_its_conditions():
    values = scenes.noise(0.007 / 4.4643e-5)
    plume = analyzed(values, scene={"sensor": "ghgsat"}, pod_preset="ghgsat")
    assert (plume.status, plume.rate_kg_h, plume.pod_model) == ("no_plume", None, "ghgsat")
    assert plume.q90_kg_h == pytest.approx(139.3 * 30 / 27, rel=0.1)
    assert "GHGSat's limit" in plume.message and "outside" not in plume.message
    assert "resolution of 30 m is outside" in analyzed(values, pod_preset="insightm").message
    assert analyzed(values, pod_preset="none").q90_kg_h is None


def test_the_rings_error_is_that_of_its_mean_and_reaches_the_rate():
    source = scenes.source_of(2000 * BLOCK + scenes.noise())
    corrected = correct_background(source, drawn(source), Settings(background="on"))
    assert corrected.bg_sd_ppm_m == pytest.approx(100 / corrected.bg_pixels**0.5, rel=0.2)
    plume = quantify_plume(source, replace(corrected, bg_sd_ppm_m=200.0), Settings()).plume
    assert plume.sd_retrieval_kg_h == pytest.approx(0.1 * plume.rate_kg_h, rel=0.01)
