"""A multispectral scene and its reference dates, read on the scene's grid."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from rasterio.enums import Resampling

from ...base.errors import InputError
from ...base.grid import Box, Grid, box_within, grow_box
from ...base.scene import Screened
from ...base.sensors import SWIR_BANDS
from ...base.shown import Shown
from ...formats.containers.raster import on_grid
from ...formats.radiance.acquisition import Acquisition
from ...formats.radiance.bands import Band, BandProduct
from ...formats.radiance.products import open_multispectral
from ...science.retrieval.absorption import air_mass, band_responses, log_transmittance
from ...science.retrieval.multispectral.patching import patch_reference
from ...science.retrieval.multispectral.registration import MAX_SHIFT_PX, measure_shift, shifted
from ...science.retrieval.multispectral.screening import SCREEN_MARGIN_PX, View, screen_dates

__all__ = [
    "Block",
    "Date",
    "band_on",
    "date_on",
    "open_reference",
    "read_block",
    "reference_angles",
    "registered",
    "view_on",
]


@dataclass(frozen=True, eq=False)
class Date:
    """One date's bands, with the methane band last."""

    product: BandProduct
    bands: list[Band]
    grid: Grid
    log_t: np.ndarray  # at this date's air mass
    shift: tuple[float, float] = (0.0, 0.0)
    colours: Sequence[Band] = ()

    def _stack(self, bands: Sequence[Band], box: Box) -> np.ndarray:
        wide = grow_box(box, MAX_SHIFT_PX + 2 if any(self.shift) else 0, self.grid.shape)
        stack = np.stack([shifted(band.read(wide), self.shift)[box_within(box, wide)] for band in bands])
        stack[stack <= 0] = np.nan
        return stack

    def view(self, box: Box) -> View:
        product = self.product
        return View(
            self._stack(self.bands, box),
            self._stack(self.colours, box) if self.colours else None,
            product.provider_mask(self.grid.crop(box)) if product.provider_mask else None,
            SWIR_BANDS[product.sensor].counts_per_reflectance,
            product.offset_in_doubt,
        )


@dataclass(frozen=True, eq=False)
class Block:
    """All dates in one box, with NaN for what is screened."""

    stacks: list[np.ndarray]
    colour: np.ndarray | None  # the scene's
    screened: np.ndarray  # why the scene has no result: its own reason, else that of its references
    patch_error: np.ndarray | None = None  # from `patch_reference`


def read_block(dates: Sequence[Date], box: Box, screen: bool) -> Block:
    wide = grow_box(box, SCREEN_MARGIN_PX if screen else 0, dates[0].grid.shape)
    views, inner = [date.view(wide) for date in dates], box_within(box, wide)
    screens = screen_dates(views) if screen else [np.zeros(view.swir.shape[1:], np.uint8) for view in views]
    for view, codes in zip(views, screens):
        view.swir[:, codes > 0] = np.nan
    screened, patch_error = screens[0], None
    if views[1:]:
        unmatched = np.all([np.isnan(view.swir[-1]) for view in views[1:]], axis=0)
        screened = np.where((screened == 0) & unmatched, np.max(screens[1:], axis=0), screened)
        if (holes := unmatched & (screens[0] == 0) & (screens[1] == Screened.FLARE)).any():
            patch_error = patch_reference(views[0].swir, views[1].swir, holes)[inner]
    colour = None if views[0].colour is None else views[0].colour[:, inner[0], inner[1]]
    return Block([view.swir[:, inner[0], inner[1]] for view in views], colour, screened[inner], patch_error)


def band_on(grid: Grid, product: BandProduct, name: str, files: ExitStack) -> Band:
    # Nearest neighbour keeps saturated and empty numbers recognisable; co-registration takes up the rest.
    alike = product.grid.crs == grid.crs and product.grid.transform.a == grid.transform.a
    how = Resampling.nearest if alike else Resampling.bilinear
    return replace(product.band(name), dataset=on_grid(product.band(name).dataset, grid, files, how, 0))


def date_on(
    grid: Grid, product: BandProduct, names: Sequence[str], angles: tuple[float, float], files: ExitStack
) -> Date:
    bands = [band_on(grid, product, name, files) for name in names]
    colours = [
        replace(band, dataset=on_grid(band.dataset, grid, files, Resampling.average, 0)) for band in product.colours
    ]
    log_t = log_transmittance(band_responses(product.sensor, names), air_mass(*angles))
    return Date(product, bands, grid, log_t, colours=colours)


def view_on(grid: Grid, product: BandProduct, files: ExitStack) -> View:
    """All of a date's pixels on a small grid. They do not depend on its angles."""
    return date_on(grid, product, SWIR_BANDS[product.sensor].names, (0.0, 0.0), files).view(grid.box)


def open_reference(
    path: str, source: str, scene: BandProduct, given: Acquisition, shown: Shown, files: ExitStack
) -> BandProduct:
    """Another date of `scene`, which was opened from `source`."""
    reference = open_multispectral(path, given, files, shown, scene)
    if Path(path).resolve() == Path(source).resolve() or not reference.grid.overlaps(scene.grid):
        raise InputError(f"{reference.name} is the scene itself, or does not overlap it. Use another date.")
    if (reference.sensor == "worldview3") != (scene.sensor == "worldview3"):
        raise InputError(f"{reference.name} has other bands than {scene.name}. Use the same kind of sensor.")
    return reference


def reference_angles(reference: BandProduct, fallback: tuple[float, float]) -> tuple[float, float]:
    if reference.sun_zenith is None:
        return fallback
    return Acquisition().angles(
        reference.name, reference.sun_zenith, fallback[1] if reference.view_zenith is None else reference.view_zenith
    )


def registered(dates: list[Date], windows: list) -> list[Date]:
    """Find each reference's shift, and apply it to the windows that were already read."""
    for n in range(1, len(dates)):
        dates[n] = replace(dates[n], shift=measure_shift([(w[0][0], w[n][0]) for w in windows]))
        for window in windows:
            window[n] = np.stack([shifted(band, dates[n].shift) for band in window[n]])
            window[n][window[n] <= 0] = np.nan
    return dates
