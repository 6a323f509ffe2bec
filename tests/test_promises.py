"""What a release offered still works, and what it stored still opens. released/ holds each one's record.

Add a folder for each release with scripts/record_release.py; never change an earlier one.
"""

import json
import re
import shutil
import sqlite3
from contextlib import ExitStack, closing
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from qgis.core import QgsSettings, QgsVectorLayer

import plumeworks
from plumeworks.algorithms.base.errors import PlumeworksError
from plumeworks.algorithms.base.plume import Plume
from plumeworks.algorithms.formats.radiance.acquisition import Acquisition
from plumeworks.algorithms.formats.radiance.products import open_multispectral
from plumeworks.algorithms.formats.stored.batch_state import State
from plumeworks.algorithms.formats.stored.calibration import read_calibration
from plumeworks.algorithms.formats.stored.pod_model import read_pod_model
from plumeworks.processing_provider.support.origins import plumes_of_rows
from plumeworks.processing_provider.support.tables import rows_of_source
from plumeworks.ui.preferences import preference, remember
from plumeworks.ui.review.store import Store
from support import stac
from support.dates import Ground
from support.interface import interface

RELEASED = Path(__file__).with_name("released")


def releases_with(name):
    return pytest.mark.parametrize(
        "release", sorted(path.parent for path in RELEASED.glob(f"*/{name}")), ids=lambda folder: folder.name
    )


each_release = releases_with("interface.txt")


def test_this_version_has_its_record():
    assert (RELEASED / plumeworks.__version__ / "interface.txt").is_file()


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


@releases_with("review.gpkg")
def test_a_stored_review_opens_whole_and_its_last_verdict_can_be_undone(qgis_app, release, tmp_path):
    (feature,) = json.loads((release / "plumes.geojson").read_text())["features"]
    store = Store(Path(shutil.copy(release / "review.gpkg", tmp_path)))
    assert [(row.review, row.rate_kg_h, row.source_id) for row in store.rows] == [("rejected", None, "PW-0001")]
    assert [step["action"] for step in store.history] == ["accepted", "rejected"]
    assert store.state["queue"] == {"current": store.rows[0].observation_id}
    store.undo("test")
    (row,) = store.rows
    assert (row.review, row.rate_kg_h) == ("accepted", feature["properties"]["rate_kg_h"])
    assert len(row.outline.polygons[0][0]) == len(feature["geometry"]["coordinates"][0][0])


@releases_with("footprints.geojson")
def test_stored_footprints_are_fetched_to_the_stored_window(run, release, tmp_path):
    ground = Ground.simulated(side=48)
    with stac.serving(tmp_path) as server:
        stac.publish(server, ground, ["clean"], "GTiff")
        stored = re.sub(r"127\.0\.0\.1:\d+", urlsplit(server.url).netloc, (release / "footprints.geojson").read_text())
        (scenes := tmp_path / "footprints.geojson").write_text(stored)
        run("fetchscenes", INPUT=scenes, SITES=ground.sites(tmp_path / "s.csv"), MIRROR="none", OUTPUT=tmp_path / "out")
    reflectance = json.loads((release / "expected.json").read_text())["reflectance"]
    for path in (release / "window.tif", next(tmp_path.glob("out/*.tif"))):
        with ExitStack() as files:
            window = open_multispectral(str(path), Acquisition(), files)
            assert (window.sensor, f"{window.time:%F %R}", window.sun_zenith) == (
                "sentinel2a",
                "2021-07-02 10:10",
                pytest.approx(19.28),
            )
            values = window.band("B12").read(window.grid.box)
            assert values.mean() == pytest.approx(reflectance, rel=1e-4)


def test_files_from_a_newer_release_are_refused_in_words(tmp_path):
    for name, read in (("pod_model.json", read_pod_model), ("calibration.json", read_calibration)):
        path = Path(shutil.copy(RELEASED / "1.0.0" / name, tmp_path))
        path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 99}))
        with pytest.raises(PlumeworksError, match="Update the plugin"):
            read(path)
    with pytest.raises(PlumeworksError, match="Update the plugin"):
        Plume.from_row({"format_version": 99})
