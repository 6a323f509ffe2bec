import csv

import numpy as np
import pytest

from support import bands, cubes, jobs, radiance, scenes
from support.processing import point, rows, write_geojson


def test_a_new_scene_goes_through_analyze(run, tmp_path):
    made = run("simulate", RATE=2000, WIND_SPEED=4, LENGTH=1500, OUTPUT=tmp_path / "s.tif", TRUTH=tmp_path / "t.tif")
    assert made["MASS"] == pytest.approx(2000 / 3600 * 1500 / 4, rel=1e-3)
    assert (scenes.read(tmp_path / "s.tif")[0] - scenes.read(tmp_path / "t.tif")[0]).std() == pytest.approx(
        160, rel=0.05
    )
    origin = "{ORIGIN_LON},{ORIGIN_LAT} [EPSG:4326]".format(**made)
    found = run("analyze", INPUT=tmp_path / "s.tif", ORIGIN=origin, WIND_SPEED=4, OUTPUT=tmp_path / "o.gpkg")
    assert found["RATE"] == pytest.approx(2000, rel=0.35) and "simulated" in rows(tmp_path / "o.gpkg")[0]["message"]


def test_an_own_field_laid_into_an_own_scene(run, shared, tmp_path):
    raster = scenes.write(tmp_path / "s.tif", scenes.noise() / 8, units="ppb")
    field = {
        "FIELD": shared / "sentinel2" / "truth_5000kgh_ppb.tif",
        "FIELD_RATE": 5000,
        "FIELD_ORIGIN": scenes.Les(shared).point,
    }
    run("simulate", INPUT=raster, ORIGIN=scenes.POINT, RATE=500, **field, OUTPUT=tmp_path / "o.tif")
    added = scenes.read(tmp_path / "o.tif")[0] - scenes.noise()
    assert added[:, 50:].sum() * scenes.PIXEL_AREA_M2 * scenes.KG_M2 == pytest.approx(49.9, rel=0.01)


@pytest.mark.parametrize(
    ("retrieval", "deliver"),
    [
        ("retrievehyperspectral", lambda folder: cubes.emit(folder, radiance.surface(700, 60), radiance.EMIT_NM)),
        (
            "retrievemultispectral",
            lambda folder: bands.worldview(folder, bands.ground("worldview3", np.zeros(scenes.SHAPE))),
        ),
    ],
)
def test_a_plume_laid_into_radiance_is_retrieved(run, tmp_path, retrieval, deliver):
    run(
        "simulate",
        INPUT=deliver(tmp_path),
        RATE=5000,
        LENGTH=900,
        OUTPUT=tmp_path / "laid.tif",
        TRUTH=tmp_path / "t.tif",
    )
    run(retrieval, INPUT=tmp_path / "laid.tif", OUTPUT=tmp_path / "o.tif")
    (truth,), (found, *_) = scenes.read(tmp_path / "t.tif"), scenes.read(tmp_path / "o.tif")
    assert found[truth > 500].sum() == pytest.approx(truth[truth > 500].sum(), rel=0.05)


@pytest.mark.parametrize("detector", ["wavelet", "divergence", "mask"])
def test_simulatepod_feeds_the_other_algorithms(run, tmp_path, detector):
    raster = scenes.write(tmp_path / "s.tif", scenes.noise(160, shape=(300, 300)))
    model, table = tmp_path / "m.json", tmp_path / "t.gpkg"
    found = run(
        "simulatepod",
        INPUT=raster,
        DETECTOR=detector,
        TRIALS=160,
        BOOTSTRAP=50,
        OUTPUT=model,
        TABLE=table,
        REPORT=tmp_path / "r.html",
    )
    assert found["FALSE_ALARM_RATE"] == 0 and 0.1 < found["MASS_LOST"] < 0.9
    assert found["IME_RATIO"] == pytest.approx(1 - found["MASS_LOST"], abs=0.1)
    assert "The mass that the mask loses" in (tmp_path / "r.html").read_text()
    trials = rows(table)
    rate, wind, detected = np.array([(row["true_rate_kg_h"], row["wind_m_s"], row["detected"]) for row in trials]).T
    # The limits are quoted at the median wind.
    rate *= np.median(wind) / wind
    assert detected[rate > 2 * found["Q90"]].mean() > 0.95 and detected[rate < found["Q10"] / 2].mean() < 0.05
    mapped = run(
        "mappod",
        INPUT=raster,
        MODEL=model,
        WIND_SPEED=np.median([row["wind_m_s"] for row in trials]).item(),
        OUTPUT=tmp_path / "q.tif",
    )
    assert mapped["Q90"] == pytest.approx(found["Q90"], rel=0.05) and "simulated" in mapped["MODEL_NAME"]
    assert run("parity", INPUT=table, RATE_FIELD="true_rate_kg_h", ESTIMATE_FIELD="rate_kg_h")["WITHIN_FACTOR_2"] > 0.9
    assert run("calibratewind", INPUT=table, RATE_FIELD="true_rate_kg_h")["R2"] > 0.5


def test_distribution_reads_both_catalogues(run, shared, tmp_path):
    kairos, mapper = (next((shared / "catalogues").glob(f"{name}*")) for name in ("kairos", "carbonmapper"))
    rates = np.loadtxt(kairos, delimiter=",", skiprows=1, usecols=(2, 3)).prod(axis=1)
    found = run("distribution", INPUT=kairos, BOOTSTRAP=100)
    assert (found["N"], found["OBSERVED"]) == (1985, pytest.approx(rates.sum()))
    assert found["SHARE_ABOVE"] == pytest.approx(rates[rates > 500].sum() / rates.sum())
    # Chen et al. 2022: 98,000 visits to 26,292 wells, and 194 (+72/−68) t/h.
    surveyed = run("distribution", INPUT=kairos, COVERAGE=98_000 / 26_292, BOOTSTRAP=200, REPORT=tmp_path / "k.html")
    assert "more than once" in found["log"] and "more than once" not in surveyed["log"]
    assert (
        surveyed["PLUMES"] == pytest.approx(194_000, rel=0.1)
        and surveyed["PLUMES_LOW"] < 194_000 < surveyed["PLUMES_HIGH"]
    )
    assert run("distribution", INPUT=kairos, PERSISTENCE=True, BOOTSTRAP=0)["OBSERVED"] < 0.7 * rates.sum()

    quantified = [row for row in csv.DictReader(mapper.read_text().splitlines()) if row["emission_auto"]]
    models = {
        "PRESET": "ghgsat",
        "NOISE": 0.007,
        "RESOLUTION": 30,
        "OTHER_PRESET": "ghgsat",
        "OTHER_NOISE": 0.02,
        "OTHER_RESOLUTION": 60,
    }
    found = run(
        "distribution", INPUT=mapper, **models, BOOTSTRAP=100, OUTPUT=tmp_path / "o.gpkg", REPORT=tmp_path / "r.html"
    )
    assert found["N"] == sum(row["gas"] == "CH4" for row in quantified)
    assert found["OTHER_SEEN"] < found["OBSERVED"] < found["PLUMES"] and len(rows(tmp_path / "o.gpkg")) == 4


def test_batch_through_qgis_process_then_a_report(cli, run, tmp_path):
    table = jobs.table(tmp_path, 3)
    table.write_text(table.read_text() + "missing.tif,1,1,3\n")
    counts = cli("batch", INPUT=table, METHOD="carbonmapper", OUTPUT=tmp_path / "plumes.gpkg")
    found = rows(tmp_path / "plumes.gpkg")
    assert (counts["ROWS"], counts["FAILED"], found[-1]["status"]) == (10, 1, "failed")
    assert found[3]["geometry"].boundingBox().contains(found[3]["origin_lon"] + 1e-4, found[3]["origin_lat"])
    again = run(
        "quantify", INPUT=tmp_path / "scene0.tif", PLUMES=tmp_path / "plumes.gpkg", OUTPUT=tmp_path / "again.gpkg"
    )
    assert again["RATE"] == pytest.approx(found[0]["rate_kg_h"])
    outputs = {"OUTPUT": tmp_path / "r.html", "CSV": tmp_path / "r.csv", "GEOJSON": tmp_path / "r.geojson"}
    assert (
        run("report", INPUT=tmp_path / "plumes.gpkg", **outputs)["EXPORTED"] == len(rows(tmp_path / "r.geojson")) == 9
    )
    assert (tmp_path / "r.html").read_text().count("<img") == 1 + 3 + 9


def test_batch_of_a_folder_keeps_the_sites_fields(run, tmp_path):
    jobs.table(tmp_path, 2)
    sites = write_geojson(tmp_path / "sites.geojson", [(point(scenes.ORIGIN), {"site": "pad 7", "owner": "A"})])
    run("batch", FOLDER=str(tmp_path), SITES=sites, WIND_SPEED=3, WORKERS=1, OUTPUT=tmp_path / "o.gpkg")
    assert [(row["source_id"], row["owner"], row["status"]) for row in rows(tmp_path / "o.gpkg")] == [
        ("pad 7", "A", "ok")
    ] * 2
