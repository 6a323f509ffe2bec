"""What every mask starts from and what it returns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np
from scipy import ndimage

from ...base.grid import bounding_box
from ...base.scene import Scene
from ..background.elsewhere import Ground
from ..background.model import Background, background_around
from ..morphology import EIGHT, pixels_near

__all__ = ["Search", "Segmentation", "nearest_cluster", "vary_threshold"]


@dataclass(frozen=True, eq=False)
class Search:
    """A scene around `origin` (column, row), and the mask's settings by the names of their parameters."""

    background: Background
    origin: tuple[float, float]
    settings: dict[str, float]
    seed: tuple[float, float] | None = None  # where to look for the nearest cluster, if not at the origin
    # For trials in a small window: the whole one, without their plumes. Their masks need no spread.
    trial_ground: Ground | None = None

    @cached_property
    def offsets_m(self) -> tuple[np.ndarray, np.ndarray]:
        return self.scene.offsets_m(self.origin)

    @cached_property
    def usable(self) -> np.ndarray:
        """Pixels with data inside the radius."""
        east, north = self.offsets_m
        return self.scene.valid & (east * east + north * north <= self.settings["radius"] ** 2)

    @cached_property
    def near(self) -> tuple[np.ndarray, np.ndarray]:
        """Where a plume may begin, nearest the origin first."""
        return pixels_near(self.seed or self.origin, self.settings["search_distance"], self.scene.grid.shape)

    @property
    def scene(self) -> Scene:
        return self.background.scene

    @classmethod
    def of(cls, scene: Scene, origin: tuple[float, float], settings: dict[str, float]) -> Search:
        return cls(background_around(scene, origin), origin, settings)


@dataclass(frozen=True, eq=False)
class Segmentation:
    mask: np.ndarray
    spread: float = 0.0  # relative 1σ of the rate between candidate masks
    probability: np.ndarray | None = None
    empty_wedges: int = 0
    provided: bool = False  # it is the file's own cut


def nearest_cluster(mask: np.ndarray, near: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    """The cluster that holds the first of the `near` pixels to lie in one; may be empty."""
    hits = np.flatnonzero(mask[near])
    if not hits.size:
        return np.zeros_like(mask)
    labels, _ = ndimage.label(mask, EIGHT)
    return labels == labels[near[0][hits[0]], near[1][hits[0]]]


def vary_threshold(search: Search, mask_at: Callable[[float], np.ndarray]) -> Segmentation:
    """The mask at the set threshold, and the spread of IME/√A with that threshold 25 % lower and higher."""
    threshold = search.settings["threshold"]
    mask = mask_at(threshold)
    if search.trial_ground or not mask.any():
        return Segmentation(mask)
    rates = []
    for candidate in (mask, mask_at(0.75 * threshold), mask_at(1.25 * threshold)):
        if candidate.any():
            box = bounding_box(candidate)
            excess = search.background.excess[box][candidate[box]].astype(float)
            rates.append(excess.sum() / np.sqrt(excess.size))
    return Segmentation(mask, float(np.std(rates, ddof=1) / rates[0]) if rates[1:] and rates[0] > 0 else 0.0)
