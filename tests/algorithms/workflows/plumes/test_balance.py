"""The mass balance as a whole method."""

from dataclasses import replace

import numpy as np
import pytest
from affine import Affine

from plumeworks.algorithms import analyze
from plumeworks.algorithms.base.outline import Outline
from plumeworks.algorithms.workflows.plumes.analysis import analyze_all, mask_all, quantify_all
from plumeworks.algorithms.workflows.plumes.settings import Settings
from support import les, scenes

ROWS, COLS = np.indices(scenes.SHAPE)
X, Y = COLS - 60, ROWS - 80
GAS, NOISE = scenes.plume(1500, length_m=4000), scenes.noise(60)
BALANCE = Settings(method="massbalance")


def balanced(values, origin=None, settings=BALANCE, **scene):
    return analyze_all(scenes.source_of(values, **scene), [origin or scenes.origin()], settings)[0]


def flux(plume):
    """The test plume moves at exactly 3 m/s, so this is its rate if mass and range are right."""
    return 3600 * 3 * plume.ime_kg / plume.length_m


@pytest.mark.parametrize("rate", [400, 1500, 20_000])
def test_no_threshold_loses_the_faint_gas(rate):
    plumes = [balanced(scenes.plume(rate, length_m=4000) + scenes.noise(100, seed)) for seed in range(12)]
    assert np.mean([flux(plume) for plume in plumes]) == pytest.approx(rate, rel=0.04)
    assert {plume.status for plume in plumes} == {"ok"} and max(plume.length_m for plume in plumes) < 1010


@pytest.mark.parametrize("cut", [np.s_[:, :82], np.s_[:89]])
def test_the_footprint_stops_short_of_the_edge(cut):
    beyond = np.full(scenes.SHAPE, np.nan)
    beyond[cut] = 0
    for values in ((GAS + NOISE)[cut], GAS + NOISE + beyond):
        plume = balanced(values)
        assert plume.status == "ok" and plume.length_m < 650 and flux(plume) == pytest.approx(1500, rel=0.06)


def test_a_source_at_the_edge_is_flagged():
    assert "edge" in balanced((GAS + NOISE)[:, :64]).flag_names


def test_holes_are_filled_and_flagged():
    plume = balanced(np.where((X % 9 == 5) & (abs(Y) < 3) & (X > 0), np.nan, GAS + NOISE))
    assert (plume.flags, plume.edited) == ("gaps", 0) and flux(plume) == pytest.approx(1500, rel=0.04)


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize("second", [(60.5, 92.5), (78.5, 80.5)])
def test_a_neighbours_gas_stays_out(second, listed):
    source = scenes.source_of(GAS + scenes.plume(1500, source=second, length_m=4000) + NOISE)
    plume = analyze_all(source, [scenes.origin(), *[scenes.origin(*second)] * listed], BALANCE)[0]
    assert flux(plume) == pytest.approx(1500, rel=0.1)


def test_an_idle_site_is_flagged():
    assert "other_source" in balanced(GAS + NOISE, scenes.origin(72.5, 80.5)).flag_names


def test_a_drawn_outline_is_weighed_as_it_is():
    source = scenes.source_of(GAS + NOISE + 200)
    drawn = replace(scenes.origin(), outline=Outline.of_mask((X > -3) & (X <= 40) & (abs(Y) < 16), source.grid))
    (plume,) = quantify_all(source, [drawn], BALANCE)
    assert (plume.status, plume.pixels) == ("ok", 43 * 31) and flux(plume) == pytest.approx(1500, rel=0.04)


def test_a_thresholded_mask_is_no_footprint():
    source = scenes.source_of(GAS + NOISE)
    masks = mask_all(source, [scenes.origin()], Settings(method="carbonmapper"))
    assert "calibration_mismatch" in quantify_all(source, masks, BALANCE)[0].flag_names


def test_coarse_pixels_co2_and_a_dual_plume():
    fine = balanced(GAS + NOISE)
    transform = Affine(5000, 0, 500_000 - 60.5 * 5000, 0, -5000, 3_550_000)
    lon, lat = scenes.lonlat(transform=transform)
    coarse = balanced(GAS + NOISE, replace(scenes.origin(), origin_lon=lon, origin_lat=lat), transform=transform)
    assert coarse.length_m == pytest.approx(80_000, rel=0.05) and flux(coarse) == pytest.approx(
        1500 * 5000 / 30, rel=0.05
    )
    assert balanced(GAS + NOISE, gas="co2").rate_kg_h == pytest.approx(fine.rate_kg_h * 44.01 / 16.04)
    assert balanced(GAS + NOISE, settings=replace(BALANCE, dual_plume=True)).rate_kg_h == pytest.approx(
        fine.rate_kg_h / 2
    )


def test_the_real_emit_cutout(emit_plume):
    plume = analyze(emit_plume, (113.26868, 37.9598), 6.05, "massbalance")
    assert "cutout" in plume.flag_names and plume.background_ppm_m is None
    assert abs(plume.rate_kg_h - 10_002) < 5068  # UNEP's


def test_a_masts_wind_has_no_convection_and_a_tenth_for_its_error(scene):
    model, mast = (analyze(scene, scenes.ORIGIN, 1.5, "massbalance", wind_mast=mast) for mast in (False, True))
    assert model.ueff_m_s**2 - mast.ueff_m_s**2 == pytest.approx(0.36)
    assert (model.wind_sd_m_s, mast.wind_sd_m_s, mast.wind_source) == (1.2, pytest.approx(0.15), "anemometer")


def test_the_papers_budget_keeps_the_papers_wind_error():
    source = scenes.source_of(GAS + NOISE)
    origin = scenes.origin(wind_m_s=2.0, wind_spread_m_s=0.1, wind_source="ECMWF")
    (plume,) = analyze_all(source, [origin], Settings(method="carbonmapper"))
    assert (
        plume.sd_wind_kg_h == pytest.approx(0.6 * plume.rate_kg_h) and plume.sd_published_kg_h < 0.12 * plume.rate_kg_h
    )
    assert quantify_all(source, [plume], Settings())[0].sd_published_kg_h == plume.sd_published_kg_h


@pytest.mark.parametrize(
    ("method", "bias", "scatter"), [("massbalance", 0.1, 0.22), ("carbonmapper", 0.35, 0.22), ("ghgsat", 0.2, 0.3)]
)
def test_on_les_weathers_that_nothing_was_fitted_to(shared, method, bias, scatter):
    rng, rows = np.random.default_rng(3), []
    for weather in "CEGJ" * 20:
        snapshot, rate = les.Snapshot.draw(shared, weather, rng), rng.choice([700, 2000, 6000])
        gas = snapshot.laid(rate, 30, rng.uniform(0, 360), (100.5, 100.5), (200, 200))
        origin = scenes.origin(100.5, 100.5, wind_m_s=snapshot.wind_m_s, wind_sd_m_s=0.0)
        plume = balanced(gas + rng.normal(0, 160, gas.shape), origin, Settings(method=method))
        rows.append((plume.rate_kg_h / rate, plume.rate_sd_kg_h / rate))
    ratio, sd = np.transpose(rows)
    assert abs(ratio.mean() - 1) < bias and ratio.std() < scatter and 0.55 <= np.mean(abs(ratio - 1) <= sd) <= 0.95
