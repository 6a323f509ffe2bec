"""Models against releases, instruments against each other, and the corrections against the truth."""

import csv
import math
import re

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import mannwhitneyu

from support import scenes
from support.processing import Refused, point, rows, write_geojson

FIELDS = {"RATE_FIELD": "rate", "DETECTED_FIELD": "seen"}


def table(path, **columns):
    path.write_text("\n".join(",".join(map(str, line)) for line in (columns, *zip(*columns.values()))))
    return path


def releases(path, seed, q50, count=400, width=0.267):
    rng = np.random.default_rng(seed)
    rates = np.exp(rng.uniform(np.log(30), np.log(500), count))
    seen = rng.random(count) < ndtr(np.log(rates / q50) / width)
    return table(path, rate=rates, seen=seen.astype(int)), rates, seen


def test_a_model_is_scored_on_releases_and_told_when_it_is_too_hopeful(run, tmp_path):
    # GHGSat's Table 4 gives a Q50 of 99 kg/h in these conditions.
    given = FIELDS | {"PRESET": "ghgsat", "WIND_SPEED": 3, "NOISE": 0.007, "RESOLUTION": 27}
    path, rates, seen = releases(tmp_path / "fair.csv", 0, 99)
    outputs = {"OUTPUT": tmp_path / "skill.gpkg", "REPORT": tmp_path / "r.html"}
    found, pod = (
        run("testpod", INPUT=path, **given, **outputs, OTHERS="methaneair_wavelet; insightm"),
        ndtr(np.log(rates / 99) / 0.267),
    )
    assert (found["EXPECTED"], found["BRIER"]) == pytest.approx((pod.sum(), np.mean((pod - seen) ** 2)), rel=0.003)
    assert found["AUC"] == pytest.approx(mannwhitneyu(rates[seen], rates[~seen])[0] / seen.sum() / (~seen).sum())
    assert found["SLOPE"] == pytest.approx(1, abs=0.05) and found["P_VALUE"] > 0.05 and found["BRIER_SKILL"] > 0.7
    assert [row["model"] for row in rows(outputs["OUTPUT"])] == ["ghgsat", "methaneair_wavelet", "insightm"]
    assert outputs["REPORT"].read_text().count("<img") == 2 and "survey mode" in outputs["REPORT"].read_text()
    assert "ghgsat: It is too optimistic" in run("testpod", INPUT=releases(path, 0, 150)[0], **given)["log"]


def test_a_model_is_not_tested_by_its_own_releases(run, tmp_path):
    own, other = (releases(tmp_path / f"{seed}.csv", seed, 100)[0] for seed in (1, 2))
    run("fitpod", INPUT=own, **FIELDS, BOOTSTRAP=0, OUTPUT=tmp_path / "m.json")
    logs = [run("testpod", INPUT=path, **FIELDS, MODEL=tmp_path / "m.json")["log"] for path in (own, other)]
    assert ["these very releases" in log for log in logs] == [True, False]


def test_a_fit_that_explains_nothing_gives_no_limits(run, tmp_path):
    path, *_ = releases(tmp_path / "coin.csv", 1, 100, 100, width=20)
    found = run("fitpod", INPUT=path, **FIELDS, BOOTSTRAP=50, OUTPUT=tmp_path / "m.json", REPORT=tmp_path / "r.html")
    assert (found["Q50"], found["Q90_HIGH"]) == (None, None) and found["P_VALUE"] > 0.05 and found["AUC"] < 0.62
    assert "explains nothing" in found["log"] and "explains nothing" in (tmp_path / "r.html").read_text()
    with pytest.raises(Refused, match="explains nothing"):
        run("evaluatepod", MODEL=tmp_path / "m.json")


def test_our_plumes_are_paired_with_carbon_mappers_in_place_and_time(run, shared, tmp_path):
    export = shared / "catalogues" / "carbonmapper_permian_export.csv"
    theirs = [
        row for row in csv.DictReader(export.read_text().splitlines()) if row["emission_auto"] and row["gas"] == "CH4"
    ][:40]
    ours = table(
        tmp_path / "ours.csv",
        lon=[row["plume_longitude"] for row in theirs],
        lat=[float(row["plume_latitude"]) + (1e-5 if n < 30 else 0.3) for n, row in enumerate(theirs)],
        time=[row["datetime"] if n >= 5 else "2001-01-01T12:00Z" for n, row in enumerate(theirs)],
        rate_t_h=[float(row["emission_auto"]) * 0.8e-3 for row in theirs],
    )
    found = run("matchplumes", INPUT=ours, OTHER=export, OUTPUT=tmp_path / "p.gpkg", REPORT=tmp_path / "r.html")
    pairs = rows(tmp_path / "p.gpkg")
    assert [pair["other_plume_id"] for pair in pairs] == [row["plume_id"] for row in theirs[5:30]]
    assert found["GEOMETRIC_MEAN"] == pytest.approx(0.8) and pairs[0]["metres_apart"] == pytest.approx(1.11, abs=0.01)
    assert pairs[0]["other_sd_kg_h"] == pytest.approx(float(theirs[5]["emission_uncertainty_auto"]))
    given = {"RATE_FIELD": "other_rate_kg_h", "ESTIMATE_FIELD": "rate_kg_h"}
    assert run("parity", INPUT=tmp_path / "p.gpkg", **given)["SLOPE_ORIGIN"] == pytest.approx(0.8)


def test_the_four_corrections_are_told_apart(run, tmp_path):
    rng = np.random.default_rng(0)
    wind, rate, level = rng.uniform(1, 8, 60), rng.uniform(100, 1000, 60), rng.normal(0, 8, 60)
    ime = rate / 3600 * 300 / (0.41 * wind + 0.6)
    same = {"length_m": 300, "area_m2": 90_000, "kg_m2_per_ppm_m": scenes.KG_M2, "method": "ghgsat_corrected"}
    columns = {"rate": rate, "wind_m_s": wind, "ime_kg": ime, "background_ppm_m": level}
    path = table(tmp_path / "t.csv", **columns, **{name: [value] * 60 for name, value in same.items()})
    log = run("calibratewind", INPUT=path, RATE_FIELD="rate", REPORT=tmp_path / "r.html")["log"]
    found = {
        name: (float(mean), float(sd))
        for name, mean, sd in re.findall(r"(\w+ background, \w+) wind: .*? ([-+]\S+) ± (\d\.\d+)", log)
    }
    old, raw = np.log10((0.34 * wind + 0.42) / (0.41 * wind + 0.6)), np.log10(1 + level * 90_000 * scenes.KG_M2 / ime)
    assert found["Corrected background, refitted"] == (0, 0)
    assert found["Corrected background, published"] == pytest.approx((old.mean(), old.std(ddof=1)), abs=0.001)
    assert found["Raw background, published"] == pytest.approx(((old + raw).mean(), (old + raw).std(ddof=1)), abs=0.001)
    assert found["Raw background, refitted"] == pytest.approx((0, raw.std()), abs=0.004)
    assert "The corrections compared" in (tmp_path / "r.html").read_text()


def test_any_scene_gets_a_map_of_our_own_limit_and_a_check_of_its_noise(run, tmp_path):
    values = scenes.noise()
    values[:, 120:] *= 1.3
    scene, outputs = (
        scenes.write(tmp_path / "s.tif", values),
        {"OUTPUT": tmp_path / "q.tif", "REPORT": tmp_path / "r.html"},
    )
    found = run("mappod", INPUT=scene, WIND_SPEED=3, **outputs)
    places = [(col, row) for col in (30, 60, 90) for row in (40, 120)]
    sites = write_geojson(tmp_path / "sites.geojson", [(point(scenes.lonlat(*at)), {}) for at in places])
    run("analyze", INPUT=scene, ORIGINS=sites, WIND_SPEED=3, OUTPUT=tmp_path / "p.gpkg")
    (mapped,), limits = scenes.read(outputs["OUTPUT"]), [row["q90_kg_h"] for row in rows(tmp_path / "p.gpkg")]
    assert np.mean([mapped[row, col] for col, row in places]) == pytest.approx(np.mean(limits), rel=0.25)
    assert found["MODEL_NAME"].startswith("plumeworks") and "Map of Q90" in outputs["REPORT"].read_text()

    even = run("mappod", INPUT=scenes.write(scene, scenes.noise()), WIND_SPEED=3, PRESET="ghgsat", **outputs)
    laplace = scenes.write(scene, np.random.default_rng(0).laplace(0, 100, scenes.SHAPE).astype("f4"))
    tailed = run("mappod", INPUT=laplace, WIND_SPEED=3, PRESET="ghgsat", **outputs)
    assert (even["GAUSSIAN"], tailed["GAUSSIAN"]) == (1, 0) and math.isclose(tailed["KURTOSIS"], 3, abs_tol=0.5)
    assert "not Gaussian" in outputs["REPORT"].read_text() and "GHGSat's limit" in even["log"]
