"""A whole simulated Sentinel-2 tile, from its SAFE folder to a GeoTIFF in QGIS, beside the time to decode it."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
from common import finish, interleaved, show
from host import in_new_qgis

from support import bands, scenes

SIDE = 5490


def tile(folder: Path, craft: str, seed: int, colour: bool = False) -> Path:
    patch = bands.ground("sentinel2a", np.zeros((SIDE // 9,) * 2), contrast=0.02)
    stack = np.roll(np.tile(patch, (1, 9, 9)), seed, axis=1)
    # Sensor noise makes the JPEG 2000 as slow to decode as a real one.
    stack += scenes.noise(0.002, seed, stack.shape)
    colours = np.array([1.0, 0.8, 0.6], "f4")[:, None, None] * stack[0] if colour else ()
    return bands.sentinel2(folder, stack, craft, colours=colours)


def main(folder: Path) -> None:
    scene, reference = tile(folder, "Sentinel-2A", 0), tile(folder, "Sentinel-2B", 1)
    output = folder / "out.tif"
    decoding = interleaved({"": lambda: [scenes.read(path) for path in scene.rglob("*.jp2")]}, 1)[""]
    show("Baseline: decoding one date's two bands", decoding, "s")
    for name, references in (("One date", []), ("Two dates, co-registered", [str(reference)])):
        seconds, _, peak_mb = in_new_qgis("retrievemultispectral", INPUT=scene, REFERENCE=references, OUTPUT=output)[:3]
        show(f"{name}, time", seconds, "s", 15)
        show(f"{name}, peak memory", peak_mb, "MB", 1000)
    scene = tile(folder / "colour", "Sentinel-2A", 0, colour=True)
    seconds, _, peak_mb = in_new_qgis("retrievemultispectral", INPUT=scene, OUTPUT=output)[:3]
    show("One date with its visible bands, time", seconds, "s")
    show("One date with its visible bands, peak memory", peak_mb, "MB", 1000)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        main(Path(work))
    finish()
