"""Print the table of docs/accuracy.md on our own detection limit: .venv/bin/python scripts/limits.py DATA [TRIALS]"""

from __future__ import annotations

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from affine import Affine
from scipy import ndimage

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from plumeworks.algorithms.base.plume import Plume
from plumeworks.algorithms.base.threads import one_blas_thread
from plumeworks.algorithms.workflows.plumes.analysis import analyze_all
from plumeworks.algorithms.workflows.plumes.settings import Settings
from support import scenes
from support.les import Snapshot

SHAPE, SOURCE = (200, 200), (100.5, 100.5)
SET_ON, LEFT_OUT = "ACEGI", "BDFHJ"


@dataclass(frozen=True)
class Ground:
    label: str
    method: str = "ghgsat"
    pixel_m: float = 30
    blur_px: float = 0.0
    file: str = ""  # real clutter, in place of Gaussian noise

    def draw(self, data: Path, rng: np.random.Generator) -> np.ndarray:
        if self.file:
            whole = scenes.read(data / self.file)[0]
            row, col = (rng.integers(size - side) for size, side in zip(whole.shape, SHAPE))
            return whole[row : row + SHAPE[0], col : col + SHAPE[1]]
        values = ndimage.gaussian_filter(rng.normal(size=SHAPE), self.blur_px, mode="wrap")
        return 160 * values / values.std()


GROUNDS = (
    Ground("White noise, 30 m"),
    Ground("Correlated, 30 m", blur_px=0.84),
    Ground("Correlated, 30 m", "massbalance", blur_px=0.84),
    Ground("Correlated, 30 m", "carbonmapper", blur_px=0.84),
    Ground("Correlated, 30 m", "worldview3", blur_px=0.84),
    Ground("Correlated, 60 m", "carbonmapper", 60, 0.84),
    Ground("Smooth noise, 10 m", pixel_m=10, blur_px=1.5),
    Ground("Real AVIRIS-NG clutter, as 30 m", file="clutter/ang20191018t141549_r19200_mf.tif"),
)


def trial(data: Path, ground: Ground, weather: str, seed: int) -> tuple[float, ...] | None:
    """The seconds for the row, and whether an LES plume is found at its limit and at 0.4 of it."""
    rng, transform = (
        np.random.default_rng([seed, ord(weather)]),
        Affine(ground.pixel_m, 0, 5e5, 0, -ground.pixel_m, 3.55e6),
    )
    values, snapshot, bearing = ground.draw(data, rng), Snapshot.draw(data, weather, rng), rng.uniform(0, 360)
    lon, lat = scenes.lonlat(*SOURCE, transform)
    origin = Plume(origin_lon=lon, origin_lat=lat, wind_m_s=snapshot.wind_m_s, wind_from_deg=bearing)

    def row(image: np.ndarray, preset: str) -> Plume:
        source = scenes.source_of(image, transform=transform)
        return analyze_all(source, [origin], Settings(method=ground.method, pod_preset=preset))[0]

    with one_blas_thread():
        start, limit = time.process_time(), row(values, "auto").q90_kg_h
        seconds = time.process_time() - start
        if limit is None:
            return None
        plume = snapshot.laid(limit, ground.pixel_m, bearing, SOURCE, SHAPE)
        return seconds, *(row(values + share * plume, "none").rate_kg_h is not None for share in SHARES)


SHARES = (1, 0.4)


def main(data: Path, trials: int) -> None:
    print("| Ground | Method | Found at Q90 | In left-out weathers | At 0.4 of it | Seconds |\n" + "| --- " * 6 + "|")
    with ProcessPoolExecutor() as pool:
        for ground in GROUNDS:
            jobs = [(data, ground, weather, seed) for weather in SET_ON + LEFT_OUT for seed in range(trials // 10)]
            done = [(job[2] in LEFT_OUT, *row) for job, row in zip(jobs, pool.map(trial, *zip(*jobs))) if row]
            left_out, seconds, at_limit, below = np.array(done).T
            shares = (f"{100 * found.mean():.0f} %" for found in (at_limit, at_limit[left_out > 0], below))
            print(
                f"| {ground.label} | `{ground.method}` | {' | '.join(shares)} | {np.median(seconds):.2f} |", flush=True
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 200)
