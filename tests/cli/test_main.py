"""The command: its numbers are Processing's, and its exit codes and streams can be relied on."""

import json
import signal
import subprocess
import sys

import pytest
from osgeo import gdal

from plumeworks.algorithms.formats.layer_files import read_origins, read_plume_layer
from plumeworks.cli.main import main
from support import jobs, scenes
from support.processing import point, write_geojson

AT = "{},{}".format(*scenes.ORIGIN)


@pytest.fixture
def command(capsys):
    def call(*words):
        try:
            code = main([*map(str, words)])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return call


@pytest.mark.parametrize("origin", [[f"--origin={AT}"], ["--origin", AT]])
def test_analyze_gives_processings_numbers(command, run, scene, tmp_path, origin):
    given = {"WIND_SPEED": 3, "METHOD": "ghgsat", "THRESHOLD": 2, "DUAL_PLUME": True}
    theirs = run("analyze", INPUT=scene, ORIGIN=scenes.POINT, OUTPUT=tmp_path / "o.gpkg", **given)
    words = "--wind-speed", 3, "--method", "ghgsat", "--threshold", 2, "--dual-plume"
    code, out, err = command("analyze", scene, *origin, *words, "--json")
    row = json.loads(out)
    assert (code, err) == (0, "") and AT.startswith("-")
    assert (row["rate_kg_h"], row["rate_sd_kg_h"]) == (theirs["RATE"], theirs["RATE_SD"])
    assert "kg/h by ghgsat" in command("analyze", scene, *origin, *words)[1]


def test_from_real_radiance_to_a_report(command, shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scene, reference = (shared / "sentinel2" / f"s2a_toa_{name}.tif" for name in ("5000kgh", "reference"))
    angles = "--sensor", "sentinel2a", "--sun-zenith", 30
    code, out, err = command("retrieve", scene, "--reference", reference, *angles, "-o", "ch4.tif", "--json")
    assert code == 0 and json.loads(out)["output"] == str(tmp_path / "ch4.tif") and "give --view-zenith" in err
    code, out, _ = command("detect", "ch4.tif", "--wind-speed", 2.7, "--limit", 1, "-o", "origins.geojson", "--json")
    (found,) = json.loads(out)
    code, out, _ = command("analyze", "ch4.tif", "--origins", "origins.geojson", "-o", "plumes.geojson", "--json")
    (row,) = json.loads(out)
    assert (code, row["wind_m_s"], row["origin_lon"]) == (0, 2.7, pytest.approx(found["origin_lon"]))
    code, out, _ = command("report", "plumes.geojson", "-o", "r.html", "--csv", "r.csv", "--json")
    assert (code, json.loads(out)["exported"]) == (0, 1) and "Map of the plume" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        ([f"--origin={AT}"], 1, "Give --wind-speed or --wind-file"),
        ([f"--origin={AT}", "--wind-speed=99"], 1, "--wind-speed (Wind speed (m/s)) must be a number from 0 to 60"),
        (["--origin=10,10", "--wind-speed=3"], 1, "outside"),
        ([f"--origin={AT}", "--wind-speed=3", "-o", "p.shp"], 1, "must end in .geojson"),
        (["--origins=ORIGINS.csv"], 1, "ORIGINS.csv"),
        (["--origin=10", "--wind-speed=3"], 2, "is not LON,LAT"),
        ([f"--origin={AT}", "--wind-sped=3"], 2, "unrecognized arguments: --wind-sped"),
        ([f"--origin={AT}", "--method=best"], 2, "massbalance"),
        ([], 2, "--origin --origins is required"),
    ],
)
def test_what_is_wrong_goes_to_standard_error(command, scene, words, code, cause):
    found, out, err = command("analyze", scene, *words, "--json")
    assert (found, out) == (code, "") and cause in err and "Traceback" not in err


def test_no_plume_is_a_result(command, scene):
    code, out, _ = command(
        "analyze", scene, "--origin={},{}".format(*scenes.lonlat(30, 20)), "--wind-speed=3", "--json"
    )
    assert (code, json.loads(out)["status"], json.loads(out)["rate_kg_h"]) == (0, "no_plume", None)


def test_a_batch_tells_of_failed_rows_and_shows_progress(command, tmp_path):
    table = jobs.table(tmp_path, 2)
    (tmp_path / "scene1.tif").write_text("broken")
    code, out, err = command("batch", table, "-o", tmp_path / "o.geojson", "--workers=1", "--json", "--progress")
    assert (code, json.loads(out)["rows"], json.loads(out)["statuses"]["failed"]) == (3, 6, 3)
    assert "batch: 50 %\nbatch: 100 %" in err and "3 row(s) failed" in err


def test_an_interrupted_batch_says_so_and_resumes(command, tmp_path):
    words = "batch", jobs.table(tmp_path, 20), "-o", tmp_path / "o.geojson", "--workers=1", "--progress"
    # A suite that runs in a shell's background would pass on that Ctrl-C is to be ignored.
    options = {"stderr": subprocess.PIPE, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen([sys.executable, "-m", "plumeworks", *words], text=True, **options) as running:
        assert "batch: 10 %\n" in running.stderr
        running.send_signal(signal.SIGINT)
        assert "resume" in running.stderr.read() and running.wait() == 130
    code, _, err = command(*words)
    assert code == 0 and "batch: 0 %" not in err


@pytest.mark.parametrize("name", ["retrieve", "detect", "analyze", "batch", "report"])
def test_help_loads_no_heavy_package(name):
    script = f"import sys; sys.modules['numpy'] = None; from plumeworks.cli.main import main; main([{name!r}, '-h'])"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0 and f"usage: plumeworks {name}" in done.stdout and "exit codes" in done.stdout


def test_a_report_does_not_overwrite_its_input(command, scene, tmp_path):
    command("analyze", scene, f"--origin={AT}", "--wind-speed=3", "-o", layer := tmp_path / "p.geojson")
    before = layer.read_bytes()
    code, _, err = command("report", layer, "--geojson", layer)
    assert code == 1 and "would overwrite" in err and layer.read_bytes() == before


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "3d.gpkg"])
def test_a_layer_that_qgis_wrote_opens_whole(command, run, scene, tmp_path, suffix):
    places = [scenes.ORIGIN, scenes.lonlat(30, 20)]
    origins = write_geojson(tmp_path / "in.geojson", [(point(place), {}) for place in places])
    run("analyze", INPUT=scene, ORIGINS=origins, WIND_SPEED=3, OUTPUT=(layer := tmp_path / f"theirs.{suffix}"))
    if suffix == "3d.gpkg":
        gdal.VectorTranslate(str(tmp_path / "zm.gpkg"), str(layer), options="-dim XYZM theirs.3d")
        layer = tmp_path / "zm.gpkg"
    command("analyze", scene, "--origins", origins, "--wind-speed=3", "-o", tmp_path / "ours.geojson")
    (theirs, absent), (ours, _) = read_plume_layer(layer), read_plume_layer(tmp_path / "ours.geojson")
    assert (theirs.rate_kg_h, theirs.scene, absent.outline) == (pytest.approx(ours.rate_kg_h), str(scene), None)
    assert theirs.outline.in_lonlat().bounds == pytest.approx(ours.outline.bounds, abs=1e-7)
    assert [origin.origin for origin in read_origins(layer)] == [pytest.approx(place) for place in places]


def test_points_in_another_crs(tmp_path):
    points = [(point(scenes.TRANSFORM * scenes.SOURCE), {"name": "Well 7", "wind_mph": 10})]
    layer = write_geojson(tmp_path / "sites.geojson", points, 32613)
    gdal.VectorTranslate(str(tmp_path / "sites.gpkg"), str(layer))
    for path in (layer, tmp_path / "sites.gpkg"):
        (site,) = read_origins(path)
        assert (*site.origin, site.wind_m_s) == pytest.approx((*scenes.ORIGIN, 4.4704))


@pytest.mark.parametrize(("name", "text"), [("p.gpkg", "text"), ("p.geojson", "{"), ("p.geojson", "[]"), ("p.shp", "")])
def test_a_broken_layer_is_named(command, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    code, _, err = command("report", tmp_path / name, "-o", tmp_path / "r.html")
    assert code == 1 and name in err and "Unexpected" not in err
