"""Measure false alarms and plumes found, for docs/accuracy.md: .venv/bin/python scripts/false_alarms.py"""

from __future__ import annotations

import csv
import statistics
from collections.abc import Sequence
from pathlib import Path
from typing import Callable

import numpy as np
import rasterio
from scipy import ndimage
from trial_kit import (
    DATA,
    click,
    in_parallel,
    les,
    measure,
    publish,
    retrieve_pair,
    scenes,
    scratch,
    table,
    write_scene,
)

from plumeworks.algorithms import Plume
from plumeworks.algorithms.base.wind import Wind
from plumeworks.algorithms.formats.enhancement.raster import EnhancementRaster
from plumeworks.algorithms.science.detection.detectors import Detector
from plumeworks.algorithms.science.detection.origins import detect

MASKS = ("carbonmapper", "ghgsat", "worldview3")
CLICKS, LAID, LES_TRIALS = 100, 40, 480
SPARSE_LIMIT_PPM_M = 500
DOUBTS = {"surface", "clutter", "other_source"}
CHIPS = {"mag1c": "r19200_mag1c", "a crop of that": "mag1c_c240_r0", "linear filter": "r19200_mf"}
CITIES = {"dubai": "Dubai", "lasvegas": "Las Vegas", "valencia": "Valencia", "milano": "Milano"}


def counts(plumes: Sequence[Plume]) -> str:
    """Of how many: with a rate, with a rate and no doubt, and ok."""
    rated = [plume for plume in plumes if plume.rate_kg_h]
    undoubted = sum(not DOUBTS & set(plume.flag_names) for plume in rated)
    return f"{len(rated)}, {undoubted}, {sum(plume.status == 'ok' for plume in rated)} of {len(plumes)}"


def _ground(label: str, path: Path, rate_kg_h: float, with_gas: Callable[[np.ndarray], Path]) -> list[str]:
    rng = np.random.default_rng(7)
    with EnhancementRaster(path) as raster:
        scene = raster.read(raster.grid.box)
    inland = np.argwhere(ndimage.binary_erosion(scene.valid, iterations=10))[:, ::-1] + 0.5
    clicked = [click(path, place, 3) for place in rng.choice(inland, CLICKS)]
    searched = [click(path, (origin.col, origin.row), 3) for origin in detect(scene, Detector(), Wind())]
    found = []
    for number, place in enumerate(rng.choice(inland, LAID)):
        snapshot, wind_from = les.Snapshot.draw(DATA, "BCDEFGHJ"[number % 8], rng), rng.uniform(0, 360)
        gas = snapshot.laid(rate_kg_h, scene.grid.pixel_m, wind_from, place, scene.grid.shape)
        found.append(click(with_gas(gas), place, snapshot.wind_m_s, wind_from=wind_from))
    return [
        label,
        f"{scene.grid.pixel_m:.2g} m",
        counts(clicked),
        counts(searched),
        f"{rate_kg_h / 1000:g} t/h",
        counts(found),
    ]


def real_ground(name: str) -> list[str]:
    with scratch() as folder, scratch() as other:
        if name in CITIES:
            return _ground(
                f"Sentinel-2 pair, {CITIES[name]}",
                retrieve_pair(name, folder),
                50_000,
                lambda gas: retrieve_pair(name, other, gas),
            )
        path = next((DATA / "clutter").glob(f"*{CHIPS[name]}.tif"))
        with rasterio.open(path) as chip:
            values, layout = chip.read(1, masked=True).filled(np.nan), (chip.transform, chip.crs)

        def with_gas(gas: np.ndarray) -> Path:
            # A sparse retrieval leaves a pixel at zero unless the gas there stands out.
            kept = np.where((values == 0) & (gas < SPARSE_LIMIT_PPM_M), 0, values + gas)
            return scenes.write(folder / "laid.tif", kept.astype("f4"), *layout)

        return _ground(f"AVIRIS-NG, {name}", path, 1500, with_gas)


def published(folder: str) -> list[dict[str, str]]:
    with (DATA / folder / "published.csv").open() as file:
        return list(csv.DictReader(file))


def tropomi(method: str) -> list[str]:
    rows, free = published("tropomi"), []
    plumes = [
        measure(
            DATA / "tropomi" / row["scene"],
            (float(row["lon"]), float(row["lat"])),
            float(row["wind_m_s"]),
            method,
            wind_from=float(row["wind_from_deg"]),
        )
        for row in rows
    ]
    for path in sorted((DATA / "tropomi" / "free").glob("*.tif")):
        free.append(click(path, np.array(scenes.read(path).shape[:0:-1]) / 2, 3, method))
    low, median, high = statistics.quantiles(
        [p.rate_kg_h / float(row["sron_kg_h"]) for p, row in zip(plumes, rows) if p.rate_kg_h]
    )
    return [f"`{method}`", counts(free), counts(plumes), f"{median:.2f} ({low:.2f} to {high:.2f})"]


def carbon_mapper(row: dict[str, str]) -> list[str]:
    origin = float(row["plume_longitude"]), float(row["plume_latitude"])
    path = next((DATA / "carbonmapper").glob(f"{row['plume_id']}*.tif"))
    plume = measure(path, origin, float(row["wind_speed_avg_auto"]), wind_from=float(row["wind_direction_avg_auto"]))
    theirs, ours = float(row["emission_auto"]), plume.rate_kg_h or 0
    spread = f"{theirs:,.0f} ± {float(row['emission_uncertainty_auto']):,.0f}"
    return [row["plume_id"], row["gas"], spread, f"{ours:,.0f}", f"{ours / theirs:.2f}", plume.flags.replace(",", ", ")]


def les_trial(number: int) -> list[list[Plume]]:
    """By mask: the true source, an idle site downwind of it, and the source with a like one nearby."""
    rng, weather, source, shape = (
        np.random.default_rng([1, number]),
        les.WEATHERS[number % 10],
        np.array([100.5] * 2),
        (200, 200),
    )
    snapshot, wind_from, rate = (
        les.Snapshot.draw(DATA, weather, rng),
        rng.uniform(0, 360),
        (500, 1500, 5000)[number // 10 % 3],
    )
    pixel_m = snapshot.cell_m * (1.2, 2.4)[number // 30 % 2]
    values = snapshot.laid(rate, pixel_m, wind_from, source, shape) + rng.normal(0, 160, shape)
    downwind, anywhere = (
        np.array([-np.sin(turn), np.cos(turn)]) for turn in np.radians([wind_from, rng.uniform(0, 360)])
    )
    second = les.Snapshot.draw(DATA, weather, rng).laid(
        rate, pixel_m, wind_from, source + rng.uniform(8, 25) * anywhere, shape
    )
    wind = {"wind_from": wind_from} if number // 60 % 2 else {}
    with scratch() as folder:
        one, two = (
            write_scene(folder / "one.tif", values, pixel_m),
            write_scene(folder / "two.tif", values + second, pixel_m),
        )
        sites = (one, source + rng.uniform(-1, 1, 2)), (one, source + rng.uniform(5, 30) * downwind), (two, source)
        return [[click(path, place, snapshot.wind_m_s, method, **wind) for path, place in sites] for method in MASKS]


def share(flags: Sequence[bool]) -> str:
    return f"{100 * np.mean(flags):.0f} %"


def les_row(method: str, trials: Sequence[Sequence[Plume]]) -> list[str]:
    own = [true for true, _, _ in trials if true.rate_kg_h]
    swollen = [pair for true, _, pair in trials if true.rate_kg_h and (pair.rate_kg_h or 0) > 1.35 * true.rate_kg_h]
    return [
        f"`{method}`",
        share([bool(true.rate_kg_h) for true, _, _ in trials]),
        share([plume.status == "ok" for plume in own]),
        share(["calm_wind" in plume.flags for plume in own]),
        share([bool(DOUBTS & set(plume.flag_names)) for plume in own]),
        share([idle.status == "ok" for _, idle, _ in trials]),
        share([plume.status == "ok" for plume in swollen]),
    ]


def main() -> None:
    header = "Ground", "Pixel", "False: random clicks", "False: `detect`'s origins", "Laid in", "Those found"
    publish("real ground", table(header, in_parallel(real_ground, [*CHIPS, *CITIES])))
    header = "Method", "False: patches without a plume", "SRON's plumes", "Our rate over SRON's: median (quartiles)"
    publish("tropomi", table(header, in_parallel(tropomi, MASKS)))
    header = "Plume", "Gas", "Published (kg/h)", "Ours (kg/h)", "Ratio", "Flags"
    publish("carbon mapper", table(header, map(carbon_mapper, published("carbonmapper"))))
    header = "Mask", "Found", "Of those: `ok`", "`calm_wind`", "Doubted", "Idle site `ok`", "Two sources `ok`"
    publish("whose plume", table(header, map(les_row, MASKS, zip(*in_parallel(les_trial, range(LES_TRIALS))))))


if __name__ == "__main__":
    main()
