"""Origin to rate and the dock's live update inside QGIS, and the wedge mask beside a plain 72-pass version."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
import rasterio
from affine import Affine
from common import finish, interleaved, show
from host import Host

from plumeworks.algorithms import analyze
from plumeworks.algorithms.science.background.model import background_around
from plumeworks.algorithms.science.masking.carbon_mapper import wedge_mask
from plumeworks.algorithms.science.masking.search import Search
from plumeworks.algorithms.workflows.plumes.preview import Request, preview
from plumeworks.algorithms.workflows.plumes.settings import Settings
from support import plain, scenes

METHODS = ("carbonmapper", "carbonmapper_aviris", "ghgsat_corrected", "worldview3", "massbalance")


def write(path: Path, pixel_m: float, side: int, rate: float, sigma: float) -> np.ndarray:
    """Tiled and compressed, as providers deliver. The plume and its surroundings are the same at every size."""
    inner = 2 * round(3300 / pixel_m)
    values = scenes.plume(rate, source=(inner / 2,) * 2, shape=(inner,) * 2, pixel_m=pixel_m)
    values += scenes.noise(sigma, shape=values.shape)
    whole = np.pad(values, (max(side, inner) - inner) // 2, "wrap")
    x, y = scenes.TRANSFORM * scenes.SOURCE
    transform = Affine(pixel_m, 0, x - pixel_m * len(whole) / 2, 0, -pixel_m, y + pixel_m * len(whole) / 2)
    layout = {"tiled": True, "compress": "deflate", "zlevel": 1}
    with rasterio.open(path, "w", "GTiff", *whole.shape, 1, scenes.UTM, transform, "float32", **layout) as dataset:
        dataset.write(whole, 1)
        dataset.update_tags(units="ppm m")
    return values


def wedges(values: np.ndarray, pixel_m: float, rounds: int) -> None:
    reach = round(2500 / pixel_m) + 2
    crop = slice(len(values) // 2 - reach, len(values) // 2 + reach)
    scene, origin = scenes.in_memory(values[crop, crop], scenes.TRANSFORM * Affine.scale(pixel_m / 30)), (reach, reach)
    settings = Settings().mask_values("carbonmapper", "ch4", pixel_m)
    background = background_around(scene, origin)
    calls = {
        "ours": lambda: wedge_mask(Search(background, origin, settings)).mask,
        "plain": lambda: plain.wedge_mask(scene.values, origin, scene.grid.frame)[0],
    }
    show(
        f"{pixel_m} m, wedge mask, pixels unlike the plain version's",
        np.sum(calls["ours"]() != calls["plain"]()),
        "",
        0,
    )
    times = interleaved(calls, rounds)
    show(
        f"{pixel_m} m, wedge mask, faster than the plain {times['plain'] * 1e3:.0f} ms",
        times["plain"] / times["ours"],
        "×",
        at_least=5,
    )


def rate_of(path: Path, method: str) -> float | None:
    return analyze(path, scenes.ORIGIN, 3.0, method).rate_kg_h


def dock_update(path: Path, method: str) -> None:
    preview(Request(str(path), scenes.origin(), Settings(method=method)))


def main(folder: Path, qgis: Host) -> None:
    import rate  # QGIS finds the two functions above by this name

    def milliseconds(job: Callable[..., Any], rounds: int, *paths: Path) -> dict[Any, float]:
        calls = {(path, method): partial(qgis.call, job, path, method) for path in paths for method in METHODS}
        return {case: 1e3 * seconds for case, seconds in interleaved(calls, rounds).items()}

    small, large = folder / "small.tif", folder / "10,000².tif"
    for pixel_m, kg_h, sigma, limit_ms, rounds in ((30, 2000, 160, 60, 25), (3.7, 10_000, 1000, 400, 7)):
        values = write(small, pixel_m, 0, kg_h, sigma)
        write(large, pixel_m, 10_000, kg_h, sigma)
        for (path, method), taken in milliseconds(rate.rate_of, rounds, small, large).items():
            show(f"{pixel_m} m, {path.stem} scene, {method} ({rate_of(path, method):.0f} kg/h)", taken, "ms", limit_ms)
        if pixel_m == 30:
            slowest = max(milliseconds(rate.dock_update, rounds, large).values())
            show("30 m, the dock's update, slowest", slowest, "ms", 150)
        wedges(values, pixel_m, rounds if pixel_m == 30 else 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work, Host() as host:
        main(Path(work), host)
    finish()
