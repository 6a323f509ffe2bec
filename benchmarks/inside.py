"""Each algorithm that computes, in the QGIS desktop and in plain Python by turns, on simulated data.

Name some on the command line to run only those.
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from common import finish, show
from host import Host
from hyperspectral import simulated_cube

from plumeworks.algorithms.base.blas import is_displaced
from support import bands, cubes, jobs, plain, radiance, scenes
from support.tables import write_csv

Job = tuple[str, dict[str, Any]]


def retrievals(folder: Path) -> Iterator[Job]:
    cube = cubes.emit(folder, np.ascontiguousarray(simulated_cube()[:, 400:700]), radiance.EMIT_NM)
    output = {"OUTPUT": folder / "retrieved.tif"}
    for method in ("matched", "lognormal", "sparse", "fit"):
        yield "retrievehyperspectral", {"METHOD": method, "INPUT": cube, **output}
    truth = scenes.plume(20_000, shape=(1200, 1200))
    yield (
        "retrievemultispectral",
        {"METHOD": "regression", "INPUT": bands.worldview(folder, bands.ground("worldview3", truth)), **output},
    )
    scene = bands.sentinel2(folder, bands.ground("sentinel2a", truth))
    reference = bands.sentinel2(
        folder, bands.ground("sentinel2a", 0 * truth) + scenes.noise(0.001, 1, truth.shape), "Sentinel-2B"
    )
    yield "retrievemultispectral", {"METHOD": "multipass", "INPUT": scene, "REFERENCE": [str(reference)], **output}


def plumes(folder: Path) -> Iterator[Job]:
    places, shape = [(100.5 + 200 * (n % 4), 100.5 + 200 * (n // 4)) for n in range(12)], (800, 900)
    values = sum(scenes.plume(source=place, shape=shape) for place in places) + scenes.noise(shape=shape)
    scene = {"INPUT": scenes.write(folder / "scene.tif", values, acquisition_time="2023-06-01T17:00Z")}
    lon, lat = zip(*(scenes.lonlat(*place) for place in places))
    at, wind = {"ORIGINS": write_csv(folder / "origins.csv", lon=lon, lat=lat)}, {"WIND_SPEED": 3}
    masks, rates, layer = folder / "masks.gpkg", folder / "rates.gpkg", {"OUTPUT": folder / "out.gpkg"}
    for method in ("wavelet", "divergence"):
        yield "detect", {"METHOD": method, "WIND_FROM": 270, **scene, **wind, **layer}
    yield "mask", {"METHOD": "ghgsat_corrected", "OUTPUT": masks, **scene, **at}
    yield "correctbackground", {"PLUMES": masks, **scene, **layer}
    yield "quantify", {"PLUMES": masks, **scene, **wind, **layer}
    for method in ("carbonmapper", "massbalance"):
        yield "analyze", {"METHOD": method, "OUTPUT": rates, **scene, **at, **wind}
    yield "report", {"INPUT": rates, "MAX_MAPS": 3, "OUTPUT": folder / "report.html"}
    yield "batch", {"INPUT": jobs.table(folder, 4), "WORKERS": 1, **layer}
    yield "simulate", {"ORIGIN": scenes.POINT, "PIXEL_SIZE": 5, "OUTPUT": folder / "simulated.tif", **wind}
    for detector in ("wavelet", "mask"):
        yield "simulatepod", {"DETECTOR": detector, "TRIALS": 60, "OUTPUT": folder / "model.json", **scene}
    yield "mappod", {"PRESET": "ghgsat", "OUTPUT": folder / "q90.tif", **scene, **wind}


def statistics(folder: Path) -> Iterator[Job]:
    found = plain.releases(2000, 0)
    estimates = found.rate_kg_h * np.random.default_rng(0).lognormal(0, 0.3, 2000)
    columns = {"rate_kg_h": found.rate_kg_h, "estimate_kg_h": estimates, "detected": found.detected.astype(int)}
    table = {
        "INPUT": write_csv(folder / "releases.csv", **columns, wind_m_s=found.conditions.wind_m_s),
        "RATE_FIELD": "rate_kg_h",
    }
    outcomes, model = {"DETECTED_FIELD": "detected", "WIND_FIELD": "wind_m_s"}, folder / "fitted.json"
    yield "fitpod", {"OUTPUT": model, **table, **outcomes}
    yield "testpod", {"MODEL": model, **table, **outcomes}
    yield "parity", {"ESTIMATE_FIELD": "estimate_kg_h", **table}
    yield "distribution", table


def main(folder: Path, qgis: Host, python: Host) -> None:
    print(f"GSL has taken over numpy's BLAS in QGIS: {qgis.call(is_displaced).value}")
    show("It has outside", python.call(is_displaced).value, "", 0)
    for name, given in (job for kind in (retrievals, plumes, statistics) for job in kind(folder)):
        if name in (sys.argv[1:] or [name]):
            # The first round loads packages. The median of paired ratios is proof against a busy host's swings.
            times = np.array([[host.run(name, **given).seconds for host in (qgis, python)] for _ in range(8)])[1:]
            what = f"{name} {given.get('DETECTOR') or given.get('METHOD', '')}".strip()
            show(
                f"{what}: in QGIS, over the {np.median(times[:, 1]):.2f} s outside",
                np.median(np.divide(*times.T)),
                "×",
                1.2,
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work, Host() as desktop, Host(in_qgis=False) as outside:
        main(Path(work), desktop, outside)
    finish()
