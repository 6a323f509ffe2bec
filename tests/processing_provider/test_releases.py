import json

import numpy as np
import pytest

from support import plain, scenes
from support.processing import Refused, rows
from support.tables import write_csv

STANFORD = {"FILTER": "\"pass_all_qc\" = 'True'", "RATE_FIELD": "release_rate_kgh"}
FIT = STANFORD | {"DETECTED_FIELD": "operator_detected"}


def overpasses(shared, team):
    return shared / "releases" / f"{team}_1_60s_ms_lax_overpasses.csv"


@pytest.mark.parametrize(("link", "limits"), [("lognormal", (5.301, 9.270)), ("loglogistic", (5.290, 9.119))])
def test_the_kairos_fit(cli, shared, tmp_path, link, limits):
    found = cli("fitpod", INPUT=overpasses(shared, "kairos"), **FIT, LINK=link, OUTPUT=tmp_path / "model.json")
    assert (found["Q50"], found["Q90"]) == pytest.approx(limits, abs=0.001)
    assert (found["RELEASES"], found["FALSE_POSITIVES"]) == (173, 0) and found["Q50_LOW"] < found["Q50"] < found[
        "Q50_HIGH"
    ]
    assert link == "loglogistic" or found["NLL"] == pytest.approx(23.207, abs=0.001)
    assert cli("evaluatepod", MODEL=tmp_path / "model.json")["Q90"] == pytest.approx(found["Q90"])


@pytest.mark.parametrize(("team", "bracket"), [("cm", (6.61, 10.92)), ("mair", (24.42, 33.61))])
def test_separated_releases_give_their_bracket_and_a_wider_interval(run, shared, tmp_path, team, bracket):
    found = run("fitpod", INPUT=overpasses(shared, team), **FIT, OUTPUT=tmp_path / "m.json", REPORT=tmp_path / "r.html")
    assert (found["BRACKET_LOW"], found["BRACKET_HIGH"]) == pytest.approx(bracket, abs=0.005)
    assert bracket[1] < found["Q50_HIGH"] < found["Q90_HIGH"]
    # MethaneAIR missed one release in 19, as a curve that is high at any rate might too.
    assert found["Q50_LOW"] is None if team == "mair" else bracket[0] / 4 < found["Q50_LOW"] < bracket[0]
    assert (found["Q50"], found["Q90"], found["SEPARATED"]) == (None, None, 1)
    assert "perfectly separated" in found["log"] and "perfectly separated" in (tmp_path / "r.html").read_text()
    assert run("evaluatepod", MODEL=tmp_path / "m.json")["Q50_HIGH"] == pytest.approx(found["Q50_HIGH"], rel=1e-3)


@pytest.mark.parametrize(
    ("team", "expected"),
    [("kairos", (124, 1.134, 0.868, 1.121)), ("cm", (71, 0.890, 0.611, 0.979)), ("mair", (18, 1.076, 0.933, 1.100))],
)
def test_stanford_parity(run, shared, team, expected):
    found = run("parity", INPUT=overpasses(shared, team), **STANFORD, ESTIMATE_FIELD="operator_quantification")
    assert [found[name] for name in ("N", "SLOPE", "R2", "SLOPE_ORIGIN")] == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(
    "expression",
    ["pass_all_qc", "pass_all_qc = true", "pass_all_qc AND release_rate_kgh > 0", "NOT fail_all_qc AND pass_all_qc"],
)
def test_a_filter_may_treat_text_as_a_boolean(run, shared, expression):
    assert (
        run("fitpod", INPUT=overpasses(shared, "kairos"), **FIT | {"FILTER": expression}, BOOTSTRAP=0)["RELEASES"]
        == 173
    )


def test_the_meter_log_gives_methaneairs_first_rate(run, shared, tmp_path):
    given = {"TIME_FIELD": "overpass_datetime", "DETECTED_FIELD": "operator_detected", "WINDOW": 1}
    meter = shared / "releases" / "meter_10_25.csv"
    run("matchreleases", INPUT=overpasses(shared, "mair"), **given, METER=meter, OUTPUT=tmp_path / "m.gpkg")
    first = rows(tmp_path / "m.gpkg")[0]
    assert (first["metered_kg_h"], first["outcome"]) == (pytest.approx(205.2339, abs=1e-4), "TP")
    local = write_csv(tmp_path / "local.csv", overpass_datetime=["25.10.2022 10:15:08"], operator_detected=["no"])
    assert (
        run(
            "matchreleases", INPUT=local, **given, METER=meter, TIME_ZONE="America/Phoenix", OUTPUT=tmp_path / "l.gpkg"
        )["FN"]
        == 1
    )
    assert rows(tmp_path / "l.gpkg")[0]["metered_kg_h"] == first["metered_kg_h"]
    with pytest.raises(Refused, match="time zones"):
        run("matchreleases", INPUT=local, **given, METER=meter, OUTPUT=tmp_path / "l.gpkg")


def test_the_kairos_fit_with_wind_from_the_logs(run, shared, tmp_path):
    logs, matched = shared / "releases" / "wind_10_*.csv", tmp_path / "matched.gpkg"
    counts = run(
        "matchreleases",
        INPUT=overpasses(shared, "kairos"),
        **FIT,
        ANEMOMETER=logs,
        OUTPUT=matched,
        REPORT=tmp_path / "m.html",
    )
    assert (counts["TP"], counts["FN"]) == (124, 49)
    fields = {
        "RATE_FIELD": "metered_kg_h",
        "DETECTED_FIELD": "outcome",
        "WIND_FIELD": "wind_m_s",
        "TIME_FIELD": "overpass_datetime",
    }
    found = run("fitpod", INPUT=matched, **fields, REPORT=tmp_path / "fit.html", VARIANTS=tmp_path / "v.gpkg")
    assert found["RELEASES"] == 173 and found["NLL"] < 23.207
    assert len(rows(tmp_path / "v.gpkg")) == 10 and (tmp_path / "fit.html").read_text().count("<img") == 4


def test_a_messy_table_fits_like_a_clean_one_and_counts_what_it_leaves_out(run, tmp_path):
    releases = plain.releases(150, 0)
    wind, noise, resolution = vars(releases.conditions).values()
    clean = write_csv(tmp_path / "a.csv", q=releases.rate_kg_h, d=releases.detected * 1, u=wind, n=noise, a=resolution)
    lines = [
        f"{q};{'ja' if d else 'FN'};{u};{n * 1000};{a}".replace(".", ",")
        for q, d, u, n, a in zip(releases.rate_kg_h, releases.detected, wind, noise, resolution)
    ]
    extra = ["#VALUE!;ja;1;7;27", "0;ja;;;", "0;nein;1;7;27", "50;maybe;1;7;27", ";;;;"]
    (tmp_path / "b.csv").write_text("\n".join(["Versuch März", "", "q;d;u;n (mmol/m²);a", *lines, *extra]), "utf-16")
    fields = {"RATE_FIELD": "q", "DETECTED_FIELD": "d", "WIND_FIELD": "u", "RESOLUTION_FIELD": "a", "BOOTSTRAP": 50}
    first = run("fitpod", INPUT=clean, NOISE_FIELD="n", **fields)
    second = run("fitpod", INPUT=tmp_path / "b.csv", NOISE_FIELD="n (mmol/m²)", **fields)
    assert second["Q90"] == pytest.approx(first["Q90"])
    assert (second["LEFT_OUT"], second["CONTROLS"], second["FALSE_POSITIVES"]) == (4, 2, 1)
    assert "1 row: q is empty or not a number" in second["log"]


def test_evaluatepod_by_numbers_optics_rows_and_scene(run, tmp_path):
    given = {"PRESET": "ghgsat", "WIND_SPEED": 3}
    found = run(
        "evaluatepod", **given, NOISE=7, NOISE_UNITS="mmol_m2", RESOLUTION=27, RATE=99, REPORT=tmp_path / "r.html"
    )
    assert (found["Q50"], found["Q90"]) == pytest.approx((99.0, 139.3), abs=0.3) and found["POD"] == pytest.approx(
        0.5, abs=0.01
    )
    optics = {"PSF_SIGMA": 0.9, "SLANT_RANGE": 500e3, "PIXEL_PITCH": 15e-6, "FOCAL_LENGTH": 0.5, "OFF_NADIR": 60}
    assert run("evaluatepod", **given, NOISE=0.007, **optics)["RESOLUTION_M"] == pytest.approx(27)
    table = write_csv(tmp_path / "t.csv", u=[3, 8.289, ""], lon=[scenes.ORIGIN[0]] * 3, lat=[scenes.ORIGIN[1]] * 3)
    run(
        "evaluatepod",
        PRESET="ghgsat",
        INPUT=table,
        WIND_FIELD="u",
        NOISE=0.007,
        RESOLUTION=27,
        OUTPUT=tmp_path / "o.gpkg",
    )
    assert [row["q50_kg_h"] for row in rows(tmp_path / "o.gpkg")] == [
        pytest.approx(99, abs=0.3),
        pytest.approx(198, abs=0.6),
        None,
    ]
    sigma = np.where(np.hypot(*(np.indices(scenes.SHAPE) - [[[80]], [[60]]])) < 18, 300, 900).astype("f4")
    raster = scenes.write(tmp_path / "s.tif", np.stack([scenes.noise(), sigma]), names=["enhancement", "sigma"])
    for where in ({"SITE": scenes.POINT}, {"INPUT": table}):
        assert run("evaluatepod", **given, SCENE=raster, **where)["NOISE_MOL_M2"] == pytest.approx(
            300 * 4.4643e-5, rel=1e-4
        )


def test_mappod_follows_the_local_noise(run, tmp_path):
    values = scenes.noise(0.007 / 4.4643e-5)
    values[:, 100:] *= 2
    values[:10] = np.nan
    raster = scenes.write(tmp_path / "s.tif", values, sensor="GHGSat")
    found = run(
        "mappod", INPUT=raster, WIND_SPEED=3, RESOLUTION=27, OUTPUT=tmp_path / "q.tif", REPORT=tmp_path / "r.html"
    )
    (q90,) = scenes.read(tmp_path / "q.tif")
    assert found["MODEL_NAME"] == "ghgsat" and np.array_equal(np.isnan(q90), np.isnan(values))
    assert [np.nanmean(q90[:, :60]), np.nanmean(q90[:, 140:])] == pytest.approx([139.3, 278.6], rel=0.05)
    run("mappod", INPUT=raster, WIND_SPEED=3, RESOLUTION=27, PRODUCT="pod", RATE=99, OUTPUT=tmp_path / "p.tif")
    assert np.nanmean(scenes.read(tmp_path / "p.tif")[0, :, :60]) == pytest.approx(0.5, abs=0.07)


def test_parity_by_group_and_side_by_side(run, tmp_path):
    metered = np.arange(1.0, 9) * 100
    table = write_csv(
        tmp_path / "t.csv", q=metered, era5=0.7 * metered, mast=metered * np.repeat([1, 2], 4), team=list("aaaabbbb")
    )
    given = {"RATE_FIELD": "q", "ESTIMATE_FIELD": ["era5", "mast"], "GROUP_FIELD": "team"}
    assert run("parity", INPUT=table, **given, OUTPUT=tmp_path / "o.gpkg", REPORT=tmp_path / "r.html")[
        "SLOPE"
    ] == pytest.approx(0.7)
    means = {(row["estimate"], row["group"]): row["geometric_mean"] for row in rows(tmp_path / "o.gpkg")}
    assert [means["mast", group] for group in (None, "a", "b")] == pytest.approx([2**0.5, 1, 2])


def test_a_calibration_is_recovered_and_quantify_uses_it(run, scene, tmp_path):
    wind, mass, length = np.random.default_rng(0).uniform([1, 5, 100], [8, 50, 600], (30, 3)).T
    rates = (0.5 * wind + 0.3) * mass / length * 3600
    table = write_csv(tmp_path / "t.csv", q=rates, ime_kg=mass, length_m=length, wind_m_s=wind, method=["ghgsat"] * 30)
    found = run("calibratewind", INPUT=table, RATE_FIELD="q", OUTPUT=tmp_path / "c.json", REPORT=tmp_path / "r.html")
    assert (found["SLOPE"], found["INTERCEPT"], found["CV_ERROR"]) == pytest.approx((0.5, 0.3, 0), abs=1e-9)
    for method, flags in (("ghgsat", None), ("worldview3", "calibration_mismatch")):
        run("mask", INPUT=scene, ORIGIN=scenes.POINT, METHOD=method, OUTPUT=tmp_path / f"{method}.gpkg")
        run(
            "quantify",
            INPUT=scene,
            PLUMES=tmp_path / f"{method}.gpkg",
            WIND_SPEED=3,
            CALIBRATION=tmp_path / "c.json",
            OUTPUT=tmp_path / f"{method}.geojson",
        )
        (row,) = rows(tmp_path / f"{method}.geojson")
        assert (row["ueff_m_s"], row["flags"]) == (pytest.approx(1.8), flags)
    assert json.loads((tmp_path / "c.json").read_text())["format_version"] == 2
