"""Any provider's enhancement raster, read a window at a time in ppm·m."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np
import rasterio

from ...base.account import Account
from ...base.errors import InputError
from ...base.grid import Box, box_outside, grow_box
from ...base.scene import SURFACE_BANDS, Scene, SceneInfo, SceneSource, check_window
from ...base.units import UNIT_LABELS, convert, mol_m2_per_ppb
from ...science.background.measurements import cutout_kind, fill_pixels, is_clipped
from ...science.background.noise import MIN_BACKGROUND_PIXELS, level_and_scatter, thin
from .array import MappedArray
from .description import describe
from .layers import open_layers
from .reading import Reading
from .total_column import MIN_SAMPLES

__all__ = ["EnhancementRaster", "scene_time"]

_MIN_SENSITIVITY = 0.1
_MAX_CUTOUT_PIXELS = 4_000_000
_TOTAL_COLUMN_PPB = (1500, 2500)
_BACKGROUND_REACH_M = 2500


class EnhancementRaster(SceneSource):
    """Use as a context manager."""

    def __init__(self, source: str | Path | MappedArray, reading: Reading | None = None) -> None:
        reading, account = reading or Reading(), Account()
        self._reading = reading
        self.recorded = {"raster_crs": reading.raster_crs, "nodata": reading.nodata}
        with ExitStack() as files:
            # Without a standing environment, rasterio sets one up for every coordinate transform.
            files.enter_context(rasterio.Env())
            if isinstance(source, MappedArray):
                self.name, self._layers = "", source.layers(reading, account)
            else:
                self.name = os.path.abspath(source) if os.path.exists(source) else str(source)
                self._layers = open_layers(self.name, reading, account, files)
            self.grid = self._layers.grid
            self.info = describe(self._layers, self._layers.name or Path(self.name).name, reading, account)
            self._files = files.pop_all()

    def __reduce__(self) -> tuple:
        """Another process opens the file for itself."""
        return _reopened, (self.name, self._reading, self.info)

    def __enter__(self) -> EnhancementRaster:
        return self

    def __exit__(self, *error: object) -> None:
        self._files.close()

    def expect_gas(self, gases: Iterable[str | None]) -> None:
        """Where neither the file nor the user names a gas, rows that all say CO2 do."""
        if not self.info.gas_known and set(gases) - {None} == {"co2"}:
            self.info = replace(self.info, gas="co2", gas_known=True)

    @property
    def albedo_source(self) -> tuple[str, int] | None:
        """With its band."""
        return self._layers.albedo

    @property
    def surface_bands(self) -> list[str]:
        return [name for name in SURFACE_BANDS if name in self._layers.read]

    def stored_values(self, box: Box) -> np.ndarray:
        """In the file's own unit."""
        return self._layers.read["values"](box)

    @property
    def is_cutout(self) -> bool:
        small = math.prod(self.grid.shape) <= _MAX_CUTOUT_PIXELS
        return bool(self._cutout(self._measurements(self.grid.box)) if small else self.info.cutout)

    @property
    def band(self) -> int:
        """The enhancement's, in the file."""
        return self._layers.band

    def part(self, box: Box) -> SceneSource:
        """A part of the raster whose windows fit together: they all get the level and the unit of the first."""
        return _Part(self, box)

    def read(self, box: Box, settled: dict[str, float] | None = None) -> Scene:
        """`settled` keeps what the first window with data decides, for those that follow."""
        grid = self.grid.crop(box)
        check_window(*grid.shape)
        layers = {role: read(box) for role, read in self._layers.read.items() if role != "values"}
        values, sigma = self._measurements(box), layers.get("sigma")
        info = replace(self.info, clipped=self.info.clipped or is_clipped(values), cutout=self._cutout(values))
        if "sensitivity" in layers:
            # EMIT's uncertainty is already that of the quotient.
            sensitivity = np.nan_to_num(layers["sensitivity"], nan=1.0)
            values /= np.where(sensitivity >= _MIN_SENSITIVITY, sensitivity, np.float32("nan"))
        if "quality" in layers:
            values[np.nan_to_num(layers["quality"]) != self._layers.delivery.good_quality] = np.nan
        if "samples" in layers:
            values[layers["samples"] < MIN_SAMPLES] = np.nan
        first, settled = not settled, {} if settled is None else settled
        decided = settled or self._level_and_factor(box, values, layers.get("pressure"))
        if first and np.count_nonzero(np.isfinite(values)) >= MIN_BACKGROUND_PIXELS:
            settled.update(decided)
        if "level" in decided:
            values -= decided["level"]
            remark = "The raster is a total column; its local background was removed."
            info = replace(info, remark=" ".join(filter(None, [info.remark, remark])))
        values *= (factor := decided["factor"])
        if first:
            self._check_plausible(values)
        sigma = None if sigma is None else np.where(sigma >= 0, sigma * factor, np.float32("nan"))
        surface = {name: layers[name] for name in SURFACE_BANDS if name in layers}
        return Scene(values, grid, info, sigma, surface, layers.get("screened"), layers.get("sensitivity"))

    def _level_and_factor(self, box: Box, values: np.ndarray, pressure: np.ndarray | None) -> dict[str, float]:
        factor = {"factor": self.info.unit_factor * self._ppm_m_per_unit(pressure)}
        return factor | {"level": self._background(box)} if self._is_total_column(values) else factor

    def _measurements(self, box: Box) -> np.ndarray:
        """The values as stored, with NaN for fill."""
        values = self.stored_values(box)
        for fill in self._layers.delivery.fill:
            values[values == np.float32(fill)] = np.nan
        # Zeros are measurements in our own sparse retrieval, and in a provider's mask that has nodata around it.
        declared = self.info.retrieval == "sparse" or (self.info.cutout and np.isnan(values).any())
        if not declared:
            values[fill_pixels(values, self.info.simulated)] = np.nan
        return values

    def _cutout(self, window: np.ndarray) -> str | None:
        if self.info.cutout or self.info.retrieval or self._layers.total_column or np.isnan(window).mean() < 0.05:
            return self.info.cutout
        # Every window of a raster must get the same answer, which only a small one can be asked for.
        return self._cutout_of_whole if math.prod(self.grid.shape) <= _MAX_CUTOUT_PIXELS else None

    @cached_property
    def _cutout_of_whole(self) -> str | None:
        values = self._measurements(self.grid.box)
        return None if self._is_total_column(values) else cutout_kind(values)

    def _is_total_column(self, values: np.ndarray) -> bool:
        if self._layers.total_column or (self.info.unit, self.info.gas) != ("ppb", "ch4"):
            return self._layers.total_column
        level, scatter = level_and_scatter(values)
        return _TOTAL_COLUMN_PPB[0] < level < _TOTAL_COLUMN_PPB[1] and 0 < scatter < 0.1 * level

    def _background(self, box: Box) -> float:
        pixel_m = self.grid.crop(box).pixel_m
        around = grow_box(box, max(math.ceil(_BACKGROUND_REACH_M / pixel_m), 30), self.grid.shape)
        values = self._measurements(around)
        if "samples" in self._layers.read:
            values[self._layers.read["samples"](around) < MIN_SAMPLES] = np.nan
        return level_and_scatter(values)[0]

    def _ppm_m_per_unit(self, pressure: np.ndarray | None) -> float:
        mol_m2 = self._layers.delivery.mol_m2_per_ppb
        if pressure is not None and (known := thin(pressure[pressure > 0])).size:
            typical = float(np.median(known))
            # Surface pressures in hPa and in Pa cannot be confused.
            mol_m2 = mol_m2_per_ppb(typical * 100 if typical < 2000 else typical)
        if self.info.unit == "ppb" and mol_m2:
            return convert(mol_m2, "mol_m2")
        return convert(1.0, self.info.unit, gas=self.info.gas)

    def _check_plausible(self, values: np.ndarray) -> None:
        sizes = np.abs(thin(values, 20_000))
        sizes = sizes[sizes > 0]
        if not sizes.size:
            return
        typical = float(np.median(sizes))
        too_large = typical > (1e7 if self.info.gas == "co2" else 2e5)
        if too_large or (sizes.max() < 5 and np.nanmax(np.abs(values)) < 5):
            raise InputError(
                f"The unit {UNIT_LABELS[self.info.unit]} is implausible for {Path(self.name).name or 'the array'}: a "
                f"typical pixel would be {typical:.3g} ppm·m, where real scenes have tens to thousands. "
                "Check UNITS, and the file's scale and nodata value."
            )


@lru_cache(maxsize=1)
def _reopened(name: str, reading: Reading, info: SceneInfo) -> EnhancementRaster:
    raster = EnhancementRaster(name, reading)
    raster.info = info
    return raster


class _Part(SceneSource):
    def __init__(self, raster: EnhancementRaster, box: Box) -> None:
        self._raster, self._box, self.grid, self.info = raster, box, raster.grid.crop(box), raster.info
        self._settled: dict[str, float] = {}

    def read(self, box: Box) -> Scene:
        return self._raster.read(box_outside(box, self._box), self._settled)


def scene_time(source: str | Path) -> datetime | None:
    """When an enhancement raster was taken, whatever its unit."""
    with EnhancementRaster(source, Reading(units="ppm_m")) as raster:
        return raster.info.time
