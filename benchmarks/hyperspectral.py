"""A simulated EMIT scene from file to GeoTIFF, beside a plain numpy filter in memory. Needs 21 GB of disk."""

from __future__ import annotations

import tempfile
from pathlib import Path

import h5py
import numpy as np
from common import alone, finish, interleaved, show

from plumeworks.algorithms.science.retrieval.hyperspectral.matched_filter import unit_absorption
from plumeworks.algorithms.workflows.retrieve.hyperspectral import retrieve_hyperspectral
from support import cubes, plain, radiance, scenes

LINES, COLUMNS, BANDS = 1280, 1242, 285


def simulated_cube() -> np.ndarray:
    truth = scenes.plume(8000, source=(500, 600), shape=(LINES, COLUMNS), pixel_m=60, length_m=6000)
    return radiance.absorb(radiance.surface(LINES, COLUMNS), truth, radiance.responses())


def write_emit(folder: Path, cube: np.ndarray, repeats: int) -> str:
    """All 285 bands, with a lookup table that lays the swath at a slant."""
    nm = np.r_[np.linspace(381, 2115.5, BANDS - 51), radiance.EMIT_NM, 2493]
    lines, columns = np.indices((LINES * repeats, COLUMNS + 600), np.int32)
    columns -= lines * 600 // len(lines)
    inside = (columns >= 0) & (columns < COLUMNS)
    table = (columns + 1) * inside, (lines + 1) * inside, [0, 5e-4, 0, 30, 0, -5e-4]
    path = cubes.emit(folder, np.zeros((len(lines), COLUMNS, 1), "f4"), nm, table)
    with h5py.File(path, "r+") as file:
        del file["radiance"]
        data = file.create_dataset("radiance", (len(lines), COLUMNS, BANDS), "f4")
        for start in range(0, len(lines), 128):
            data[start : start + 128] = np.pad(cube[start % LINES :][:128], [(0, 0), (0, 0), (BANDS - 51, 1)], "edge")
    return str(path)


def main(folder: Path) -> None:
    cube = simulated_cube()
    absorption, path = unit_absorption(radiance.segment(cube).log_t[0]), write_emit(folder, cube, 1)
    calls = {
        "plain": lambda: plain.classic_filter(cube, absorption),
        "ours": lambda: retrieve_hyperspectral(path, folder / "out.tif"),
    }
    times = interleaved(calls, 5)
    show("Baseline: plain numpy filter in memory", times["plain"], "s")
    show(
        f"matched, file to GeoTIFF in {times['ours']:.2f} s, over the baseline", times["ours"] / times["plain"], "×", 5
    )
    seconds, cpu, peak_mb = alone(retrieve_hyperspectral, path, folder / "out.tif")
    show("Cores kept busy", cpu / seconds, "", at_least=1.5)
    show("Peak memory", peak_mb, "MB", 1000)
    seconds, _, long_mb = alone(retrieve_hyperspectral, write_emit(folder, cube, 10), folder / "out.tif")
    show(
        f"Peak memory at ten times the length ({seconds:.0f} s, {long_mb:.0f} MB), over that",
        long_mb / peak_mb,
        "×",
        1.05,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        main(Path(work))
    finish()
