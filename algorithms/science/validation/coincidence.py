"""Two instruments' plumes, paired in place and time (Carbon Mapper's ATBD 3.0.1, section 7.2)."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..geometry import on_sphere_m

__all__ = ["coincident"]


def coincident(first: np.ndarray, second: np.ndarray, within_m: float, within_s: float) -> list[tuple[int, int, float]]:
    """Pair plumes one to one, those that are closest in place and time first.

    Parameters
    ----------
    first, second : (plumes, 3) ndarray
        Longitude, latitude, and time in seconds.
    within_m, within_s : float

    Returns
    -------
    list of (int, int, float)
        The row in each, and their distance in m.

    Examples
    --------
    >>> ours, theirs = np.array([[10, 30, 0], [11, 30, 0]]), np.array([[10, 30, 900], [10, 30, 60], [11, 30, 9000]])
    >>> coincident(ours, theirs, 150, 3600)
    [(0, 1, 0.0)]
    """
    ours, theirs = (on_sphere_m(*rows[:, :2].T) for rows in (first, second))
    near = []
    for row, others in enumerate(cKDTree(theirs).query_ball_point(ours, within_m)):
        for other in others:
            metres, seconds = float(np.linalg.norm(ours[row] - theirs[other])), abs(first[row, 2] - second[other, 2])
            if seconds <= within_s:
                near.append((np.hypot(metres / within_m, seconds / within_s), row, other, metres))
    pairs: dict[int, tuple[int, int, float]] = {}
    taken = set()
    for _, row, other, metres in sorted(near):
        if row not in pairs and other not in taken:
            pairs[row] = row, other, metres
            taken.add(other)
    return sorted(pairs.values())
