"""1,000 plumes in 100 simulated scenes on one core and on two, and ten times as many for memory."""

from __future__ import annotations

import tempfile
from pathlib import Path

from common import alone, finish, show

from plumeworks.algorithms import run_batch
from support import scenes

SHAPE = 500, 500
SOURCES = [(60.5 + 220 * (n % 2), 50.5 + 100 * (n // 2)) for n in range(10)]


def table(folder: Path, count: int) -> Path:
    lines = [f"{n}.tif,{lon},{lat},3" for n in range(count) for lon, lat in [scenes.lonlat(*s) for s in SOURCES]]
    (path := folder / f"{count}.csv").write_text("\n".join(["scene,lon,lat,wind_m_s", *lines]))
    return path


def main(folder: Path) -> None:
    plumes = sum(scenes.plume(1500, source=source, shape=SHAPE) for source in SOURCES)
    for n in range(1000):
        if n < 100:
            scenes.write(folder / f"{n}.tif", plumes + scenes.noise(160, n, SHAPE))
        else:
            (folder / f"{n}.tif").symlink_to(f"{n % 100}.tif")
    output, small = folder / "out.geojson", table(folder, 100)
    one, two = (alone(run_batch, small, output, workers=workers) for workers in (1, 2))
    show("Rows with a rate", output.read_text().count('"status": "ok"'), "", at_least=1000)
    show("1,000 plumes on two cores", two[0], "s", 30)
    show(f"Faster than one core's {one[0]:.1f} s", one[0] / two[0], "×", at_least=1.6)
    # In one process, so that the peak holds both the run's and a worker's memory.
    seconds, _, peak_mb = alone(run_batch, table(folder, 1000), output, workers=1)
    show(f"Peak memory of 10,000 plumes ({peak_mb:.0f} MB) over that of 1,000", peak_mb / one[2], "×", 1.2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        main(Path(work))
    finish()
