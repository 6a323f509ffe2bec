"""A simulated EMIT scene through qgis_process, beside a plain numpy filter in memory. Needs 21 GB of disk."""

from __future__ import annotations

import tempfile
from pathlib import Path

import h5py
import numpy as np
from common import ROOT, finish, interleaved, show

from plumeworks.algorithms.science.retrieval.hyperspectral.matched_filter import unit_absorption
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
    # Not at the top: the peers take their cube from here, and have no QGIS.
    from host import in_new_qgis

    from support.profile import Profile

    cube, process = simulated_cube(), Profile(folder / "profile").link(ROOT)
    absorption = unit_absorption(radiance.segment(cube).log_t[0])
    given = {"INPUT": write_emit(folder, cube, 1), "OUTPUT": folder / "out.tif"}
    (folder / "tiny").mkdir()
    tiny = cubes.emit(folder / "tiny", radiance.with_patch(), radiance.EMIT_NM)
    calls = {
        "plain": lambda: plain.classic_filter(cube, absorption),
        "ours": lambda: process("retrievehyperspectral", **given),
        "start": lambda: process("retrievehyperspectral", INPUT=tiny, OUTPUT=folder / "tiny.tif"),
    }
    baseline, whole, start = interleaved(calls, 15).values()
    show("Baseline: plain numpy filter in memory", baseline, "s")
    show("qgis_process's start and imports, on 120 × 30 pixels", start, "s")
    show(
        f"matched, file to GeoTIFF, {whole - start:.2f} s more, over the baseline", (whole - start) / baseline, "×", 3.5
    )
    show(f"The same with the start, {whole:.2f} s", whole / baseline, "×")
    short = in_new_qgis("retrievehyperspectral", **given)
    show("Peak memory", short.peak_mb, "MB", 1000)
    long = in_new_qgis("retrievehyperspectral", **given | {"INPUT": write_emit(folder, cube, 10)})
    show(f"Ten times the length ({long.seconds:.0f} s): cores kept busy", long.cpu_s / long.seconds, "", at_least=1.5)
    show(f"Its peak memory, {long.peak_mb:.0f} MB, over the first", long.peak_mb / short.peak_mb, "×", 1.2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        main(Path(work))
    finish()
