"""The other plumes of a scene, found by place."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ...base.grid import Grid
from ...base.outline import Outline
from ...base.plume import Plume

__all__ = ["ALONE", "Neighbours"]


class Neighbours:
    """Each outline is brought to the scene's grid once, so that a plume pays only for those that are near it."""

    def __init__(self, grid: Grid | None = None, plumes: Iterable[Plume] = ()) -> None:
        rows = [(one, one.outline.on(grid)) for one in plumes if grid and one.outline and one.review != "rejected"]
        self._rows = [(plume, outline) for plume, outline in rows if not math.isnan(outline.bounds[0])]
        self._bounds = np.reshape([outline.bounds for _, outline in self._rows], (-1, 4))

    def _near(self, plume: Plume, bounds: Iterable[float]) -> list[int]:
        west, south, east, north = bounds
        low, high = self._bounds[:, :2], self._bounds[:, 2:]
        near = np.flatnonzero((low < (east, north)).all(axis=1) & (high > (west, south)).all(axis=1))
        return [n for n in near.tolist() if _is_another(self._rows[n][0], plume)]

    def any_in(self, window: Grid, plume: Plume) -> bool:
        return bool(self._near(plume, window.bounds))

    def mask(self, window: Grid, plume: Plume) -> np.ndarray:
        """The pixels of a window that other plumes cover."""
        near = [self._rows[n][1] for n in self._near(plume, window.bounds)]
        if not near:
            return np.zeros(window.shape, bool)
        return Outline([polygon for outline in near for polygon in outline.polygons], "").mask(window)


def _is_another(other: Plume, plume: Plume) -> bool:
    same = other.outline is plume.outline or (plume.origin and other.origin == plume.origin)
    return not (same or (other.scene and plume.scene and other.scene != plume.scene))


ALONE = Neighbours()
