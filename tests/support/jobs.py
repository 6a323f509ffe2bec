"""Job tables for batch runs."""

import json
import sqlite3
import time
from contextlib import closing

from support import scenes
from support.tables import write_csv

SOURCES = [(20.5, 30.5), scenes.SOURCE, (100.5, 130.5)]


def table(folder, count):
    """`count` scenes with three plumes each. The rows are not in the order of the scenes."""
    for n in range(count):
        values = sum(scenes.plume(800 + 40 * n, source=source) for source in SOURCES) + scenes.noise(seed=n)
        scenes.write(folder / f"scene{n}.tif", values, acquisition_time=f"2023-06-{n % 28 + 1:02d}T17:45:00Z")
    rows = [(f"scene{n}.tif", *scenes.lonlat(*source), 3.0) for source in SOURCES for n in range(count)]
    return write_csv(folder / "jobs.csv", **dict(zip(("scene", "lon", "lat", "wind_m_s"), zip(*rows))))


def features(path):
    return json.loads(path.read_text())["features"]


def stored(state):
    with closing(sqlite3.connect(state)) as database:
        return database.execute("SELECT count(*) FROM jobs").fetchone()[0]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
