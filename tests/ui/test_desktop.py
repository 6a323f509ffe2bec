"""The dock in the real QGIS desktop under Xvfb. One session plays all of scenarios.py."""

import json
import re
import shutil
from pathlib import Path

import pytest

from support.processing import rows
from support.profile import Profile

SCRIPT = Path(__file__).with_name("scenarios.py")
SCENARIOS = [
    name for name in re.findall(r"^def (\w+)\(d\):", SCRIPT.read_text(), re.M) if name not in ("saved", "command")
]


@pytest.fixture(scope="module")
def session(tmp_path_factory, data_folder):
    work = tmp_path_factory.mktemp("desktop")
    emit = next(data_folder.glob("emit/*CH4PLM*.tif"), "")
    emit = emit and shutil.copy(emit, work)  # QGIS leaves its statistics beside a raster
    given = {"TESTS": SCRIPT.parents[1], "WORK": work, "EMIT": emit, "SCENARIOS": " ".join(SCENARIOS)}
    done = Profile(work / "profile").link(SCRIPT.parents[2]).desktop(SCRIPT, RESULT=work / "result.json", **given)
    assert done.returncode == 0, done.stderr
    return json.loads((work / "result.json").read_text())


def test_no_exception_reaches_qgis(session):
    assert session["errors"] == []


@pytest.mark.parametrize("name", SCENARIOS[1:])
def test_scenario(session, name):
    assert "error" not in session["value"][name], session["value"][name]["error"]


def test_a_click_on_the_real_emit_plume_saves_the_rate_of_analyze(session, emit_plume, cli, tmp_path):
    outcome = session["value"][SCENARIOS[0]]
    assert "error" not in outcome, outcome["error"]
    (row,) = outcome["value"]
    origin = "{origin_lon},{origin_lat} [EPSG:4326]".format(**row)
    expected = cli("analyze", INPUT=emit_plume, ORIGIN=origin, WIND_SPEED=6.05, OUTPUT=tmp_path / "o.gpkg")
    assert (row["rate_kg_h"], row["rate_sd_kg_h"]) == pytest.approx((expected["RATE"], expected["RATE_SD"]))
    assert 3000 < row["rate_kg_h"] < 15_000 and (row["review"], row["note"]) == ("accepted", "vent shaft")


@pytest.mark.parametrize(
    "name",
    [
        "live_changes_equal_analyze_and_stale_ones_are_dropped",
        "edits_undo_save_and_restore",
        "the_layers_crs_and_nodata_reach_the_command",
    ],
)
def test_the_copied_command_reproduces_the_number(session, cli, tmp_path, name):
    copied = session["value"][name]["value"]
    done = cli.call(["bash", "-c", copied["command"]], cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert rows(tmp_path / "plume.gpkg")[0]["rate_kg_h"] == pytest.approx(copied["rate"])
