"""Typed coordinates."""

from __future__ import annotations

import re

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsCsException, QgsProject

from ..algorithms.base.errors import InputError
from ..processing_provider.support.features import WGS84

_PART = r"([-+]?\d+(?:[.,]\d+)?)\s*°?\s*([NSEW])?"
_PAIR = re.compile(rf"{_PART}(?:\s*[;,]\s*|\s+){_PART}\s*(?:\[(.+)\])?", re.IGNORECASE)


def parse_coordinates(text: str) -> tuple[float, float]:
    """Longitude and latitude from x, y with an optional [CRS], or from degrees with N, S, E and W in any order."""
    match = _PAIR.fullmatch(text.strip().replace("−", "-"))
    if not match:
        raise InputError("Type the origin as longitude, latitude, or as x, y [EPSG:n].")
    parts = [
        (float(number.replace(",", ".")), (side or "").upper())
        for number, side in (match.group(1, 2), match.group(3, 4))
    ]
    x, y = (-value if side in ("S", "W") else value for value, side in parts)
    if parts[0][1] in ("N", "S"):
        x, y = y, x
    crs = QgsCoordinateReferenceSystem(match[5] or WGS84)
    try:
        point = QgsCoordinateTransform(crs, QgsCoordinateReferenceSystem(WGS84), QgsProject.instance()).transform(x, y)
    except QgsCsException:
        point = None
    if point is None or not crs.isValid():
        raise InputError(f"These are no coordinates in {match[5]}. Check them and the CRS.")
    return point.x(), point.y()
