"""The small octagon that stands in a layer for a row without a mask, so that a map can show it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from .grid import WGS84
from .outline import Outline

if TYPE_CHECKING:
    from .plume import Plume

__all__ = ["is_marker", "marker_of"]

_RADIUS_DEGREES = 5e-5  # of latitude: 5.6 m
_CORNERS = 8


def marker_of(plume: Plume) -> Outline | None:
    """In longitude and latitude."""
    if plume.origin is None or plume.status not in ("no_plume", "failed"):
        return None
    lon, lat = plume.origin
    if not (abs(lon) <= 360 and abs(lat) < 89.9):
        return None
    lon, wide = (lon + 180) % 360 - 180, _RADIUS_DEGREES / math.cos(math.radians(lat))
    turns = (2 * math.pi * corner / _CORNERS for corner in range(_CORNERS))
    ring = [(lon + wide * math.cos(turn), lat + _RADIUS_DEGREES * math.sin(turn)) for turn in turns]
    return Outline([[[*ring, ring[0]]]], WGS84.to_wkt())


def is_marker(outline: Outline, plume: Plume) -> bool:
    """False for a polygon that someone has drawn in its place."""
    corners = [len(ring) - 1 for polygon in outline.polygons for ring in polygon]
    if plume.status not in ("no_plume", "failed") or corners != [_CORNERS]:
        return False
    _, south, _, north = outline.to(WGS84).bounds
    return math.isclose(north - south, 2 * _RADIUS_DEGREES, rel_tol=0.1)
