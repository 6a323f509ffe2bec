"""A user's own plume field, such as one from a large-eddy simulation: rescaled, rotated and aggregated."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...base.errors import InputError
from ...base.scene import Scene, check_window
from ...base.units import KG_M2_PER_PPM_M
from ..geometry import direction

__all__ = ["PlumeField"]


@dataclass(frozen=True, eq=False)
class PlumeField:
    """Each cell's place in metres from the source, and its mass for a rate of 1 kg/h."""

    east_m: np.ndarray
    north_m: np.ndarray
    mass_kg: np.ndarray
    frame: np.ndarray

    @classmethod
    def of(cls, scene: Scene, origin: tuple[float, float], rate_kg_h: float) -> PlumeField:
        """From a noise-free scene, and its source's column and row."""
        gas = scene.valid & (scene.values != 0)
        if not (scene.values > 0).any():
            raise InputError("The plume field is all nodata or zero. Choose a raster that holds a plume.")
        mass_kg = scene.values[gas].astype(float) * scene.grid.areas_m2[gas] * KG_M2_PER_PPM_M
        return cls(*scene.offsets_m(origin, gas), mass_kg / rate_kg_h, scene.grid.frame)

    def render_kg(
        self,
        rate_kg_h: float,
        wind_from_deg: float,
        shape: tuple[int, int],
        frame: np.ndarray,
        origin: tuple[float, float],
        blur_m: float = 0.0,
    ) -> np.ndarray:
        """Each pixel's mass, with the centre of mass turned downwind."""
        turn = math.radians(wind_from_deg + 180 - direction(self.east_m, self.north_m, self.mass_kg)[0])
        to_pixels = np.linalg.inv(frame) @ [[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]]
        cell = to_pixels @ self.frame
        # Cells are cut into pieces well under a pixel, or the two grids would beat.
        cuts = math.ceil(6 * np.linalg.norm(cell, 2))
        check_window(cuts * cuts, self.mass_kg.size)
        steps = (np.arange(cuts) + 0.5) / cuts - 0.5
        pieces = cell @ np.reshape(np.meshgrid(steps, steps), (2, -1))
        centres = to_pixels @ [self.east_m, self.north_m] + np.array(origin)[:, None]
        cols, rows = np.floor(centres[:, :, None] + pieces[:, None]).astype(int)
        inside = (cols >= 0) & (cols < shape[1]) & (rows >= 0) & (rows < shape[0])
        mass = np.broadcast_to(self.mass_kg[:, None] * rate_kg_h / cuts**2, inside.shape)
        image = np.bincount((rows * shape[1] + cols)[inside], mass[inside], shape[0] * shape[1]).reshape(shape)
        return ndimage.gaussian_filter(image, blur_m * np.linalg.norm(to_pixels, axis=1)[::-1], mode="constant")
