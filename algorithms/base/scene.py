"""A window of an enhancement raster, in memory."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import IntEnum
from functools import cached_property

import numpy as np

from .errors import InputError
from .grid import Box, Grid

__all__ = [
    "COLOURS",
    "MAX_WINDOW_PIXELS",
    "SURFACE_BANDS",
    "Scene",
    "SceneInfo",
    "SceneSource",
    "Screened",
    "check_window",
]

MAX_WINDOW_PIXELS = 40_000_000

COLOURS = ("red", "green", "blue")
# The last two are zero under methane. docs/retrieval.md defines them.
SURFACE_BANDS = ("albedo", *COLOURS, "change", "spectral_misfit")


class Screened(IntEnum):
    """Stored in rasters, so the numbers must stay. 0 is a pixel that was not screened."""

    CLOUD = 1
    SHADOW = 2
    WATER = 3
    FLARE = 4
    GLARE = 5  # saturated, or far brighter than the land


@dataclass(frozen=True)
class SceneInfo:
    """What a raster says about itself."""

    unit: str = "ppm_m"  # as stored
    gas: str = "ch4"
    sensor: str | None = None
    time: datetime | None = None
    elevation_m: float | None = None
    retrieval: str | None = None
    table_limit_ppm_m: float | None = None  # the retrieval extrapolated above this
    stated_noise_ppm_m: float | None = None
    simulated: bool = False
    air_column_known: bool = False  # a ppb was converted by the provider's own surface pressure or factor
    clipped: bool = False  # its low values were set to a floor, as a sparse retrieval's are
    cutout: str | None = None  # cut to a plume's "mask", or to a looser "outline" that holds no background either
    remark: str | None = None
    unit_factor: float = 1.0  # from the stored values to `unit`, as for g/m²
    gas_known: bool = True  # or only taken for methane
    inputs: str | None = None  # the words of an `Account` of how it is read
    made_from: str | None = None  # and of how it was retrieved, which the file keeps
    radiance: str | None = None  # the cube that it was retrieved from
    zeniths: tuple[float, float] = (0.0, 0.0)  # of the sun and the view, as that retrieval took them


@dataclass(frozen=True, eq=False)
class Scene:
    """Enhancement and its 1σ error, in ppm·m with NaN for no data.

    `surface` has what is known of the ground, by the names in `SURFACE_BANDS`. `screened` says, as a `Screened`
    code, why a retrieval left a pixel out. The values were divided by any `sensitivity`, and their noise with them.
    """

    values: np.ndarray
    grid: Grid
    info: SceneInfo = SceneInfo()
    sigma: np.ndarray | None = None
    surface: dict[str, np.ndarray] = field(default_factory=dict)
    screened: np.ndarray | None = None
    sensitivity: np.ndarray | None = None

    @cached_property
    def patched(self) -> np.ndarray:
        """Screened pixels that have a rougher value all the same. They add to a plume's mass, but prove none."""
        return np.zeros_like(self.valid) if self.screened is None else self.valid & (self.screened > 0)

    @cached_property
    def valid(self) -> np.ndarray:
        return np.isfinite(self.values)

    def offsets_m(self, origin: tuple[float, float], mask: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Metres east and north from `origin` (column, row) to all pixel centres, or those of `mask`."""
        rows, cols = np.ogrid[self.grid.box] if mask is None else np.nonzero(mask)
        cols, rows = (cols + 0.5 - origin[0]).astype(np.float32), (rows + 0.5 - origin[1]).astype(np.float32)
        (a, b), (c, d) = self.grid.frame.tolist()
        return a * cols + b * rows, c * cols + d * rows

    def crop(self, box: Box) -> Scene:
        optional = (self.sigma, self.screened, self.sensitivity)
        sigma, screened, sensitivity = (None if layer is None else layer[box] for layer in optional)
        surface = {name: layer[box] for name, layer in self.surface.items()}
        return Scene(self.values[box], self.grid.crop(box), self.info, sigma, surface, screened, sensitivity)


class SceneSource:
    """Something to cut windows from: this scene in memory, or in a subclass a file."""

    name = ""
    recorded: Mapping[str, str | None] = {}  # the settings without which the file would be read otherwise

    def __init__(self, scene: Scene) -> None:
        self._scene, self.grid, self.info = scene, scene.grid, scene.info

    def read(self, box: Box) -> Scene:
        return self._scene.crop(box)


def check_window(height: int, width: int) -> None:
    if height * width > MAX_WINDOW_PIXELS:
        raise InputError(
            f"The window of {width} × {height} pixels is over the limit of {MAX_WINDOW_PIXELS:,} pixels. "
            "Use a smaller radius, polygon or extent, or coarser pixels."
        )
