"""A window of an enhancement raster, in memory."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from .errors import InputError
from .grid import Box, Grid

__all__ = ["MAX_WINDOW_PIXELS", "Scene", "SceneInfo", "SceneSource", "check_window"]

MAX_WINDOW_PIXELS = 40_000_000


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
    remark: str | None = None


@dataclass(frozen=True, eq=False)
class Scene:
    """Enhancement and its 1σ error, in ppm·m with NaN for no data."""

    values: np.ndarray
    grid: Grid
    info: SceneInfo = SceneInfo()
    sigma: np.ndarray | None = None
    albedo: np.ndarray | None = None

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
        sigma, albedo = (None if layer is None else layer[box] for layer in (self.sigma, self.albedo))
        return Scene(self.values[box], self.grid.crop(box), self.info, sigma, albedo)


class SceneSource:
    """Something to cut windows from: this scene in memory, or in a subclass a file."""

    name = ""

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
