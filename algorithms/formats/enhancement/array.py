"""An enhancement that is in memory, read as a file's band would be."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from affine import Affine
from rasterio.crs import CRS
from rasterio.errors import CRSError

from ...base.account import Account
from ...base.errors import InputError
from ...base.grid import Box, Grid
from ...base.shown import Shown
from ..containers.raster import undeclared_nodata, without_ranges
from .delivery import Delivery
from .layers import Layers
from .reading import Reading

__all__ = ["MappedArray"]


def _crs(crs: Any) -> CRS:
    if crs is None:
        raise InputError("An array needs its crs, such as 'EPSG:32613'.")
    try:
        reference = CRS.from_user_input(crs)
    except CRSError:
        raise InputError(f"'{crs}' is no CRS. Write it like EPSG:32613.") from None
    if not (reference.is_geographic or reference.is_projected):
        raise InputError(f"'{crs}' does not place the array on Earth. Give a map's CRS, such as EPSG:32613.")
    return reference


def _window(band: np.ndarray, shown: Shown, box: Box) -> np.ndarray:
    raw = np.ma.getdata(band[box])
    missing = np.ma.getmaskarray(band[box]) | undeclared_nodata(raw, limits=True)
    return without_ranges(np.where(missing, np.nan, raw).astype(np.float32), shown)


@dataclass(frozen=True, eq=False)
class MappedArray:
    values: np.ndarray  # (bands, rows, columns), perhaps masked
    grid: Grid

    @classmethod
    def of(cls, values: Any, transform: Any, crs: Any) -> MappedArray:
        values = np.asanyarray(values)
        if values.ndim not in (2, 3) or values.dtype.kind not in "fiu" or not values.size:
            raise InputError(
                f"The array holds {values.dtype} in the shape {values.shape}. Give numbers as (rows, columns)."
            )
        # Six bare numbers may be in GDAL's order or in rasterio's, and the wrong one can pass for a grid.
        if not isinstance(transform, Affine):
            raise InputError(
                "An array needs its transform as an Affine, such as rasterio's dataset.transform or "
                "Affine.from_gdal(*geotransform)."
            )
        if transform.is_identity or transform.is_degenerate:
            raise InputError("The array's transform gives it no pixel size. Take it from a georeferenced raster.")
        shape = values.shape[-2:]
        return cls(values if values.ndim == 3 else values[None], Grid(transform, _crs(crs), *shape))

    def layers(self, reading: Reading, account: Account) -> Layers:
        count, band = len(self.values), reading.band or 1
        if band > count or (count > 1 and not reading.band):
            raise InputError(f"The array has {count} band(s) along its first axis. Give the enhancement's as BAND.")
        account.say("an array", *reading.shown.clauses)
        read: dict[str, Any] = {"values": partial(_window, self.values[band - 1], reading.shown)}
        return Layers(self.grid, read, {"units": ""}, Delivery(), False, band, name="The array")
