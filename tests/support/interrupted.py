"""Writes each kind of output over an earlier one, in forked processes that are killed or starved of space.

Run as a program: interrupted.py FOLDER TRIALS. It prints what was found after each trial, as JSON.
"""

import json
import os
import random
import resource
import shutil
import signal
import sys
import time
import traceback
from pathlib import Path

import numpy as np
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsGeometry, QgsPointXY, QgsVectorLayer, QgsWkbTypes

from plumeworks.algorithms.base.errors import OutputError
from plumeworks.algorithms.formats.outputs.atomic import write_text
from plumeworks.algorithms.formats.outputs.geotiff import write_scene
from plumeworks.processing_provider.support.destinations import Destination
from plumeworks.processing_provider.support.features import make_feature, make_fields
from plumeworks.processing_provider.support.layer_files import NewLayer, write_layer
from support import scenes

KINDS = ["a.tif", "a.html", "a.gpkg", "store.gpkg|layername=a", "a.geojson", "a.csv", "a.fgb", "a.xlsx", "a.shp"]
ROWS = {1: 100, 2: 600}


def write(target, version):
    if target.endswith(".tif"):
        return write_scene(target, scenes.in_memory(np.full((ROWS[version], 600), version)))
    if target.endswith(".html"):
        return write_text(target, (f"{version}" * 20_000 + "\n" for _ in range(ROWS[version])))
    fields, shape = make_fields({"version": int, "text": str}), QgsGeometry.fromPointXY(QgsPointXY(9, 9)).buffer(1, 2)
    features = (make_feature(fields, [version, f"{n}" * 50], shape) for n in range(ROWS[version]))
    layer = NewLayer(fields, features, QgsWkbTypes.Type.Polygon, QgsCoordinateReferenceSystem("EPSG:4326"))
    return write_layer(Destination.of(target), layer)


def version_of(target):
    """Which version the file holds whole; 0 for neither."""
    if target.endswith(".tif"):
        versions = [row[0] if np.ptp(row) == 0 else 0 for row in scenes.read(target)[0]]
    elif target.endswith(".html"):
        versions = [int(line[0]) * (len(line) == 20_000) for line in Path(target).read_text().splitlines()]
    else:
        versions = [int(row["version"]) * bool(row["text"]) for row in QgsVectorLayer(target).getFeatures()]
    if target.endswith("=a") and version_of(target.replace("=a", "=wells")) != 1:
        return 0
    return next((version for version, count in ROWS.items() if versions == [version] * count), 0)


def forked(work, kill_after_s=None):
    """The exit status of `work`, and how long it took."""
    start = time.monotonic()
    if not (child := os.fork()):
        try:
            os._exit(work())
        except OutputError:
            os._exit(3)
        except BaseException:
            traceback.print_exc()
            os._exit(9)
    if kill_after_s is not None:
        time.sleep(kill_after_s)
        os.kill(child, signal.SIGKILL)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), time.monotonic() - start


def writing(target, version, room_bytes=resource.RLIM_INFINITY):
    def work():
        # Python ignores SIGXFSZ, so a write past this size fails as on a full disk.
        resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes))
        write(target, version)
        return 0

    return work


def trials(folder, kind, count, chance):
    old, new, target = folder / "old", folder / "new", f"{folder}/new/{kind}"
    old.mkdir(parents=True)
    for name in [kind, kind.replace("=a", "=wells")]:
        assert forked(writing(f"{old}/{name}", 1))[0] == 0
    shutil.copytree(old, new)
    seconds, size = forked(writing(target, 2))[1], max(file.stat().st_size for file in new.iterdir())
    for trial in range(2 * count):
        shutil.rmtree(new)
        shutil.copytree(old, new)
        # The end of a write is where the harm is done. But the first of each comes early, whatever the load.
        moment = 1.2 * chance.random() ** 0.5 if trial > 1 else 0.01
        # A shapefile's parts cannot be moved in at one stroke, so it is not killed.
        starved = trial % 2 == 1 or kind == "a.shp"
        work = writing(target, 2, int(moment * size)) if starved else writing(target, 2)
        status, _ = forked(work, None if starved else moment * seconds)
        yield "starved" if starved else "killed", status, forked(lambda: version_of(target))[0]


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    chance = random.Random(0)
    found = {
        kind: list(trials(Path(sys.argv[1]) / str(n), kind, int(sys.argv[2]), chance)) for n, kind in enumerate(KINDS)
    }
    print(json.dumps(found), flush=True)
    os._exit(0)
