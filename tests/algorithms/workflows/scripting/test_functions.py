"""The public functions: arrays equal files, and each equals its Processing algorithm."""

import json
import pickle
from dataclasses import asdict

import numpy as np
import pytest
import rasterio
from affine import Affine
from matplotlib.figure import Figure
from qgis.core import QgsJsonUtils

from plumeworks.algorithms import Plume, PlumeworksError, analyze, detect, retrieve
from support import bands, cubes, radiance, scenes
from support.processing import rows

PLACED = {"transform": scenes.TRANSFORM, "crs": "EPSG:32613", "units": "ppm_m"}
VALUES = scenes.plume() + scenes.noise()


def numbers(plume):
    return {name: value for name, value in plume.as_row().items() if name not in ("scene", "inputs", "settings")}


@pytest.mark.parametrize("form", ["nan", "masked", "fill", "one band", "whole numbers"])
def test_an_array_gives_what_its_file_gives(tmp_path, form):
    whole, gap = np.round(VALUES), np.zeros(VALUES.shape, bool)
    gap[78:83, 75] = gap[:20] = True
    holed = np.where(gap, np.nan, whole)
    array = {
        "nan": holed.astype(float),
        "masked": np.ma.array(np.where(gap, 5e4, whole), mask=gap),
        "fill": np.where(gap, -9999, whole),
        "one band": holed[None],
        "whole numbers": np.where(gap, -32768, whole).astype("i2"),
    }[form]
    before = array.copy()
    found = analyze(array, scenes.ORIGIN, 3, "massbalance", **PLACED)
    assert numbers(found) == numbers(analyze(scenes.write(tmp_path / "s.tif", holed), scenes.ORIGIN, 3, "massbalance"))
    assert found.rate_kg_h == pytest.approx(1000, rel=0.2) and found.scene is None
    np.testing.assert_array_equal(np.ma.getdata(array), np.ma.getdata(before))


def test_a_real_plume_as_an_array(emit_plume):
    with rasterio.open(emit_plume) as dataset:
        values, placed = dataset.read(1, masked=True), {"transform": dataset.transform, "crs": dataset.crs}
    found = analyze(values, (113.26868, 37.9598), 6.05, "carbonmapper", "ppm_m", **placed)
    assert "cutout" in found.flag_names and 3000 < found.rate_kg_h < 7000


@pytest.mark.parametrize(
    ("values", "changed", "cause"),
    [
        (VALUES, {"units": "auto"}, "has no unit"),
        (VALUES, {"crs": None}, "needs its crs"),
        (VALUES, {"crs": "UTM"}, "is no CRS"),
        (VALUES, {"transform": scenes.TRANSFORM.to_gdal()}, "from_gdal"),
        (VALUES, {"transform": Affine.identity()}, "no pixel size"),
        (VALUES / 1e5, {}, "implausible for the array"),
        (np.stack([VALUES] * 2), {}, "2 band"),
        (VALUES > 0, {}, "holds bool"),
        ("scene.tif", {}, "are for an array"),
        (None, {}, "is no raster"),
    ],
)
def test_an_array_that_cannot_be_placed_or_read(values, changed, cause):
    with pytest.raises(PlumeworksError, match=cause):
        analyze(values, scenes.ORIGIN, 3, **PLACED | changed)


def test_a_wind_file_as_in_processing(run, tmp_path):
    scene = scenes.write(tmp_path / "s.tif", VALUES, acquisition_time="2023-06-01T17:45:00Z")
    lines = [f"2023-06-01T17:{minute}:00Z,4.5,270" for minute in range(30, 60)]
    (log := tmp_path / "mast.csv").write_text("\n".join(["time,wind_speed,wind_direction", *lines]))
    theirs = run("analyze", INPUT=scene, ORIGIN=scenes.POINT, WIND_FILE=log, OUTPUT=tmp_path / "o.gpkg")
    ours = analyze(scene, scenes.ORIGIN, wind_file=str(log))
    assert (ours.wind_m_s, ours.rate_kg_h, ours.rate_sd_kg_h) == pytest.approx((4.5, theirs["RATE"], theirs["RATE_SD"]))
    with pytest.raises(PlumeworksError, match="given twice"):
        analyze(scene, scenes.ORIGIN, 3, wind_file=str(log))


def test_a_plume_is_a_feature_in_degrees(qgis_app, scene):
    plume = analyze(scene, scenes.ORIGIN, 3)
    (feature,) = QgsJsonUtils.stringToFeatureList(json.dumps(plume.__geo_interface__))
    box = feature.geometry().boundingBox()
    assert abs(box.xMinimum() - scenes.ORIGIN[0]) < 0.002 and box.yMinimum() < scenes.ORIGIN[1] < box.yMaximum()
    assert plume.__geo_interface__["properties"]["rate_kg_h"] == plume.rate_kg_h
    assert Plume().__geo_interface__["geometry"] is None


@pytest.mark.parametrize("kept", ["array", "file", "row"])
def test_a_plume_draws_itself(scene, kept):
    plume = analyze(VALUES, scenes.ORIGIN, 3, **PLACED) if kept == "array" else analyze(scene, scenes.ORIGIN, 3)
    plume = Plume.from_row(plume.as_row(), plume.outline) if kept == "row" else pickle.loads(pickle.dumps(plume))
    axes = plume.plot(Figure().subplots())
    assert "kg/h" in axes.get_title() and len(axes.images) == (kept != "row")
    # The plume blows east for 2 km.
    east = np.concatenate([line.get_xdata() for line in axes.lines[: len(plume.outline.polygons)]])
    assert east.min() > -150 and 500 < east.max() < 2200
    assert plume._repr_png_().startswith(b"\x89PNG") and json.dumps(asdict(plume))


def test_detect_equals_its_algorithm_and_leads_to_analyze(run, scene, tmp_path):
    run("detect", INPUT=scene, WIND_SPEED=3, WIND_FROM=270, OUTPUT=tmp_path / "o.gpkg")
    (row,), (found,) = rows(tmp_path / "o.gpkg"), detect(scene, 3, 270)
    assert {name: row[name] or None for name in asdict(found)} == asdict(found) | {"scene": row["scene"], "flags": None}
    assert detect(VALUES, 3, 270, **PLACED)[0].__geo_interface__["geometry"]["coordinates"] == found.origin
    assert analyze(scene, found.origin, 3, "massbalance").rate_kg_h == pytest.approx(1000, rel=0.2)
    assert detect(scene, extent=(*scenes.lonlat(0, 50), *scenes.lonlat(200, 0))) == []


@pytest.mark.parametrize("kind", ["hyperspectral", "multispectral"])
def test_retrieve_equals_its_algorithm(run, tmp_path, kind):
    if kind == "hyperspectral":
        product = cubes.emit(tmp_path, radiance.with_patch(), radiance.EMIT_NM)
    else:
        product = bands.sentinel2(tmp_path, bands.ground("sentinel2a", scenes.plume(20_000)))
    run(f"retrieve{kind}", INPUT=product, OUTPUT=tmp_path / "theirs.tif")
    steps = []
    ours = retrieve(product, tmp_path / "ours.tif", progress=steps.append)
    np.testing.assert_array_equal(scenes.read(ours), scenes.read(tmp_path / "theirs.tif"))
    assert steps == sorted(steps) != []
    unfit = {"reference": product} if kind == "hyperspectral" else {"pool": 4}
    with pytest.raises(PlumeworksError, match=f"is {kind}, so {next(iter(unfit)).upper()} does not apply"):
        retrieve(product, tmp_path / "ours.tif", **unfit)


def test_an_enhancement_is_not_retrieved_again(scene, tmp_path):
    with pytest.raises(PlumeworksError, match="does not look like radiance"):
        retrieve(scene, tmp_path / "o.tif")
