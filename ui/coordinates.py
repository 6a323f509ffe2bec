"""Typed coordinates."""

from __future__ import annotations

import re
from typing import Callable

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsGeometry, QgsPointXY, QgsProject

from ..algorithms.base.angles import point_in
from ..algorithms.base.errors import InputError
from ..processing_provider.support.features import WGS84, transformed

_NUMBER = r"([-+]?\d+(?:[.,]\d+)?)"
_PROJECTED = re.compile(rf"{_NUMBER}(?:\s*[;,]\s*|\s+){_NUMBER}\s*\[(.+)\]")


def _projected(x: str, y: str, name: str) -> tuple[float, float]:
    crs, place = QgsCoordinateReferenceSystem(name), QgsPointXY(*(float(v.replace(",", ".")) for v in (x, y)))
    to_lonlat = QgsCoordinateTransform(crs, QgsCoordinateReferenceSystem(WGS84), QgsProject.instance())
    point = transformed(QgsGeometry.fromPointXY(place), to_lonlat)
    if point.isEmpty() or not crs.isValid():
        raise InputError(f"These are no coordinates in {name}. Check them and the CRS.")
    return point.asPoint().x(), point.asPoint().y()


def parse_coordinates(text: str, in_scene: Callable[[tuple[float, float]], bool] = bool) -> tuple[float, float]:
    """Longitude and latitude, from x, y [CRS] or from degrees in any form.

    Where neither letters nor the range tell the order, it is the one that lies in the scene, else longitude first.
    """
    if match := _PROJECTED.fullmatch(text.strip().replace("−", "-")):
        return _projected(*match.groups())
    points = [point for latitude_first in (False, True) if (point := point_in(text, latitude_first))]
    if not points:
        raise InputError("Type the origin as degrees, such as 37.9598, 113.2687, or as x, y [EPSG:n].")
    return next(filter(in_scene, points), points[0])
