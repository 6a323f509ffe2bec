"""Cost in proportion: each job at one and at ten times its size, as Processing runs it inside QGIS."""

from __future__ import annotations

import json
import math
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from common import alone, finish, show
from rasterio.windows import Window

from plumeworks.algorithms import analyze
from plumeworks.algorithms.formats.outputs.geojson import write_geojson
from plumeworks.algorithms.formats.tables.spreadsheets import MEMORY_PER_BYTE
from support import scenes
from support.tables import write_csv

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "scripts"))

PUFF = scenes.plume(1200, source=(5.5, 20.5), shape=(40, 40)) * np.linspace(1, 0, 40, dtype="f4")


def _process(name: str, seconds: Path, **parameters: Any) -> None:
    from headless import running_provider

    from support.processing import run_algorithm

    with running_provider():
        start = time.perf_counter()
        run_algorithm(name, **parameters)
        seconds.write_text(str(time.perf_counter() - start))


def measured(folder: Path, name: str, **parameters: Any) -> tuple[float, float]:
    """Seconds without QGIS's start, and peak MB with it."""
    peak_mb = alone(_process, name, folder / "seconds", **parameters)[2]
    return float((folder / "seconds").read_text()), peak_mb


def plumes(folder: Path) -> None:
    places, values = (
        [(30 + 60 * (n % 32), 30 + 60 * (n // 32)) for n in range(1000)],
        scenes.noise(160, 0, (2000, 2000)),
    )
    for col, row in places:
        values[row - 20 : row + 20, col - 5 : col + 35] += PUFF
    scene, seconds = (
        scenes.write(folder / "many.tif", values, acquisition_time="2023-06-01T17:00Z"),
        {"analyze": [], "quantify": []},
    )
    for count, workers in ((100, 1), (1000, 1), (1000, None)):
        lon, lat = zip(*(scenes.lonlat(col + 0.5, row + 0.5) for col, row in places[:count]))
        origins, given = write_csv(folder / "origins.csv", lon=lon, lat=lat), {"INPUT": scene, "WORKERS": workers}
        masks, again = folder / f"{count}.gpkg", folder / "again.gpkg"
        seconds["analyze"] += measured(folder, "analyze", **given, ORIGINS=origins, WIND_SPEED=3, OUTPUT=masks)[:1]
        seconds["quantify"] += measured(folder, "quantify", **given, PLUMES=masks, OUTPUT=again)[:1]
    for name, (few, many, spread) in seconds.items():
        show(f"{name}, 1,000 plumes in one scene", spread, "s", 30)
        show(f"{name} on one core, {many:.1f} s over the {few:.1f} s of 100", many / few, "×", 13)


def report(folder: Path) -> None:
    scene = scenes.write(folder / "one.tif", scenes.plume() + scenes.noise(), acquisition_time="2023-06-01T17:00Z")
    plume, found = analyze(scene, scenes.ORIGIN, 3), {}
    for count in (1000, 10_000):
        write_geojson(
            folder / "rows.geojson", (replace(plume, plume_id=str(n)).recording({"seed": n}) for n in range(count))
        )
        subprocess.run(["ogr2ogr", "-overwrite", folder / "rows.gpkg", folder / "rows.geojson"], check=True)
        found[count] = measured(
            folder, "report", INPUT=folder / "rows.gpkg", OUTPUT=folder / "r.html", CSV=folder / "r.csv"
        )
    show(f"report, 10,000 rows at one place (1,000: {found[1000][1]:.0f} MB)", found[10_000][1], "MB", 500)
    show(f"report, {found[10_000][0]:.0f} s over the time of 1,000", found[10_000][0] / found[1000][0], "×", 13)


def detect(folder: Path) -> None:
    found = {}
    for side in (3472, 10_980):
        sources = [(400 + 1136 * n, 1536 * (1 + n // 2) - n % 2 * 700) for n in range(side // 1200)]
        with rasterio.open(
            folder / "vast.tif", "w+", "GTiff", side, side, 1, scenes.UTM, scenes.TRANSFORM, "float32"
        ) as file:
            for top in range(0, side, 500):
                rows = min(500, side - top)
                file.write(scenes.noise(160, top, (rows, side)), 1, window=Window(0, top, side, rows))
            for col, row in sources:
                window = Window(col - 5, row - 20, 40, 40)
                file.write(file.read(1, window=window) + 2 * PUFF, 1, window=window)
        found[side] = measured(folder, "detect", INPUT=folder / "vast.tif", UNITS="ppm_m", OUTPUT=folder / "o.geojson")
    points = [row["geometry"]["coordinates"] for row in json.loads((folder / "o.geojson").read_text())["features"]]
    hits = sum(any(math.dist(~scenes.TRANSFORM * point, source) < 3 for point in points) for source in sources)
    show(f"detect, 10,980²: origins at the {len(sources)} sources, of {len(points)}", hits, "", at_least=len(sources))
    show(f"detect, 10,980² (a tenth: {found[3472][1]:.0f} MB)", found[10_980][1], "MB", 1000)
    show(f"detect, {found[10_980][0]:.0f} s over the time of a tenth", found[10_980][0] / found[3472][0], "×", 13)


def table(folder: Path) -> None:
    found, chance = {}, np.random.default_rng(0)
    for count in (100_000, 1_000_000):
        columns = {name: chance.uniform(1, 999, count).round(1) for name in ("rate_kg_h", "a", "b", "c", "d")}
        path = write_csv(folder / "table.csv", **columns)
        found[count] = (
            *measured(folder, "distribution", INPUT=path, BOOTSTRAP=0, REPORT=None),
            path.stat().st_size / 2**20,
        )
    seconds, memory_mb, size_mb = np.subtract(found[1_000_000], found[100_000])
    show("A table of short numbers: memory over its size", memory_mb / size_mb, "×", MEMORY_PER_BYTE)
    show(f"A table of a million rows, {seconds:.0f} s, over a tenth", found[1_000_000][0] / found[100_000][0], "×", 13)


if __name__ == "__main__":
    for job in (plumes, report, detect, table):
        with tempfile.TemporaryDirectory() as work:
            if job.__name__ in (sys.argv[1:] or [job.__name__]):
                job(Path(work))
    finish()
