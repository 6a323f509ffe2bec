import json

import numpy as np
import pytest
from affine import Affine
from rasterio import warp

from plumeworks import algorithms
from plumeworks.algorithms import PlumeworksError, analyze
from plumeworks.algorithms.base.errors import Cancelled
from plumeworks.algorithms.base.methods import METHODS
from plumeworks.algorithms.workflows.plumes.analysis import analyze_all
from plumeworks.algorithms.workflows.plumes.settings import Settings
from support import scenes

PAPERS = ["carbonmapper", "ghgsat", "worldview3"]
VALUES = scenes.plume() + scenes.noise()


def test_public_names():
    assert algorithms.__all__ == ["Detection", "Plume", "PlumeworksError", "analyze", "detect", "retrieve", "run_batch"]
    assert all(getattr(algorithms, name) for name in algorithms.__all__)


@pytest.mark.parametrize("method", METHODS)
def test_a_gaussian_plume_by_every_method(scene, method):
    plume = analyze(scene, scenes.ORIGIN, 3.0, method, wind_from=270)
    assert (plume.status, plume.method) == ("ok", method)
    assert plume.rate_kg_h == pytest.approx(1000, rel=0.35)
    assert plume.flux_kg_h == pytest.approx(1000, rel=0.15)
    assert plume.axis_deg == pytest.approx(90, abs=3)


@pytest.mark.parametrize("rate", [300, 1000, 5000])
@pytest.mark.parametrize("method", [*PAPERS, "ghgsat_corrected"])
def test_the_les_plume(shared, tmp_path, method, rate):
    les = scenes.Les(shared)
    plume = analyze(les.write(tmp_path / "les.tif", rate), les.origin, les.WIND_M_S, method)
    assert plume.rate_kg_h == pytest.approx(rate, rel=0.35)


@pytest.mark.parametrize(
    ("unit", "factor"), [("ppb", 1 / 8), ("mol/m2", 4.4643e-5), ("mmol m-2", 0.044643), ("kg/m2", 7.1607e-7)]
)
def test_another_unit_gives_the_same_rate(scene, tmp_path, unit, factor):
    other = scenes.write(tmp_path / "other.tif", VALUES.astype(float) * factor, units=unit)
    assert analyze(other, scenes.ORIGIN, 3).rate_kg_h == pytest.approx(
        analyze(scene, scenes.ORIGIN, 3).rate_kg_h, rel=1e-4
    )


def test_a_raster_of_mass_keeps_its_mass_under_the_standard_atmosphere(scene, tmp_path):
    mass = scenes.write(tmp_path / "mass.tif", VALUES * 6.7837e-7, units="kg/m2")
    expected = analyze(scene, scenes.ORIGIN, 3, "carbonmapper")
    assert expected.kg_m2_per_ppm_m == pytest.approx(6.7837e-7, rel=1e-4)
    assert analyze(mass, scenes.ORIGIN, 3, "carbonmapper", elevation=2000).ime_kg == pytest.approx(
        expected.ime_kg, rel=1e-4
    )
    high = analyze(scene, scenes.ORIGIN, 3, "carbonmapper", elevation=2000)
    assert high.rate_kg_h / expected.rate_kg_h == pytest.approx(79495 / 275.15 / (101325 / 288.15), rel=1e-4)


def _refitted(epsg):
    """The same pixels, in another CRS."""
    xs, ys = warp.transform(
        scenes.UTM, f"EPSG:{epsg}", *(scenes.TRANSFORM * (np.array([60, 61, 60]), np.array([80, 80, 81])))
    )
    steps = Affine(xs[1] - xs[0], xs[2] - xs[0], xs[0], ys[1] - ys[0], ys[2] - ys[0], ys[0])
    return {"values": VALUES, "transform": steps * Affine.translation(-60, -80), "crs": f"EPSG:{epsg}"}


@pytest.mark.parametrize("method", PAPERS)
@pytest.mark.parametrize(
    "layout",
    [
        _refitted(4326),
        _refitted(3857),
        _refitted(2258),
        {"values": VALUES[::-1], "transform": scenes.TRANSFORM * Affine(1, 0, 0, 0, -1, len(VALUES))},
        {"values": VALUES.T, "transform": scenes.TRANSFORM * Affine(0, 1, 0, 1, 0, 0)},
        {"values": np.round((VALUES + 900) / 0.25).astype("u2"), "scale": (0.25, -900), "nodata": 0},
    ],
    ids=["geographic", "mercator", "feet", "south-up", "turned", "scaled integers"],
)
def test_another_grid_or_type_gives_the_same_rate(scene, tmp_path, layout, method):
    other = scenes.write(tmp_path / "other.tif", **layout)
    expected = analyze(scene, scenes.ORIGIN, 3, method).rate_kg_h
    assert analyze(other, scenes.ORIGIN, 3, method).rate_kg_h == pytest.approx(expected, rel=0.003)


@pytest.mark.parametrize("method", ["carbonmapper", "ghgsat_corrected", "worldview3", "massbalance"])
def test_the_recorded_settings_repeat_the_result(scene, method):
    first = analyze(scene, scenes.ORIGIN, 3, method, threshold=2.5, seed=4, wind_sd=0.3, wind_slope=0.5)
    recorded = {k: v for k, v in json.loads(first.settings).items() if k not in ("version", "calibration_line")}
    assert analyze(scene, first.origin, **recorded).as_row() == first.as_row()


def test_compare_gives_each_papers_own_rate(scene):
    plume = analyze(scene, scenes.ORIGIN, 3, "prisma", threshold=3, compare=True)
    rates = [analyze(scene, scenes.ORIGIN, 3, method).rate_kg_h for method in PAPERS]
    assert [plume.cm_kg_h, plume.ghgsat_kg_h, plume.wv3_kg_h] == rates
    balance = analyze(scene, scenes.ORIGIN, 3, "massbalance")
    assert (plume.balance_kg_h, plume.bal_sd_kg_h) == (balance.rate_kg_h, balance.rate_sd_kg_h)
    assert plume.spread_kg_h == pytest.approx(np.std(rates, ddof=1))


def test_one_bad_origin_fails_alone():
    origins = [scenes.origin(), scenes.origin(900, 80), scenes.origin(30, 30)]
    plumes = analyze_all(scenes.source_of(VALUES), origins, Settings())
    assert [plume.status for plume in plumes] == ["ok", "failed", "no_plume"]
    assert "outside" in plumes[1].message
    assert plumes[1].rate_kg_h is plumes[2].rate_kg_h is None


def test_the_callback_cancels():
    def stop(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        analyze_all(scenes.source_of(VALUES), [scenes.origin()], Settings(), stop)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"wind_speed": -1}, "WIND_SPEED"),
        ({"wind_speed": float("nan")}, "WIND_SPEED"),
        ({"wind_speed": None}, "no wind"),
        ({"wind_speed": 0, "method": "carbonmapper"}, "effective wind"),
        ({"method": "best"}, "METHOD cannot be"),
        ({"treshold": 2}, "no option treshold"),
        ({"origin": scenes.ORIGIN[::-1]}, "no longitude and latitude"),
    ],
)
def test_bad_arguments(scene, options, message):
    with pytest.raises(PlumeworksError, match=message):
        analyze(scene, **{"origin": scenes.ORIGIN, "wind_speed": 3} | options)
