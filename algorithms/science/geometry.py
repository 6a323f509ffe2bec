"""A plume's length and direction on the ground."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.distance import pdist

__all__ = ["angle_between", "bearing_vector", "direction", "longest_chord_m", "on_sphere_m"]


def _outermost(reach: np.ndarray) -> np.ndarray:
    """Rows that reach farther than all before them or all after them. No other can lie on the hull."""
    before, after = (np.diff(np.maximum.accumulate(r), prepend=r[0] - 1) > 0 for r in (reach, reach[::-1]))
    return before | after[::-1]


def longest_chord_m(mask: np.ndarray, frame: np.ndarray) -> float:
    """The maximum Feret diameter of a mask's outer pixel corners.

    Parameters
    ----------
    mask : (rows, columns) ndarray of bool
        Not empty.
    frame : (2, 2) ndarray
        From a step in (column, row) to metres east and north, as `Grid.frame`.

    Returns
    -------
    float
        In m.

    Examples
    --------
    >>> longest_chord_m(np.ones((3, 4), bool), 30 * np.eye(2))
    150.0
    """
    rows = np.flatnonzero(mask.any(axis=1))
    left, right = mask.argmax(axis=1)[rows], mask.shape[1] - mask[rows, ::-1].argmax(axis=1)
    sides = [(edge[outer], rows[outer]) for edge, outer in ((left, _outermost(-left)), (right, _outermost(right)))]
    corners = np.concatenate([np.column_stack([cols, at + below]) for cols, at in sides for below in (0, 1)])
    if len(corners) > 200:
        corners = corners[ConvexHull(corners).vertices]
    return float(pdist(corners @ frame.T).max())


def direction(east: np.ndarray, north: np.ndarray, mass: np.ndarray) -> tuple[float, float]:
    """Return the bearing of the centre of mass, and how one-sided the mass lies, from 0 to 1."""
    weights = np.maximum(mass, 0)
    x, y, reach = weights @ east, weights @ north, weights @ np.hypot(east, north)
    return math.degrees(math.atan2(x, y)) % 360, math.hypot(x, y) / reach if reach > 0 else 0.0


def angle_between(a_deg: float, b_deg: float) -> float:
    return abs((a_deg - b_deg + 180) % 360 - 180)


def bearing_vector(bearing_deg: float) -> np.ndarray:
    """The unit vector (east, north)."""
    return np.array([math.sin(math.radians(bearing_deg)), math.cos(math.radians(bearing_deg))])


def on_sphere_m(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Places as (places, 3), between which short distances are those on the ground."""
    lon, lat = np.radians([lon, lat])
    return 6_371_000 * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
