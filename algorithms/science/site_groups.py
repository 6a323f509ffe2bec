"""Sites that lie close enough together to share a window, and that window."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..base.grid import Box, Grid, grow_box
from .geometry import on_sphere_m

__all__ = ["WINDOW_M", "SiteGroup", "site_groups"]

WINDOW_M = 3000.0
_GROUP_M = 1000
_LEAST_REACH_PX = 32


@dataclass(frozen=True)
class SiteGroup:
    members: tuple[int, ...]
    lon: float  # of the first
    lat: float
    spread_m: float  # from there to the farthest

    def window_in(self, grid: Grid, reach_m: float = WINDOW_M) -> Box | None:
        """The pixels within `reach_m` of every member, as far as the grid has them."""
        col, row = grid.pixel(self.lon, self.lat)
        if not math.isfinite(col + row):
            return None
        reach = max(math.ceil((reach_m + self.spread_m) / grid.pixel_m), _LEAST_REACH_PX)
        box = grow_box(
            np.s_[math.floor(row) : math.floor(row) + 1, math.floor(col) : math.floor(col) + 1], reach, grid.shape
        )
        return box if all(side.stop > side.start for side in box) else None


def site_groups(places: Sequence[tuple[float, float]]) -> list[SiteGroup]:
    """Each site that is in no group yet begins one, with those within 1 km of it.

    Parameters
    ----------
    places : sequence of (lon, lat)

    Returns
    -------
    list of SiteGroup

    Examples
    --------
    >>> [group.members for group in site_groups([(0, 0), (1, 0), (0.005, 0)])]
    [(0, 2), (1,)]
    """
    points, groups = on_sphere_m(*np.array(places, float).T), []
    tree, free = cKDTree(points), np.ones(len(points), bool)
    for first, point in enumerate(points):
        if free[first]:
            members = sorted(int(one) for one in tree.query_ball_point(point, _GROUP_M) if free[one])
            free[members] = False
            spread_m = float(np.linalg.norm(points[members] - point, axis=1).max())
            groups.append(SiteGroup(tuple(members), *places[first], spread_m))
    return groups
