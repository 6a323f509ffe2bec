"""Measure each method's bias, scatter and coverage, for docs/accuracy.md: .venv/bin/python scripts/accuracy.py"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from trial_kit import DATA, PAGE, click, in_parallel, les, publish, retrieve_pair, scenes, scratch, table, write_scene

from plumeworks.algorithms import Plume

METHODS = ("massbalance", "carbonmapper", "carbonmapper_aviris", "ghgsat", "ghgsat_corrected", "worldview3")
ON_GROUND = ("massbalance", "carbonmapper", "ghgsat")
FITTED = "ABDFHI"
RATES, TRIALS, GROUND_TRIALS = (500, 1500, 5000), 600, 120
NOISE, SOURCE, SHAPE = 160, (100.5, 100.5), (200, 200)
# Of weather models against the masts of Stanford's releases, in m/s.
MODEL_BIAS, MODEL_SCATTER = -0.44, 1.36


class Trial(NamedTuple):
    weather: str
    rate: float
    wind: float
    cells: float  # of the simulation, to a pixel
    plumes: dict[tuple[str, str], Plume]  # by method and kind of wind


@cache
def city_ground(city: str) -> np.ndarray:
    with scratch() as folder:
        values = scenes.read(retrieve_pair(city, folder))[0]
    values = np.nan_to_num(values - np.nanmedian(values))
    return values * NOISE / (1.4826 * np.median(np.abs(values)))


def trial(case: tuple[int, str | None]) -> Trial:
    number, city = case
    rng, weather = np.random.default_rng([2, number]), les.WEATHERS[number % 10]
    snapshot, wind_from = les.Snapshot.draw(DATA, weather, rng), rng.uniform(0, 360)
    rate, cells = RATES[1 + number // 10 % 2] if city else RATES[number // 10 % 3], (1.2, 2.4)[number // 30 % 2]
    ground = rng.normal(0, NOISE, SHAPE)
    winds = {"true": {"wind_m_s": snapshot.wind_m_s, "wind_sd": 0}}
    if city:
        row, col = (rng.integers(size - SHAPE[0]) for size in city_ground(city).shape)
        ground = np.rot90(city_ground(city)[row : row + SHAPE[0], col : col + SHAPE[1]], rng.integers(4))
    else:
        winds["model"] = {"wind_m_s": max(rng.normal(snapshot.wind_m_s + MODEL_BIAS, MODEL_SCATTER), 0.2)}
        winds["mast"] = {"wind_m_s": snapshot.mast_m_s, "wind_mast": True}
    with scratch() as folder:
        pixel_m = cells * snapshot.cell_m
        path = write_scene(
            folder / "scene.tif", snapshot.laid(rate, pixel_m, wind_from, SOURCE, SHAPE) + ground, pixel_m
        )
        plumes = {
            (method, kind): click(path, SOURCE, method=method, wind_from=wind_from, **wind).without(["outline"])
            for kind, wind in winds.items()
            for method in (METHODS if kind == "true" and not city else ON_GROUND)
        }
    return Trial(weather, rate, snapshot.wind_m_s, cells, plumes)


def fields(trials: Sequence[Trial], key: tuple[str, str], *names: str) -> np.ndarray:
    """Those of the plumes that have a rate, over the true rate."""
    rows = [(trial.plumes[key], trial.rate) for trial in trials if getattr(trial.plumes[key], names[0])]
    return np.array([[(getattr(plume, name) or np.nan) / rate for name in names] for plume, rate in rows]).T


def percent(flags: np.ndarray) -> str:
    return f"{100 * np.mean(flags):.0f}"


def cell(trials: Sequence[Trial], method: str, wind: str = "true") -> str:
    names = ("flux_kg_h", "flux_sd_kg_h") if method == "flux" else ("rate_kg_h", "rate_sd_kg_h")
    ratio, sd = fields(trials, ("ghgsat" if method == "flux" else method, wind), *names)
    return f"{100 * (ratio.mean() - 1):+.0f} ± {100 * ratio.std():.0f} ({percent(np.abs(ratio - 1) <= sd)})"


def by_method(trials: Sequence[Trial], method: str) -> list[str]:
    ratio, published, low, high = fields(
        trials, (method, "true"), "rate_kg_h", "sd_published_kg_h", "rate_low_kg_h", "rate_high_kg_h"
    )
    return [
        f"`{method}`",
        f"{100 * ratio.size / len(trials):.0f} %",
        *(cell(chosen, method) for chosen in (trials, [t for t in trials if t.weather not in FITTED])),
        f"{percent((low <= 1) & (high >= 1))} %",
        "" if method == "massbalance" else f"{percent(np.abs(ratio - 1) <= published)} %",
    ]


def grouped(groups: dict[str, list[Trial]]) -> str:
    rows = (
        [f"`{m}`" if m in METHODS else "Flux check", *(cell(g, m) for g in groups.values())] for m in (*METHODS, "flux")
    )
    return table(["Method", *groups], rows)


def draw(trials: Sequence[Trial]) -> None:
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    for axes, method in zip(figure.subplots(1, 3, sharey=True), ON_GROUND):
        found = [trial for trial in trials if trial.plumes[method, "true"].rate_kg_h]
        ratio, sd = fields(found, (method, "true"), "rate_kg_h", "rate_sd_kg_h")
        wind = np.array([trial.wind for trial in found])
        for covered, colour, label in ((True, "#1f6fb2", "Within its 1σ"), (False, "#e8871e", "Beyond it")):
            chosen = (np.abs(ratio - 1) <= sd) == covered
            axes.plot(wind[chosen], ratio[chosen], ".", color=colour, ms=3, label=label)
        axes.axhline(1, color="grey", lw=0.8)
        axes.set(title=method, xlabel="10 m wind (m/s)", ylim=(0, 2))
    figure.axes[0].set_ylabel("Estimate over true rate")
    figure.axes[0].legend(frameon=False, markerscale=3)
    figure.savefig(PAGE.with_name("accuracy.png"), dpi=90)


def main() -> None:
    trials = in_parallel(trial, [(number, None) for number in range(TRIALS)])
    header = (
        "Method",
        "Found",
        "All weathers",
        "The four left out",
        "Within the 95 % interval",
        "Within the paper's own 1σ",
    )
    publish("by method", table(header, (by_method(trials, method) for method in METHODS)))
    rates = {f"{rate} kg/h": [t for t in trials if t.rate == rate] for rate in RATES}
    pixels = {label: [t for t in trials if t.cells == cells] for cells, label in ((1.2, "30 m"), (2.4, "60 m"))}
    spans = {"Under 2 m/s": (0, 2), "2 to 4 m/s": (2, 4), "Over 4 m/s": (4, 99)}
    winds = {label: [t for t in trials if low <= t.wind < high] for label, (low, high) in spans.items()}
    publish("by condition", f"{grouped(rates)}\n\n{grouped(winds | pixels)}")
    cities = [in_parallel(trial, [(n, city) for n in range(GROUND_TRIALS)]) for city in ("dubai", "lasvegas")]
    header = "Method", "A model's wind", "A mast's wind", "On Dubai's ground", "On Las Vegas's"
    rows = (
        [f"`{m}`", cell(trials, m, "model"), cell(trials, m, "mast"), *(cell(city, m) for city in cities)]
        for m in ON_GROUND
    )
    publish("harder", table(header, rows))
    draw(trials)


if __name__ == "__main__":
    main()
