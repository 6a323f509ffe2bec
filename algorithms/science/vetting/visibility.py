"""Whether the scene can speak for a site at all."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from ...base.scene import Scene, Screened
from ..background.measurements import beyond_swath

__all__ = ["hidden_around"]


_SECTORS = 8
_REACH_PX = 6
_MIN_SEEN = 0.5


def hidden_around(scene: Scene, origin: tuple[float, float]) -> Counter[str]:
    """The pixels that hide a site, counted by cause. Empty where a plume would show whichever way it blew.

    The causes are `edge`, `gaps` and the names of `Screened` in lower case.
    """
    rows, cols = np.mgrid[-_REACH_PX : _REACH_PX + 1, -_REACH_PX : _REACH_PX + 1]
    distance = np.hypot(rows, cols)
    sector = np.round(np.arctan2(rows, cols) / (2 * np.pi) * _SECTORS).astype(int) % _SECTORS
    rows, cols = rows + math.floor(origin[1]), cols + math.floor(origin[0])
    inside = (rows >= 0) & (rows < scene.grid.height) & (cols >= 0) & (cols < scene.grid.width)
    rows, cols = rows * inside, cols * inside
    unseen, disc = ~(inside & (scene.valid & ~scene.patched)[rows, cols]), distance <= _REACH_PX
    zones = [distance < 1.5, *(disc & (sector == number) for number in range(_SECTORS))]
    if all(unseen[zone].mean() <= 1 - _MIN_SEEN for zone in zones):
        return Counter()
    causes = np.where(inside & ~beyond_swath(scene)[rows, cols], "gaps", "edge").astype(object)
    for code in Screened if scene.screened is not None else ():
        causes[inside & (np.asarray(scene.screened)[rows, cols] == code)] = code.name.lower()
    return Counter(causes[unseen & disc].tolist())
