"""The detectors on a simulated scene and on one four times as large, and 1000 trials of simulatepod."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path

from common import finish, interleaved, show

from plumeworks.algorithms.base.wind import Wind
from plumeworks.algorithms.formats.enhancement.raster import EnhancementRaster
from plumeworks.algorithms.science.detection.detectors import DETECTORS, Detector
from plumeworks.algorithms.science.detection.origins import detect
from plumeworks.algorithms.science.pod.fit import fit_pod
from plumeworks.algorithms.science.simulation.scenario import Source
from plumeworks.algorithms.workflows.plumes.settings import Settings
from plumeworks.algorithms.workflows.simulate.trial_options import Trials
from plumeworks.algorithms.workflows.simulate.trials import releases_of, run_trials
from support import scenes


def search(path: Path, method: str) -> None:
    with EnhancementRaster(path) as raster:
        detect(raster.read(raster.grid.box), Detector(method), Wind(3, None, 270))


def simulate(path: Path, detector: str) -> None:
    with EnhancementRaster(path) as raster:
        fit_pod(releases_of(run_trials(raster, Trials(detector), Source(), Settings())), bootstrap=1000)


def main(folder: Path) -> None:
    paths = {}
    for scale in (1, 2):
        shape = 1280 * scale, 1242 * scale
        values = sum(scenes.plume(source=(100 * n, 100 * n), shape=shape) for n in range(1, 11))
        paths[scale] = scenes.write(folder / f"{scale}.tif", values + scenes.noise(160, shape=shape))
    for method in DETECTORS:
        small, large = interleaved({str(n): partial(search, path, method) for n, path in paths.items()}, 3).values()
        show(f"{method}, 1280 × 1242", small, "s", 2)
        show(f"{method}, four times the pixels, over that", large / small, "×", 5)
    for detector in (*DETECTORS, "mask"):
        show(
            f"simulatepod, 1000 trials and the fit, {detector}",
            interleaved({"": partial(simulate, paths[1], detector)}, 1)[""],
            "s",
            30,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        main(Path(work))
    finish()
