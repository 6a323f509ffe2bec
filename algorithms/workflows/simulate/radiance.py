"""Lay a plume into radiance through the absorption table. The result is a GeoTIFF that the retrievals read."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import Callable

import numpy as np

from ...base.grid import Grid, strips
from ...base.progress import Progress, silent
from ...base.sensors import SWIR_BANDS
from ...base.times import format_time
from ...formats.outputs.geotiff import create_geotiff
from ...formats.radiance.acquisition import Acquisition
from ...formats.radiance.envi import DETECTOR_BAND
from ...formats.radiance.products import open_cube, open_multispectral
from ...science.retrieval.absorption import CURVE_PPM_M, air_mass, band_responses, log_transmittance, on_curve
from ...science.retrieval.hyperspectral.filter_options import Hyperspectral
from ..retrieve.methane_window import MethaneWindow

__all__ = ["PlumeOn", "lay_into_bands", "lay_into_cube"]

# Gives the plume in ppm·m on the product's grid.
PlumeOn = Callable[[Grid], np.ndarray]


def _tags(sensor: str | None, angles: tuple[float, float], time: str | None) -> dict[str, object]:
    return {
        "SENSOR": sensor,
        "SUN_ZENITH": angles[0],
        "VIEW_ZENITH": angles[1],
        "ACQUISITION_TIME": time,
        "SIMULATED": "yes",
    }


def lay_into_bands(
    source: str, output: str | Path, given: Acquisition, plume_on: PlumeOn, progress: Progress = silent
) -> None:
    """Write the product's SWIR bands."""
    with ExitStack() as files:
        product = open_multispectral(source, given, files)
        angles, grid = given.angles(product.name, product.sun_zenith, product.view_zenith), product.grid
        names = [name for name in SWIR_BANDS[product.sensor].names if name in product.bands]
        log_t, plume = (log_transmittance(band_responses(product.sensor, names), air_mass(*angles)), plume_on(grid))
        tags = _tags(product.sensor, angles, format_time(product.time))
        # Its offset is gone, whatever its numbers look like; a guess about that stays.
        tags |= {"RADIO_ADD_OFFSET": 0, "INPUTS": "; ".join(product.account.guesses) or None}
        with create_geotiff(output, grid, names, tags) as write:
            for rows in strips(grid.box[0], 1280):
                progress(rows.start / grid.height)
                box, depths = ((rows, grid.box[1]), (np.interp(plume[rows], CURVE_PPM_M, band) for band in log_t.T))
                write(box, [product.band(name).read(box) * np.exp(depth) for name, depth in zip(names, depths)])


def lay_into_cube(
    source: str, output: str | Path, given: Acquisition, plume_on: PlumeOn, progress: Progress = silent
) -> None:
    """Write the methane window's bands on the map, and a last band with each pixel's detector column."""
    with ExitStack() as files:
        cube = open_cube(source, files)
        angles, grid = given.angles(cube.name, cube.sun_zenith, cube.view_zenith), cube.mapping.grid
        window, plume = MethaneWindow.of(cube, Hyperspectral(), angles), plume_on(grid)
        centres, widths = cube.wavelength_nm[window.bands], cube.fwhm_nm[window.bands]
        good = np.isfinite(centres)
        names = [
            *(f"{centre:.3f} nm, FWHM {width:.3f}" for centre, width in zip(centres[good], widths[good])),
            DETECTOR_BAND,
        ]
        tags = _tags(cube.sensor, angles, format_time(cube.time)) | {"ELEVATION_M": cube.elevation_m}
        with create_geotiff(output, grid, names, tags) as write:
            for rows in strips(grid.box[0], 256):
                progress(rows.start / grid.height)
                line, column = cube.mapping.lookup((rows, grid.box[1]))
                image = np.full((*line.shape, good.size), np.nan, np.float32)
                for lines in strips(slice(int(line[line >= 0].min(initial=cube.shape[0])), int(line.max()) + 1), 256):
                    here = (line >= lines.start) & (line < lines.stop)
                    image[here] = cube.read(lines, [window.bands])[0][line[here] - lines.start, column[here]]
                gas = plume[rows] > 0.01
                image[gas] *= np.exp(on_curve(window.log_t[cube.shape[1] // 2], plume[rows][gas]))
                detector = cube.detector(rows) if cube.detector else column
                write((rows, grid.box[1]), [*np.moveaxis(image[..., good], 2, 0), detector + 1])
