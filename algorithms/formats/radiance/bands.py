"""What every multispectral reader returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Callable

import numpy as np

from ...base.account import Account
from ...base.errors import InputError
from ...base.grid import Box, Grid
from ...base.shown import AS_STORED, Shown
from ..containers.raster import read_band

__all__ = ["Band", "BandProduct"]


@dataclass(frozen=True)
class Band:
    """Radiance or reflectance = gain · (DN + offset). DN 0 is empty."""

    dataset: Any
    number: int = 1
    gain: float = 1.0
    offset: float = 0.0
    saturated: tuple[int, ...] = (65535,)
    shown: Shown = AS_STORED

    def read(self, box: Box) -> np.ndarray:
        values = read_band(self.dataset, self.number, box, shown=self.shown)
        unusable = values == 0
        for level in self.saturated:
            unusable |= values == level
        values += self.offset
        values *= self.gain
        values[unusable | (values <= 0)] = np.nan
        return values


@dataclass(frozen=True)
class BandProduct:
    name: str
    sensor: str
    grid: Grid
    bands: dict[str, Band]
    sun_zenith: float | None = None
    view_zenith: float | None = None
    time: datetime | None = None
    account: Account = field(default_factory=Account)
    simulated: bool = False
    colours: tuple[Band, ...] = ()  # red, green and blue, on grids of their own
    provider_mask: Callable[[Grid], np.ndarray] | None = None  # `Screened` codes on any grid
    offset_in_doubt: bool = False
    sun_from: str = "its metadata"

    def band(self, name: str) -> Band:
        if name not in self.bands:
            raise InputError(f"{self.name} lacks band {name}, which this method needs. Supply all SWIR bands.")
        return self.bands[name]
