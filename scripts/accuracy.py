"""Rewrite the tables of docs/accuracy.md: .venv/bin/python scripts/accuracy.py [LES GeoTIFF]"""

from __future__ import annotations

import itertools
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio

from plumeworks.algorithms.base.grid import WGS84, reproject
from plumeworks.algorithms.base.methods import METHODS
from plumeworks.algorithms.base.plume import Plume
from plumeworks.algorithms.base.scene import SceneSource
from plumeworks.algorithms.base.threads import one_blas_thread
from plumeworks.algorithms.formats.enhancement.raster import EnhancementRaster
from plumeworks.algorithms.science.simulation.plume_field import PlumeField
from plumeworks.algorithms.science.simulation.scenario import NewScene, Source
from plumeworks.algorithms.science.simulation.scenes import EXAMPLE_ORIGIN, new_scene
from plumeworks.algorithms.workflows.plumes.analysis import analyze_all
from plumeworks.algorithms.workflows.plumes.settings import Settings
from plumeworks.algorithms.workflows.simulate.products import read_field

ROOT = Path(__file__).resolve().parents[1]
PAGE, MARK = ROOT / "docs" / "accuracy.md", "<!-- Tables by scripts/accuracy.py -->"
LES = Path(sys.argv[1]) if sys.argv[1:] else ROOT.parent / "shared" / "data" / "sentinel2" / "truth_5000kgh_ppb.tif"
LES_WIND, LES_RATE, LES_XY = 2.693, 5000, (230360, 3524500)
RATES, WINDS, SEEDS = (300, 1000, 5000), (1.5, 3, 6), 20
WIND_ERROR = 0.5


class Case(NamedTuple):
    les: bool
    rate: float
    wind: float
    pixel: float
    seed: int


@cache
def les_field() -> PlumeField:
    with EnhancementRaster(LES) as source:
        (lon,), (lat,) = reproject(source.grid.crs, WGS84, *LES_XY)
        return read_field(source, (lon, lat), LES_RATE)


def trial(case: Case) -> list[list[float]]:
    """For each method: estimate over truth, and whether 1σ covers with a true wind and with a model's."""
    rng = np.random.default_rng([case.seed, *(round(10 * value) for value in case[:4])])
    source = Source(case.rate, case.wind, rng.uniform(0, 360), seed=int(rng.integers(2**31)))
    layout = NewScene(case.pixel, round(6200 / case.pixel), 160, 0)
    # Drawn so that the truth lies about the stated wind as its error says.
    model_wind = case.wind / max(rng.normal(1, WIND_ERROR), 0.2)
    with rasterio.Env(), one_blas_thread():
        scene = SceneSource(new_scene(source, layout, field=les_field() if case.les else None))
        origin = dict(zip(("origin_lon", "origin_lat"), EXAMPLE_ORIGIN))
        origins = [Plume(**origin, wind_m_s=case.wind, wind_sd_m_s=0.0), Plume(**origin, wind_m_s=model_wind)]
        rows = [analyze_all(scene, origins, Settings(method=method)) for method in METHODS]
    estimates = [[(plume.rate_kg_h, plume.rate_sd_kg_h) for plume in pair] for pair in rows]
    estimates.append([(plume.flux_kg_h, plume.flux_sd_kg_h) for plume in rows[list(METHODS).index("ghgsat")]])
    rate, sd = np.array(estimates, float).transpose(2, 0, 1)
    return np.column_stack([rate[:, 0] / case.rate, np.abs(rate - case.rate) <= sd]).tolist()


def cell(rows: np.ndarray) -> str:
    ratio, exact, model = rows[np.isfinite(rows[:, 0])].T
    coverage = f"{100 * exact.mean():.0f}, {100 * model.mean():.0f}"
    return f"{100 * (ratio.mean() - 1):+.0f} ± {100 * ratio.std():.0f} ({coverage})"


def table(cases: Sequence[Case], results: np.ndarray, columns: Iterable[tuple[str, str]], overall: bool = False) -> str:
    groups = {"All": np.ones(len(cases), bool)} if overall else {}
    for name, unit in columns:
        values = np.array([getattr(case, name) for case in cases])
        groups |= {f"{value:g} {unit}": values == value for value in np.unique(values)}
    lines = [["Method", *["Found"] * overall, *groups], ["---"] * (1 + overall + len(groups))]
    for method, rows in zip([*(f"`{name}`" for name in METHODS), "Flux check"], results.swapaxes(0, 1)):
        found = [f"{100 * np.isfinite(rows[:, 0]).mean():.0f} %"] * overall
        lines.append([method, *found, *(cell(rows[members]) for members in groups.values())])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def main() -> None:
    if not LES.exists():
        sys.exit(f"The LES plume is not at {LES}. Give its path.")
    puffs = [Case(False, *values) for values in itertools.product(RATES, WINDS, (10, 30, 60), range(SEEDS))]
    les = [
        Case(True, rate, LES_WIND, pixel, seed)
        for rate, pixel, seed in itertools.product(RATES, (20, 30, 60), range(SEEDS))
    ]
    with ProcessPoolExecutor() as pool:
        of_puffs, of_les = (np.array(list(pool.map(trial, cases))) for cases in (puffs, les))
    parts = [
        f"## The puff simulator\n\n{len(puffs)} plumes, each with turbulence of its own.",
        table(puffs, of_puffs, [("rate", "kg/h")], overall=True),
        table(puffs, of_puffs, [("wind", "m/s"), ("pixel", "m")]),
        f"## The LES plume\n\nOne snapshot at {LES_WIND} m/s in {len(les)} scenes, so the scatter holds no turbulence.",
        table(les, of_les, [("rate", "kg/h")], overall=True),
        table(les, of_les, [("pixel", "m")]),
    ]
    PAGE.write_text("\n\n".join([PAGE.read_text("utf-8").partition(MARK)[0] + MARK, *parts]) + "\n", "utf-8")


if __name__ == "__main__":
    main()
