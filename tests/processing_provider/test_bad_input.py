"""Every algorithm refuses bad input in words, and harms nothing."""

import numpy as np
import pytest

from support import bands, cubes, jobs, plain, radiance, scenes, weather
from support.processing import Refused
from support.tables import write_csv

VALUES = scenes.plume() + scenes.noise()
ANGLES = {"SUN_ZENITH": 30, "VIEW_ZENITH": 5}
ON_ENHANCEMENT = ["mask", "correctbackground", "quantify", "analyze", "detect", "mappod", "simulate", "simulatepod"]
RETRIEVALS = ["retrievemultispectral", "retrievehyperspectral"]
ON_TABLES = ["fitpod", "parity", "calibratewind", "matchreleases", "distribution"]
ALL = [*ON_ENHANCEMENT, *RETRIEVALS, *ON_TABLES, "evaluatepod", "samplewind", "report", "batch"]
SUFFIXES = dict.fromkeys(["mappod", "simulate", *RETRIEVALS], "tif") | {"report": "html"}
SUFFIXES |= dict.fromkeys(["fitpod", "simulatepod", "calibratewind"], "json")


@pytest.fixture
def good(run, tmp_path):
    """Working parameters for each algorithm, in a folder with spaces and accents."""
    folder = tmp_path / "données d'été"
    folder.mkdir()
    scene, plumes = scenes.write(folder / "scène 1.tif", VALUES), folder / "panaches é.gpkg"
    at = {"INPUT": scene, "ORIGIN": scenes.POINT}
    run("analyze", **at, WIND_SPEED=3, OUTPUT=plumes)
    releases = plain.releases(40, 0)
    columns = {"q": releases.rate_kg_h, "d": releases.detected, "wind_m_s": releases.conditions.wind_m_s}
    table = write_csv(
        folder / "é.csv", **columns, ime_kg=releases.rate_kg_h / 50, length_m=[200] * 40, time=["2023-06-01 17:00"] * 40
    )
    rated = {"INPUT": table, "RATE_FIELD": "q"}
    stack = scenes.write(folder / "bandes é.tif", bands.ground("sentinel2a", 0 * VALUES), units=None)
    parameters = {
        "mask": at,
        "correctbackground": {"INPUT": scene, "PLUMES": plumes},
        "quantify": {"INPUT": scene, "PLUMES": plumes, "WIND_SPEED": 3},
        "analyze": at | {"WIND_SPEED": 3},
        "detect": {"INPUT": scene, "METHOD": "divergence", "WIND_SPEED": 3, "WIND_FROM": 270},
        "mappod": {"INPUT": scene, "PRESET": "ghgsat", "WIND_SPEED": 3},
        "simulate": at | {"WIND_SPEED": 3},
        "simulatepod": {"INPUT": scene, "TRIALS": 40, "BOOTSTRAP": 0},
        "retrievemultispectral": {"INPUT": stack, "SENSOR": "sentinel2a", **ANGLES},
        "retrievehyperspectral": {
            "INPUT": cubes.envi(folder / "cube é", radiance.with_patch(), radiance.EMIT_NM),
            **ANGLES,
        },
        "fitpod": rated | {"DETECTED_FIELD": "d", "BOOTSTRAP": 0},
        "parity": rated | {"ESTIMATE_FIELD": "ime_kg"},
        "calibratewind": rated,
        "matchreleases": rated | {"DETECTED_FIELD": "d"},
        "distribution": rated | {"BOOTSTRAP": 10},
        "evaluatepod": rated | {"PRESET": "ghgsat", "WIND_SPEED": 3, "NOISE": 0.007, "RESOLUTION": 27},
        "samplewind": {"INPUT": plumes, "WIND_FILE": weather.era5(tmp_path / "era5.nc"), "TIME": "2023-06-01 18:00"},
        "report": {"INPUT": plumes},
        "batch": {"INPUT": jobs.table(folder, 1)},
    }
    return {
        name: own | {"OUTPUT": folder / f"résultat 1.{SUFFIXES.get(name, 'gpkg')}"} for name, own in parameters.items()
    }


@pytest.fixture
def refuses(run, good, tmp_path):
    def check(name, message, **changes):
        good[name]["OUTPUT"].write_text("an earlier result")
        before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
        with pytest.raises(Refused, match=message):
            run(name, **{key: value for key, value in (good[name] | changes).items() if value is not None})
        after = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
        assert {path: data for path, data in after.items() if path.suffix not in ("-wal", "-shm")} == before

    return check


@pytest.mark.parametrize("name", ALL)
def test_spaces_and_accents_work_and_an_unwritable_output_is_refused(run, good, refuses, tmp_path, name):
    refuses(name, "folder does not exist", OUTPUT=tmp_path / "absent" / good[name]["OUTPUT"].name)
    good[name]["OUTPUT"].unlink()
    run(name, **good[name])
    assert good[name]["OUTPUT"].stat().st_size > 100


@pytest.mark.parametrize("name", ON_ENHANCEMENT)
def test_bad_enhancement_rasters(refuses, scene, tmp_path, name):
    (tmp_path / "cut.tif").write_bytes(scene.read_bytes()[:40_000])
    refuses(name, "truncated", INPUT=tmp_path / "cut.tif")
    refuses(name, "no CRS", INPUT=scenes.write(tmp_path / "a.tif", VALUES, crs=None))
    refuses(name, "no unit. Set UNITS", INPUT=scenes.write(tmp_path / "b.tif", VALUES, units=None))
    refuses(name, "'furlongs', which is unknown", INPUT=scenes.write(tmp_path / "c.tif", VALUES, units="furlongs"))
    refuses(name, "implausible", UNITS="mol_m2")
    refuses(name, "implausible", INPUT=scenes.write(tmp_path / "d.tif", VALUES * 4.5e-5))
    refuses(name, "all nodata", INPUT=scenes.write(tmp_path / "e.tif", 0 * VALUES - 9999, nodata=-9999))
    refuses(name, "UNITS cannot be 'ppm'", UNITS="ppm")
    refuses(name, "cannot be opened", INPUT=tmp_path / "absent.tif")


@pytest.mark.parametrize("name", ON_ENHANCEMENT + RETRIEVALS)
def test_pictures(refuses, shared, tmp_path, name):
    refuses(name, "colour picture", INPUT=next((shared / "tanager").glob("*.tif")), UNITS="ppm_m")
    refuses(name, "colour picture", INPUT=scenes.write(tmp_path / "rgba.tif", np.ones((4, *scenes.SHAPE), "u1")))


def test_bad_radiance(refuses, good, tmp_path):
    name, stack = "retrievemultispectral", bands.ground("sentinel2a", 0 * VALUES)
    refuses(name, "no CRS", INPUT=scenes.write(tmp_path / "a.tif", stack, crs=None))
    refuses(name, "all nodata", INPUT=scenes.write(tmp_path / "b.tif", stack * np.nan))
    refuses(name, "no sun angle", SUN_ZENITH=None)
    refuses(name, "needs a REFERENCE", METHOD="multipass")
    refuses(name, "outside", EXTENT="0,1,0,1 [EPSG:4326]")
    (tmp_path / "cut.zip").write_bytes(b"PK\x03\x04" + bytes(200))
    refuses(name, "truncated", INPUT=tmp_path / "cut.zip")

    name, cube = "retrievehyperspectral", radiance.with_patch()
    refuses(name, "no CRS", INPUT=cubes.envi(tmp_path / "c", cube, radiance.EMIT_NM, more=""))
    refuses(name, "all nodata", INPUT=cubes.envi(tmp_path / "d", 0 * cube - 9999, radiance.EMIT_NM))
    refuses(name, "where methane absorbs", INPUT=cubes.envi(tmp_path / "e", cube, radiance.EMIT_NM - 1700))
    refuses(name, "no sun angle", SUN_ZENITH=None)
    for path in (good[name]["INPUT"], cubes.emit(tmp_path, cube, radiance.EMIT_NM)):
        path.write_bytes(path.read_bytes()[:500_000])
        refuses(name, "truncated", INPUT=path)


@pytest.mark.parametrize("name", ["mask", "analyze", "simulate"])
def test_an_origin_far_outside(refuses, name):
    refuses(name, "outside the raster", ORIGIN="10,50 [EPSG:4326]")


@pytest.mark.parametrize("name", ["quantify", "analyze", "detect", "mappod", "simulate", "evaluatepod", "batch"])
def test_a_bad_wind(refuses, name):
    refuses(name, "WIND_SPEED.*not -3", WIND_SPEED=-3)
    refuses(name, "WIND_SPEED.*not 'fast'", WIND_SPEED="fast")
    if name in ("analyze", "detect", "mappod", "evaluatepod"):
        refuses(name, "wind", WIND_SPEED=None)


@pytest.mark.parametrize("name", [*ON_TABLES, "evaluatepod"])
def test_bad_tables(refuses, tmp_path, name):
    refuses(name, "no field 'rate'. Choose one of its fields: q, d", RATE_FIELD="rate")
    refuses(name, "no field 'passed'", FILTER="passed = 1")
    refuses(name, "not a valid expression", FILTER="q >")
    refuses(name, "leaves no row", FILTER="q < 0")
    (tmp_path / "cut.xlsx").write_bytes(b"PK\x03\x04" + bytes(200))
    refuses(name, "truncated", INPUT=tmp_path / "cut.xlsx")


def test_missing_fields_and_broken_layers(refuses, good, tmp_path):
    table = good["fitpod"]["INPUT"]
    refuses("quantify", "no field 'u'", WIND_FIELD="u")
    refuses("quantify", "no polygon", PLUMES=table)
    refuses("batch", "no field 'lon'", INPUT=table)
    refuses("report", "lacks the fields", INPUT=table)
    refuses("analyze", "no origin", ORIGIN=None, ORIGINS=table)
    refuses("samplewind", "outside", TIME="2024-01-01 00:00")
    (tmp_path / "cut.gpkg").write_bytes(good["report"]["INPUT"].read_bytes()[:2000])
    refuses("report", "truncated", INPUT=tmp_path / "cut.gpkg")
    refuses("evaluatepod", "not valid JSON", PRESET=None, MODEL=table)
    refuses("evaluatepod", "implausible", NOISE=160)


def test_limits_typos_and_overwriting_an_input(refuses, good, tmp_path):
    refuses("fitpod", "BOOTSTRAP.*0 to 20000", BOOTSTRAP=10**6)
    refuses("analyze", "Did you mean METHOD", METHDO="prisma")
    refuses("quantify", "would overwrite PLUMES", OUTPUT=good["quantify"]["PLUMES"])
    refuses("simulate", "would overwrite INPUT", OUTPUT=good["simulate"]["INPUT"])
    refuses("analyze", "Only Carbon Mapper", PROBABILITY=tmp_path / "p.tif")
    with scenes.rasterio.open(
        tmp_path / "vast.tif", "w", "GTiff", 9000, 9000, 1, scenes.UTM, scenes.TRANSFORM, "uint8", sparse_ok=True
    ):
        pass
    refuses("simulate", "over the limit of 40,000,000", INPUT=tmp_path / "vast.tif", UNITS="ppm_m")


@pytest.mark.parametrize("changes", [{"WIND_SPEED": -3}, {"UNITS": "kg_m2"}, {"ORIGIN": "10,50 [EPSG:4326]"}])
def test_qgis_process_exits_with_1_and_no_traceback(cli, good, changes):
    done = cli.call(cli.command("analyze", **good["analyze"] | changes))
    assert done.returncode == 1 and "Traceback" not in done.stderr and not good["analyze"]["OUTPUT"].exists()
