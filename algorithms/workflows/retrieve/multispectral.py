"""From a multispectral product to an enhancement raster, a block at a time."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import rasterio

from ...base.errors import InputError
from ...base.grid import Box, Grid, strips, tiles
from ...base.outline import Outline
from ...base.progress import Progress, part, silent
from ...base.scene import SceneInfo
from ...base.sensors import SWIR_BANDS
from ...base.threads import run_threaded
from ...formats.outputs.retrieved import Retrieved, retrieved_raster
from ...formats.radiance.acquisition import Acquisition
from ...formats.radiance.bands import BandProduct
from ...formats.radiance.products import open_multispectral
from ...science.retrieval.absorption import TABLE_LIMIT_PPM_M
from ...science.retrieval.multispectral.band_retrieval import BandRetrieval
from .band_options import Multispectral
from .dates import Date, date_on, open_reference, reference_angles, registered

__all__ = ["retrieve_multispectral"]

# Multiples of Sentinel-2's JPEG 2000 tiles, so that none is decoded twice.
_SAMPLE_SIDE, _BLOCK_SIDE = 640, 1280
_SAMPLE_PIXELS = 1_200_000
_CACHED_ROWS = 64
_CACHE_BYTES = 200 * 2**20


def _method(scene: BandProduct, settings: Multispectral, references: int) -> str:
    single = "regression" if scene.sensor == "worldview3" else "ratio"
    method = settings.method if settings.method != "auto" else "multipass" if references else single
    if method == "regression" and scene.sensor != "worldview3":
        raise InputError("regression needs WorldView-3's eight SWIR bands. Use ratio or multipass.")
    if (method == "multipass") != bool(references):
        raise InputError("multipass needs a REFERENCE date, and no other method takes one. Change one of them.")
    return method


def _bands(sensor: str, method: str, target: str) -> Sequence[str]:
    if sensor != "worldview3":
        return SWIR_BANDS[sensor].names
    return ("B1", "B2", "B4", "B5", "B6", target) if method == "regression" else ("B5", target)


def _sample(dates: Sequence[Date], box: Box, zones: Sequence[Outline], zone: int, progress: Progress) -> list:
    """Windows from all over a zone, until they hold enough pixels with data."""
    windows, pixels = [], 0
    boxes = list(tiles(box, _SAMPLE_SIDE))
    for index in np.random.default_rng(0).permutation(len(boxes)):
        progress(min(pixels / _SAMPLE_PIXELS, 1))
        inside = _zone_map(zones, dates[0].grid.crop(boxes[index])) == zone
        if inside.any() and np.isfinite(first := np.where(inside, dates[0].read(boxes[index]), np.nan)).any():
            windows.append([first, *(np.where(inside, date.read(boxes[index]), np.nan) for date in dates[1:])])
            pixels += np.count_nonzero(np.isfinite(sum(stack[-1] for stack in windows[-1][:2])))
        if pixels >= _SAMPLE_PIXELS:
            break
    return windows


def _zone_map(zones: Sequence[Outline], grid: Grid) -> np.ndarray:
    """Each pixel's part, counted from 1; 0 for the rest of the scene."""
    numbers = np.zeros(grid.shape, np.int16)
    for number, zone in enumerate(zones, 1):
        if zone.touches(grid):
            numbers[zone.mask(grid)] = number
    return numbers


def _retrieve(fits: dict[int, BandRetrieval], stacks: list[np.ndarray], zone_map: np.ndarray) -> np.ndarray:
    layers = np.full((2, *zone_map.shape), np.nan, np.float32)

    def work(rows: slice) -> None:
        for zone, fit in fits.items():
            if (inside := zone_map[rows] == zone).any():
                np.copyto(layers[:, rows], fit([stack[:, rows] for stack in stacks]), "same_kind", inside)

    run_threaded(work, list(strips(slice(0, len(zone_map)), _CACHED_ROWS)))
    return layers


def _fit_zones(
    dates: list[Date], box: Box, zones: Sequence[Outline], method: str, settings: Multispectral, progress: Progress
) -> tuple[list[Date], dict[int, BandRetrieval]]:
    """Return the dates, co-registered on the first zone with data, and a fit for each such zone."""
    fits: dict[int, BandRetrieval] = {}
    log_t = [date.log_t for date in dates]
    for zone in range(len(zones) + 1):
        windows = _sample(dates, box, zones, zone, progress)
        if windows and not fits and settings.coregister:
            dates = registered(dates, windows)
        if windows:
            fits[zone] = BandRetrieval.fit(windows, log_t, method == "regression", settings.subtract == "after")
    if not fits:
        raise InputError(f"{dates[0].product.name} is all nodata here. Choose another extent or scene.")
    return dates, fits


def _description(scene: BandProduct, method: str) -> SceneInfo:
    return SceneInfo(
        sensor=scene.sensor,
        time=scene.time,
        retrieval=method,
        table_limit_ppm_m=TABLE_LIMIT_PPM_M,
        simulated=scene.simulated,
    )


def _remarks(dates: Sequence[Date]) -> list[str]:
    shifts = ("{} was moved by {:.2f} rows and {:.2f} columns.".format(d.product.name, *d.shift) for d in dates[1:])
    return [*filter(None, (date.product.remark for date in dates)), *shifts]


def _write_blocks(
    result: Retrieved,
    dates: Sequence[Date],
    zones: Sequence[Outline],
    fits: dict[int, BandRetrieval],
    progress: Progress,
) -> None:
    blocks = list(tiles(result.box, _BLOCK_SIDE))
    for done, block in enumerate(blocks):
        progress(done / len(blocks))
        stacks = [date.read(block) for date in dates]
        result.write(block, *_retrieve(fits, stacks, _zone_map(zones, dates[0].grid.crop(block))))


def retrieve_multispectral(
    source: str,
    output: str | Path,
    given: Acquisition | None = None,
    settings: Multispectral | None = None,
    references: Sequence[str] = (),
    parts: Sequence[Outline] = (),
    extent: Outline | None = None,
    progress: Progress = silent,
) -> Retrieved:
    """Each of `parts`, and the rest of the scene, gets a fit of its own."""
    given, settings = given or Acquisition(), settings or Multispectral()
    with ExitStack() as files, rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
        scene = open_multispectral(source, given, files)
        angles = given.angles(scene.name, scene.sun_zenith, scene.view_zenith)
        method = _method(scene, settings, len(references))
        others = [open_reference(path, source, scene, given, files) for path in references]
        dates = [
            date_on(scene.grid, product, _bands(product.sensor, method, settings.target), seen_at, files)
            for product, seen_at in [(scene, angles), *((other, reference_angles(other, angles)) for other in others)]
        ]
        box = extent.box_in(scene.grid, "EXTENT") if extent else scene.grid.box
        zones = [zone.to(scene.grid.crs) for zone in parts]
        dates, fits = _fit_zones(dates, box, zones, method, settings, part(progress, 0, 0.1))
        with retrieved_raster(output, scene.grid, box, _description(scene, method), angles, _remarks(dates)) as result:
            _write_blocks(result, dates, zones, fits, part(progress, 0.1, 1))
        return result
