"""Whenever a write is killed or runs out of space, the old file or the new one is there, whole."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from support import jobs, scenes
from support.interrupted import KINDS
from support.processing import Refused, rows

TESTS = Path(__file__).parents[1]
HEADLESS = os.environ | {"QT_QPA_PLATFORM": "offscreen"}


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    command = [sys.executable, "-m", "support.interrupted", tmp_path_factory.mktemp("interrupted"), "8"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=TESTS, env=HEADLESS, timeout=900)
    assert done.returncode == 0, done.stderr[-3000:]
    return json.loads(done.stdout)


@pytest.mark.parametrize("kind", KINDS)
def test_old_or_new_and_never_a_false_success(outcomes, kind):
    allowed = {("killed", -9, 1), ("killed", -9, 2), ("killed", 0, 2), ("starved", 0, 2), ("starved", 3, 1)}
    found = set(map(tuple, outcomes[kind]))
    assert found <= allowed and ("starved", 3, 1) in found and (("killed", -9, 1) in found or kind == "a.shp")


def test_batch_state_outlives_a_failed_write(run, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    given = {"INPUT": jobs.table(tmp_path, 2), "WORKERS": 1, "OUTPUT": tmp_path / "a.gpkg"}
    with monkeypatch.context() as patched, pytest.raises(Refused, match="No space left"):
        patched.setattr(os, "fsync", full)
        run("batch", **given)
    assert run("batch", **given)["RESUMED"] == 2 and len(rows(tmp_path / "a.gpkg")) == 6


def test_a_kill_in_the_middle_of_a_geopackages_transaction(run, scene, tmp_path):
    store, given = tmp_path / "store.gpkg", {"INPUT": scene, "ORIGIN": scenes.POINT, "WIND_SPEED": 3}
    for layer in ("a", "wells"):
        run("analyze", **given, OUTPUT=f"{store}|layername={layer}")
    # So many rows that SQLite has written to the file itself before it commits.
    script = (
        "import os, sys; from support import interrupted as i; from plumeworks.processing_provider.support import "
        "geopackage as g; app = i.QgsApplication([], False); app.initQgis(); i.ROWS[2] = 30_000; copy = g._copy; "
        "g._copy = lambda *given: [copy(*given), os.kill(os.getpid(), 9)]; i.write(sys.argv[1], 2)"
    )
    killed = subprocess.run([sys.executable, "-c", script, f"{store}|layername=a"], cwd=TESTS, env=HEADLESS)
    assert killed.returncode == -9 and any(tmp_path.glob("store.gpkg-*"))
    assert [len(rows(f"{store}|layername={layer}")) for layer in ("a", "wells")] == [1, 1]
