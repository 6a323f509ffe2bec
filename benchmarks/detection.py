"""In QGIS: the detectors on a simulated scene and on one four times as large, and 1000 trials of simulatepod."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

from common import finish, interleaved, show
from host import Host

from plumeworks.algorithms.science.detection.detectors import DETECTORS
from support import scenes


def main(folder: Path, qgis: Host) -> None:
    paths = {}
    for scale in (1, 2):
        shape = 1280 * scale, 1242 * scale
        values = sum(scenes.plume(source=(100 * n, 100 * n), shape=shape) for n in range(1, 11))
        paths[scale] = scenes.write(folder / f"{scale}.tif", values + scenes.noise(160, shape=shape))
    given = {"WIND_SPEED": 3, "WIND_FROM": 270, "OUTPUT": folder / "origins.gpkg"}
    for method in DETECTORS:
        calls = {str(n): partial(qgis.run, "detect", INPUT=path, METHOD=method, **given) for n, path in paths.items()}
        small, large = interleaved(calls, 3).values()
        show(f"{method}, 1280 × 1242", small, "s", 2)
        show(f"{method}, four times the pixels, over that", large / small, "×", 5)
    for detector in (*DETECTORS, "mask"):
        cost = qgis.run("simulatepod", INPUT=paths[1], DETECTOR=detector, TRIALS=1000, OUTPUT=folder / "model.json")
        show(f"simulatepod, 1000 trials and the fit, {detector}", cost.seconds, "s", 30)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work, Host() as host:
        main(Path(work), host)
    finish()
