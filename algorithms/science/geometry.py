"""A plume's length and direction on the ground."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.distance import pdist

__all__ = ["angle_between", "bearing_vector", "direction", "longest_chord_m", "on_sphere_m"]


def _outermost(reach: np.ndarray) -> np.ndarray:
    """Rows that reach farther than all before them or all after them. No other can lie on the hull."""
    outer = np.ones(reach.size, bool)
    before, after = np.maximum.accumulate(reach), np.maximum.accumulate(reach[::-1])[::-1]
    outer[1:-1] = reach[1:-1] > np.minimum(before[:-2], after[2:])
    return outer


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
    outer = np.concatenate([_outermost(-left), _outermost(right)])
    tops = np.concatenate([left, right, rows, rows]).reshape(2, -1).T[outer]
    corners = np.concatenate([tops, tops + (0, 1)])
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
