"""A multispectral scene and its reference dates, read on the scene's grid."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from rasterio.enums import Resampling

from ...base.errors import InputError
from ...base.grid import Box, Grid, grow_box
from ...formats.containers.raster import on_grid
from ...formats.radiance.acquisition import Acquisition
from ...formats.radiance.bands import Band, BandProduct
from ...formats.radiance.products import open_multispectral
from ...science.retrieval.absorption import air_mass, band_responses, log_transmittance
from ...science.retrieval.multispectral.registration import MAX_SHIFT_PX, measure_shift, shifted

__all__ = ["Date", "date_on", "open_reference", "reference_angles", "registered"]


@dataclass(frozen=True, eq=False)
class Date:
    """One date's bands, with the methane band last."""

    product: BandProduct
    bands: list[Band]
    grid: Grid
    log_t: np.ndarray  # at this date's air mass
    shift: tuple[float, float] = (0.0, 0.0)

    def read(self, box: Box) -> np.ndarray:
        wide = grow_box(box, MAX_SHIFT_PX + 2 if any(self.shift) else 0, self.grid.shape)
        inner = tuple(slice(side.start - w.start, side.stop - w.start) for side, w in zip(box, wide))
        stack = np.stack([shifted(band.read(wide), self.shift)[inner] for band in self.bands])
        stack[stack <= 0] = np.nan
        return stack


def date_on(
    grid: Grid, product: BandProduct, names: Sequence[str], angles: tuple[float, float], files: ExitStack
) -> Date:
    # Nearest neighbour keeps saturated and empty numbers recognisable; co-registration takes up the rest.
    alike = product.grid.crs == grid.crs and product.grid.transform.a == grid.transform.a
    how = Resampling.nearest if alike else Resampling.bilinear
    bands = [replace(band, dataset=on_grid(band.dataset, grid, files, how, 0)) for band in map(product.band, names)]
    return Date(product, bands, grid, log_transmittance(band_responses(product.sensor, names), air_mass(*angles)))


def open_reference(path: str, source: str, scene: BandProduct, given: Acquisition, files: ExitStack) -> BandProduct:
    """Another date of `scene`, which was opened from `source`."""
    reference = open_multispectral(path, replace(given, sensor="auto"), files, scene.sensor)
    if Path(path).resolve() == Path(source).resolve() or not reference.grid.overlaps(scene.grid):
        raise InputError(f"{reference.name} is the scene itself, or does not overlap it. Use another date.")
    if (reference.sensor == "worldview3") != (scene.sensor == "worldview3"):
        raise InputError(f"{reference.name} has other bands than {scene.name}. Use the same kind of sensor.")
    return reference


def reference_angles(reference: BandProduct, fallback: tuple[float, float]) -> tuple[float, float]:
    if reference.sun_zenith is None:
        return fallback
    return Acquisition().angles(reference.name, reference.sun_zenith, reference.view_zenith)


def registered(dates: list[Date], windows: list) -> list[Date]:
    """Find each reference's shift, and apply it to the windows that were already read."""
    for n in range(1, len(dates)):
        dates[n] = replace(dates[n], shift=measure_shift([(w[0][0], w[n][0]) for w in windows]))
        for window in windows:
            window[n] = np.stack([shifted(band, dates[n].shift) for band in window[n]])
            window[n][window[n] <= 0] = np.nan
    return dates
