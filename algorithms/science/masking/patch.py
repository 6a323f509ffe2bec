"""A plume's pixels in their surroundings."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.scene import Scene
from ..background.model import Background, background_around
from ..background.noise import level_and_scatter, smooth
from ..morphology import dilate, dilate_cross

__all__ = ["Patch"]


@dataclass(frozen=True, eq=False)
class Patch:
    """A plume's pixels, with a margin of background."""

    scene: Scene
    outline: np.ndarray  # inside the polygon
    mask: np.ndarray  # and with data
    others: np.ndarray  # other plumes

    @property
    def gas(self) -> np.ndarray:
        return self.outline | self.others

    @cached_property
    def background(self) -> Background:
        row, col = np.unravel_index(np.where(self.mask, self.scene.values, -np.inf).argmax(), self.mask.shape)
        return background_around(self.scene, (float(col), float(row)), self.gas)

    @cached_property
    def core(self) -> np.ndarray:
        """The part of the mask where gas shows, for a footprint that is mostly bare ground."""
        smoothed = smooth(self.background.excess, 1.0, 0.0)
        noise = np.maximum(
            self.background.sigma,
            2.5 * level_and_scatter(smoothed[self.scene.valid], 5000)[1] * self.background.measured,
        )
        core = self.mask & dilate_cross(smoothed > np.minimum(noise, 0.6 * smoothed[self.mask].max()), 1)
        return core if core.any() else self.mask

    @cached_property
    def rim(self) -> np.ndarray:
        """The outline and the pixels that touch it."""
        return dilate(self.outline, 1)
