"""From a multispectral product to an enhancement raster, a block at a time."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import rasterio
from rasterio.enums import Resampling

from ..errors import InputError
from ..grid import Box, Grid, grow_box, strips, tiles
from ..outline import Outline
from ..progress import Progress, part, silent
from ..readers.bands import SWIR_BANDS, Band, BandProduct
from ..readers.multispectral import open_multispectral
from ..readers.raster import on_grid
from ..scene import SceneInfo
from ..threads import run_threaded
from ..writers.retrieved import Retrieved, retrieved_raster
from .absorption import TABLE_LIMIT_PPM_M, air_mass, band_responses, log_transmittance
from .band_retrieval import BandRetrieval
from .choices import Acquisition, Multispectral
from .registration import MAX_SHIFT_PX, measure_shift, shifted

__all__ = ["retrieve_multispectral"]

# Multiples of Sentinel-2's JPEG 2000 tiles, so that none is decoded twice.
_SAMPLE_SIDE, _BLOCK_SIDE = 640, 1280
_SAMPLE_PIXELS = 1_200_000
_CACHED_ROWS = 64
_CACHE_BYTES = 200 * 2**20


@dataclass(frozen=True)
class _Date:
    """One date's bands on the scene's grid."""

    bands: list[Band]
    grid: Grid
    shift: tuple[float, float] = (0.0, 0.0)

    def read(self, box: Box) -> np.ndarray:
        wide = grow_box(box, MAX_SHIFT_PX + 2 if any(self.shift) else 0, self.grid.shape)
        inner = tuple(slice(side.start - w.start, side.stop - w.start) for side, w in zip(box, wide))
        stack = np.stack([shifted(band.read(wide), self.shift)[inner] for band in self.bands])
        stack[stack <= 0] = np.nan
        return stack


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
        return SWIR_BANDS[sensor]
    return ("B1", "B2", "B4", "B5", "B6", target) if method == "regression" else ("B5", target)


def _date(product: BandProduct, names: Sequence[str], grid: Grid, files: ExitStack) -> _Date:
    bands = [product.band(name) for name in names]
    # Nearest neighbour keeps saturated and empty numbers recognisable; co-registration takes up the rest.
    alike = product.grid.crs == grid.crs and product.grid.transform.a == grid.transform.a
    how = Resampling.nearest if alike else Resampling.bilinear
    return _Date([replace(band, dataset=on_grid(band.dataset, grid, files, how, 0)) for band in bands], grid)


def _sample(dates: Sequence[_Date], box: Box, zones: Sequence[Outline], zone: int, progress: Progress) -> list:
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


def _registered(dates: list[_Date], windows: list) -> list[_Date]:
    """Find each reference's shift, and apply it to the windows that were already read."""
    for n in range(1, len(dates)):
        dates[n] = replace(dates[n], shift=measure_shift([(w[0][0], w[n][0]) for w in windows]))
        for window in windows:
            window[n] = np.stack([shifted(band, dates[n].shift) for band in window[n]])
            window[n][window[n] <= 0] = np.nan
    return dates


def _retrieve(fits: dict[int, BandRetrieval], stacks: list[np.ndarray], zone_map: np.ndarray) -> np.ndarray:
    layers = np.full((2, *zone_map.shape), np.nan, np.float32)

    def work(rows: slice) -> None:
        for zone, fit in fits.items():
            if (inside := zone_map[rows] == zone).any():
                np.copyto(layers[:, rows], fit([stack[:, rows] for stack in stacks]), "same_kind", inside)

    run_threaded(work, list(strips(slice(0, len(zone_map)), _CACHED_ROWS)))
    return layers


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
        others = [open_multispectral(path, replace(given, sensor="auto"), files, scene.sensor) for path in references]
        dates, log_t = [], []
        for product, path in zip([scene, *others], [None, *references]):
            if path and (Path(path).resolve() == Path(source).resolve() or not product.grid.overlaps(scene.grid)):
                raise InputError(f"{product.name} is the scene itself, or does not overlap it. Use another date.")
            if (product.sensor == "worldview3") != (scene.sensor == "worldview3"):
                raise InputError(f"{product.name} has other bands than {scene.name}. Use the same kind of sensor.")
            names = _bands(product.sensor, method, settings.target)
            own = path and product.sun_zenith is not None
            seen = Acquisition().angles(product.name, product.sun_zenith, product.view_zenith) if own else angles
            dates.append(_date(product, names, scene.grid, files))
            log_t.append(log_transmittance(band_responses(product.sensor, names), air_mass(*seen)))

        box = extent.box_in(scene.grid, "EXTENT") if extent else scene.grid.box
        zones = [zone.to(scene.grid.crs) for zone in parts]
        fits: dict[int, BandRetrieval] = {}
        for zone in range(len(zones) + 1):
            windows = _sample(dates, box, zones, zone, part(progress, 0, 0.1))
            if windows and not fits and settings.coregister:
                dates = _registered(dates, windows)
            if windows:
                fits[zone] = BandRetrieval.fit(windows, log_t, method == "regression", settings.subtract == "after")
        if not fits:
            raise InputError(f"{scene.name} is all nodata here. Choose another extent or scene.")

        info = SceneInfo(
            sensor=scene.sensor,
            time=scene.time,
            retrieval=method,
            table_limit_ppm_m=TABLE_LIMIT_PPM_M,
            simulated=scene.simulated,
        )
        shifts = (
            f"{p.name} was moved by {d.shift[0]:.2f} rows and {d.shift[1]:.2f} columns."
            for p, d in zip(others, dates[1:])
        )
        remarks = [*filter(None, (product.remark for product in [scene, *others])), *shifts]
        with retrieved_raster(output, scene.grid, box, info, angles, remarks) as result:
            blocks = list(tiles(box, _BLOCK_SIDE))
            for done, block in enumerate(blocks):
                progress(0.1 + 0.9 * done / len(blocks))
                stacks, numbers = [date.read(block) for date in dates], _zone_map(zones, scene.grid.crop(block))
                result.write(block, *_retrieve(fits, stacks, numbers))
        return result
