"""What a release offered still works, and what it stored still opens. released/ holds each one's record.

Add a folder for each release with scripts/record_release.py; never change an earlier one.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from qgis.core import QgsSettings, QgsVectorLayer

from plumeworks.algorithms.base.errors import PlumeworksError
from plumeworks.algorithms.base.plume import Plume
from plumeworks.algorithms.formats.stored.batch_state import State
from plumeworks.algorithms.formats.stored.calibration import read_calibration
from plumeworks.algorithms.formats.stored.pod_model import read_pod_model
from plumeworks.processing_provider.support.origins import plumes_of_rows
from plumeworks.processing_provider.support.tables import rows_of_source
from plumeworks.ui.preferences import preference, remember
from support.interface import interface

RELEASED = Path(__file__).with_name("released")
each_release = pytest.mark.parametrize("release", sorted(RELEASED.iterdir()), ids=lambda folder: folder.name)


@each_release
def test_the_interface_only_grows(provider, release):
    then, now = set((release / "interface.txt").read_text().splitlines()), set(interface(provider))
    assert then - now == set()
    known = {line.split()[0] for line in then}
    assert not [line for line in now - then if " requires " in line and line.split()[0] in known]


@each_release
def test_a_stored_plume_layer_opens_whole(qgis_app, release):
    (plume,) = plumes_of_rows(rows_of_source(QgsVectorLayer(str(release / "plumes.geojson"))))
    (feature,) = json.loads((release / "plumes.geojson").read_text())["features"]
    assert {name: getattr(plume, name) for name in feature["properties"]} == feature["properties"]
    assert len(plume.outline.polygons[0][0]) == len(feature["geometry"]["coordinates"][0][0])


@each_release
def test_a_stored_model_and_calibration_give_the_same_numbers(release, run):
    expected = json.loads((release / "expected.json").read_text())
    found = run("evaluatepod", MODEL=release / "pod_model.json", WIND_SPEED=4, NOISE=0.01, RESOLUTION=30)
    assert {name: found[name] for name in expected["pod"]} == pytest.approx(expected["pod"])
    assert read_calibration(release / "calibration.json").line.effective_wind(4) == pytest.approx(expected["ueff"])


@each_release
def test_stored_batch_state_and_dock_settings(qgis_app, release, tmp_path):
    with closing(sqlite3.connect(tmp_path / "state")) as database:
        database.executescript((release / "state.sql").read_text())
    with State(tmp_path / "state", ["job"]) as state:
        assert state.finished() == {"job"} and [plume.rate_kg_h for _, plume in state.plumes(True)] == [120.0]
    QgsSettings().setValue("plumeworks/dock", (release / "dock.json").read_text())
    remember("show_probability", False)
    assert (preference("method"), preference("show_ring")) == ("prisma", True)
    QgsSettings().remove("plumeworks")


def test_files_from_a_newer_release_are_refused_in_words(tmp_path):
    for name, read in (("pod_model.json", read_pod_model), ("calibration.json", read_calibration)):
        path = Path(shutil.copy(RELEASED / "1.0.0" / name, tmp_path))
        path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 99}))
        with pytest.raises(PlumeworksError, match="Update the plugin"):
            read(path)
    with pytest.raises(PlumeworksError, match="Update the plugin"):
        Plume.from_row({"format_version": 99})
