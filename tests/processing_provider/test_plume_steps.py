import csv
import math
from pathlib import Path

import numpy as np
import pytest
import rasterio
from affine import Affine
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRasterLayer

from plumeworks.algorithms import analyze
from support import scenes, weather
from support.processing import Refused, point, rectangle, rows, write_geojson
from support.tables import write_csv

MODELS = Path(__file__).parents[2] / "models"


def test_the_real_emit_plume_weighs_510_8_kg(cli, emit_plume, tmp_path):
    with rasterio.open(emit_plume) as raster:
        outline = write_geojson(tmp_path / "outline.geojson", [(rectangle(*raster.bounds), {})])
    cli("quantify", INPUT=emit_plume, PLUMES=outline, METHOD="ghgsat", WIND_SPEED=6.05, OUTPUT=tmp_path / "out.gpkg")
    (row,) = rows(tmp_path / "out.gpkg")
    assert row["ime_kg"] == pytest.approx(510.8, rel=0.001) and "little_background" in row["flags"]


def test_the_real_emit_plume_from_its_published_origin(cli, emit_plume, tmp_path):
    origin = "113.26868,37.9598 [EPSG:4326]"
    cli("analyze", INPUT=emit_plume, ORIGIN=origin, WIND_SPEED=6.05, COMPARE="true", OUTPUT=tmp_path / "out.gpkg")
    (row,) = rows(tmp_path / "out.gpkg")
    assert all(3000 < row[name] < 15_000 for name in ("cm_kg_h", "ghgsat_kg_h", "wv3_kg_h"))
    assert (row["method"], row["rate_kg_h"], row["status"]) == ("carbonmapper", row["cm_kg_h"], "flagged")


def test_table_1_of_the_worldview_paper(cli, shared, tmp_path):
    table = list(csv.DictReader((shared / "papers" / "worldview3_table1.csv").read_text().splitlines()))
    values, transform = np.zeros((300 * len(table), 400), "f4"), Affine(3.7, 0, 680_000, 0, -3.7, 3_550_000)
    layers = {"0": [], "1": []}
    for n, row in enumerate(table):
        pixels, top = int(row["pixels"]), 300 * n + 40
        side = math.isqrt(pixels)
        mask = np.zeros(values.shape, bool)
        mask[top : top + side + 3, 50 : 50 + side].flat[:pixels] = True
        values[mask] = float(row["ime_kg"]) / (pixels * 3.7**2 * scenes.KG_M2)
        ((shape, _),) = rasterio.features.shapes(mask.astype("u1"), mask, transform=transform)
        layers[row["dual_plume"]].append((shape, row))
    raster, found = scenes.write(tmp_path / "table1.tif", values, transform), []
    for dual, features in layers.items():
        plumes, output = write_geojson(tmp_path / "in.geojson", features, 32613), tmp_path / f"{dual}.gpkg"
        cli(
            "quantify",
            INPUT=raster,
            PLUMES=plumes,
            METHOD="worldview3",
            WIND_FIELD="u10_m_s",
            DUAL_PLUME=dual,
            OUTPUT=output,
        )
        found += rows(output)
    assert len(found) == 21
    for row in found:
        printed = float(row["input_rate_kg_h"])
        step = 1000 if printed > 10_000 else 100 if printed >= 100 else 10
        # The paper prints 5000 for 4949.
        assert abs(row["rate_kg_h"] - printed) <= (52 if printed == 5000 else step / 2)
        if printed > 1000:
            assert row["sd_published_kg_h"] == pytest.approx(float(row["input_rate_sd_kg_h"]), rel=0.15)


def test_the_les_plume_and_an_offset_of_the_scene(cli, shared, tmp_path):
    les, found = scenes.Les(shared), []
    for offset in (0, 500):
        given = {
            "INPUT": les.write(tmp_path / "les.tif", 1000, offset),
            "ORIGIN": les.point,
            "WIND_SPEED": les.WIND_M_S,
        }
        cli("analyze", **given, METHOD="ghgsat_corrected", COMPARE="true", OUTPUT=tmp_path / f"{offset}.gpkg")
        found += rows(tmp_path / f"{offset}.gpkg")
    assert [found[0][name] for name in ("cm_kg_h", "ghgsat_kg_h", "wv3_kg_h")] == pytest.approx([1000] * 3, rel=0.35)
    assert found[1]["rate_kg_h"] == pytest.approx(found[0]["rate_kg_h"], rel=0.001)
    assert found[1]["ghgsat_kg_h"] > 1.5 * found[0]["ghgsat_kg_h"]


@pytest.mark.parametrize("method", ["carbonmapper", "ghgsat_corrected", "worldview3"])
def test_the_shipped_model_equals_analyze(cli, scene, tmp_path, method):
    given = {"INPUT": scene, "ORIGIN": scenes.POINT, "WIND_SPEED": 3, "METHOD": method, "UNITS": "auto"}
    cli(MODELS / "origin_to_rate.model3", **given, **{"quantify:plumes": tmp_path / "chained.gpkg"})
    (chained,) = rows(tmp_path / "chained.gpkg")
    for name, value in analyze(scene, scenes.ORIGIN, 3.0, method).as_row().items():
        assert (chained[name] or None) == (
            pytest.approx(value) if isinstance(value, float) and value else value or None
        ), name


def test_the_shipped_model_goes_from_two_dates_to_a_rate(cli, shared, tmp_path):
    files = {
        "INPUT": shared / "sentinel2" / "s2a_toa_5000kgh.tif",
        "REFERENCE": shared / "sentinel2" / "s2a_toa_reference.tif",
    }
    given = {"SENSOR": "sentinel2a", "SUN_ZENITH": 19.28, "VIEW_ZENITH": 9.27, "ORIGIN": scenes.Les(shared).point}
    cli(
        MODELS / "two_dates_to_rate.model3",
        **files,
        **given,
        WIND_SPEED=2.693,
        **{"analyze:plumes": tmp_path / "o.gpkg"},
    )
    (row,) = rows(tmp_path / "o.gpkg")
    assert row["method"] == "sentinel2" and row["rate_kg_h"] == pytest.approx(5000, rel=0.35)


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp"])
def test_steps_keep_fields_and_rows_in_any_format(run, scene, tmp_path, suffix):
    places = [scenes.ORIGIN, scenes.lonlat(30, 30), (10, 10)]
    origins = write_geojson(
        tmp_path / "sites.geojson", [(point(xy), {"owner": "Müller", "status": "active", "u": 3}) for xy in places]
    )
    masks, corrected, rated = (tmp_path / f"{name}.{suffix}" for name in "abc")
    run("mask", INPUT=scene, ORIGINS=origins, METHOD="ghgsat_corrected", OUTPUT=masks)
    run("correctbackground", INPUT=scene, PLUMES=masks, OUTPUT=corrected)
    run("quantify", INPUT=scene, PLUMES=corrected, WIND_FIELD="u", OUTPUT=rated)
    found = rows(rated)
    assert [(row["status"], row["owner"]) for row in found] == [(s, "Müller") for s in ("ok", "no_plume", "failed")]
    assert found[0]["input_stat" if suffix == "shp" else "input_status"] == "active"
    assert [row["rate_kg_h"] for row in found] == [
        pytest.approx(analyze(scene, scenes.ORIGIN, 3, "ghgsat_corrected").rate_kg_h),
        None,
        None,
    ]
    assert found[0]["geometry"].isGeosValid() and found[0]["geometry"].isMultipart()


def test_the_segmented_and_probability_rasters(run, scene, tmp_path):
    outputs = {"OUTPUT": tmp_path / "o.gpkg", "SEGMENTED": tmp_path / "s.tif", "PROBABILITY": tmp_path / "p.tif"}
    run("analyze", INPUT=scene, ORIGIN="500000,3547585", WIND_SPEED=3, METHOD="carbonmapper", **outputs)
    (row,) = rows(tmp_path / "o.gpkg")
    assert np.nansum(scenes.read(tmp_path / "s.tif")) * scenes.PIXEL_AREA_M2 * 6.7837e-7 == pytest.approx(
        row["ime_kg"], rel=1e-4
    )
    assert (scenes.read(tmp_path / "p.tif") >= 0.7).sum() == row["pixels"]
    with rasterio.open(tmp_path / "s.tif") as image:
        assert next(image.sample([(500_060, 3_547_585)]))[0] == scenes.read(scene)[0, 80, 62]


def test_a_crs_assigned_in_the_project_counts(run, tmp_path):
    layer = QgsRasterLayer(str(scenes.write(tmp_path / "bare.tif", scenes.plume() + scenes.noise(), crs=None)))
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32613"))
    QgsProject.instance().addMapLayer(layer)
    found = run("analyze", INPUT=layer.id(), ORIGIN=scenes.POINT, WIND_SPEED=3, OUTPUT="TEMPORARY_OUTPUT")
    QgsProject.instance().clear()
    assert found["RATE"] == pytest.approx(1000, rel=0.35)


def test_carbon_mappers_export_as_origins_lends_its_wind_only_on_the_same_day(run, shared, tmp_path):
    export = shared / "catalogues" / "carbonmapper_permian_export.csv"
    corner = Affine(3e-4, 0, -102.08649 - 60.5 * 3e-4, 0, -3e-4, 31.34372 + 80.5 * 3e-4)
    raster = scenes.write(tmp_path / "tan20250521t180850_cmf.tif", scenes.plume() + scenes.noise(), corner, "EPSG:4326")
    run("analyze", INPUT=raster, ORIGINS=export, OUTPUT=tmp_path / "o.gpkg")
    found = rows(tmp_path / "o.gpkg")
    assert len(found) == 992 and found[0]["plume_id"] == "tan20250521t180850c76s4001-A"
    assert found[0]["wind_m_s"] == pytest.approx(6.2019, abs=1e-4) and found[0]["emission_auto"] == pytest.approx(
        1280.6, abs=0.1
    )
    assert {row["datetime"][:10] for row in found if row["wind_m_s"]} == {"2025-05-21"}


def test_detect_feeds_analyze_in_the_rasters_crs(run, scene, tmp_path):
    assert run("detect", INPUT=scene, WIND_SPEED=3, WIND_FROM=270, OUTPUT=tmp_path / "origins.gpkg")["COUNT"] == 1
    (origin,) = rows(tmp_path / "origins.gpkg")
    assert math.dist(origin["geometry"].asPoint(), scenes.TRANSFORM * scenes.SOURCE) < 45
    found = run("analyze", INPUT=scene, ORIGINS=tmp_path / "origins.gpkg", OUTPUT=tmp_path / "o.gpkg")
    assert [found["RATE"], origin["box_rate_kg_h"]] == pytest.approx([1000, 1000], rel=0.35)


def test_samplewind_and_analyze_take_the_same_wind_from_a_file(run, scene, tmp_path):
    (lon, lat), wind = scenes.ORIGIN, weather.era5(tmp_path / "era5.nc")
    times = ["2023-06-01 17:45", "2023-06-02 17:45"]
    sites = write_csv(tmp_path / "sites.csv", lon=[lon] * 2, lat=[lat] * 2, datetime=times)
    log = run("samplewind", INPUT=sites, WIND_FILE=wind, OUTPUT=tmp_path / "w.gpkg")["log"]
    inside, outside = rows(tmp_path / "w.gpkg")
    assert inside["wind_m_s"] == pytest.approx(math.hypot(*weather.model_wind(17.75, lon, lat)), abs=1e-3)
    assert outside["wind_m_s"] is None and "Row 2: The time" in log
    given = {"INPUT": scene, "ORIGIN": scenes.POINT, "WIND_FILE": wind, "OUTPUT": tmp_path / "o.gpkg"}
    with pytest.raises(Refused, match="Give TIME"):
        run("analyze", **given)
    run("analyze", **given, TIME=times[0])
    names = ("wind_m_s", "wind_sd_m_s", "wind_from_deg", "wind_source")
    assert [rows(tmp_path / "o.gpkg")[0][name] for name in names] == [inside[name] for name in names]


def test_open_meteo_goes_through_qgiss_proxy_and_shows_its_terms(cli, scene, tmp_path):
    from support.profile import Profile

    profile = Profile(tmp_path / "profile").link(MODELS.parent)
    with weather.open_meteo() as (proxy, proxied), weather.open_meteo() as (url, direct):
        with open(profile.folder / "profiles" / "default" / "QGIS" / "QGIS3.ini", "a") as settings:
            port = proxy.split(":")[2].split("/")[0]
            settings.write(f"[proxy]\nproxyEnabled=true\nproxyType=HttpProxy\nproxyHost=127.0.0.1\nproxyPort={port}\n")
        given = {"WIND_SERVICE": "open_meteo_ifs", "WIND_URL": url, "TIME": "2023-06-01T17:00:00Z"}
        done = profile.call(
            profile.command("analyze", INPUT=scene, ORIGIN=scenes.POINT, OUTPUT=tmp_path / "o.gpkg", **given)
        )
    assert "non-commercial" in done.stdout and not direct and proxied[0]["path"].startswith(url)
    assert rows(tmp_path / "o.gpkg")[0]["wind_source"] == "Open-Meteo (ecmwf_ifs)"


def test_detect_flags_suspected_surface(run, tmp_path):
    values = scenes.plume(500) + scenes.noise()
    values[20:30, 140:155] += 3000
    run("detect", INPUT=scenes.write(tmp_path / "scene.tif", values), OUTPUT=tmp_path / "origins.gpkg")
    assert [(row["rank"], row["flags"]) for row in rows(tmp_path / "origins.gpkg")] == [(1, None), (2, "surface")]


def test_a_zero_border_has_no_detection_limit(run, tmp_path):
    values = scenes.noise(157)
    values[:, 120:] = 0
    path = scenes.write(tmp_path / "scene.tif", values, sensor="GHGSat")
    run("mappod", INPUT=path, WIND_SPEED=3, OUTPUT=tmp_path / "q90.tif")
    q90 = scenes.read(tmp_path / "q90.tif")[0]
    assert np.isnan(q90[:, 120:]).all() and q90[:, 100:120].mean() == pytest.approx(139.3 * 30 / 27, rel=0.1)


@pytest.mark.parametrize("correct", [False, True])
def test_the_mass_balances_steps_equal_analyze(run, scene, tmp_path, correct):
    at = {"INPUT": scene, "ORIGIN": scenes.POINT, "METHOD": "massbalance"}
    run("analyze", **at, WIND_SPEED=3, OUTPUT=tmp_path / "whole.gpkg")
    run("mask", **at, OUTPUT=(masks := tmp_path / "masks.gpkg"))
    if correct:
        masks = run("correctbackground", INPUT=scene, PLUMES=masks, OUTPUT=tmp_path / "corrected.gpkg")["OUTPUT"]
    run("quantify", INPUT=scene, PLUMES=masks, WIND_SPEED=3, OUTPUT=tmp_path / "steps.gpkg")
    (whole,), (steps,) = rows(tmp_path / "whole.gpkg"), rows(tmp_path / "steps.gpkg")
    assert whole["geometry"].symDifference(steps["geometry"]).area() < 1e-6 * whole["geometry"].area()
    assert whole["status"] == "ok"
    assert all(whole[name] == steps[name] for name in whole if name not in ("geometry", "settings"))


def test_the_mass_balance_can_be_calibrated(run, tmp_path):
    features = []
    for seed, wind in enumerate([2, 3, 4, 5, 6, 7]):
        path = scenes.write(tmp_path / f"{seed}.tif", scenes.plume(2000, 0.8 * wind) + scenes.noise(30, seed))
        features.append(
            (point(scenes.ORIGIN), analyze(path, scenes.ORIGIN, wind, "massbalance").as_row() | {"metered": 2000})
        )
    releases = write_geojson(tmp_path / "releases.geojson", features)
    fit = run("calibratewind", INPUT=releases, RATE_FIELD="metered", OUTPUT=tmp_path / "own.json")
    assert (fit["SLOPE"], fit["INTERCEPT"]) == pytest.approx((0.8, 0), abs=0.06)
    plume = analyze(path, scenes.ORIGIN, 7, "massbalance", calibration=str(tmp_path / "own.json"))
    assert plume.status == "ok" and plume.rate_kg_h == pytest.approx(2000, rel=0.03)
    assert plume.sd_method_kg_h == pytest.approx(fit["CV_ERROR"] * plume.rate_kg_h, rel=0.1)
