"""The feature of a user's layer that lies nearest to an origin."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsExpression,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtGui import QTransform

from ...algorithms.base.grid import GEOD
from ...processing_provider.support.features import WGS84, plain_value, transformed

_REACHES_M = (500, 5_000, 50_000)


def _distance_m(shape: QgsGeometry, lon: float, lat: float) -> float:
    """Degrees of longitude are shrunk first, so that the nearest point is the nearest on the ground."""
    shrink = math.cos(math.radians(lat))
    shape.transform(QTransform.fromScale(shrink, 1))
    point = shape.nearestPoint(QgsGeometry.fromPointXY(QgsPointXY(lon * shrink, lat)))
    return math.inf if point.isEmpty() else GEOD.inv(lon, lat, point.asPoint().x() / shrink, point.asPoint().y())[2]


def _name(layer: Any, feature: Any) -> str:
    context = layer.createExpressionContext()
    context.setFeature(feature)
    return str(
        plain_value(QgsExpression(layer.displayExpression()).evaluate(context)) or f"{layer.name()} {feature.id()}"
    )


def nearest_asset(layer: Any, lon: float, lat: float) -> tuple[str | None, float | None]:
    """Its display name and its distance. Nothing beyond 50 km."""
    pair = layer.crs(), QgsCoordinateReferenceSystem(WGS84)
    to_lonlat, to_layer = (QgsCoordinateTransform(*ends, QgsProject.instance()) for ends in (pair, pair[::-1]))
    for reach_m in _REACHES_M:
        high = reach_m / 110_000
        wide = high / max(math.cos(math.radians(lat)), 0.01)
        try:
            around = QgsRectangle(lon - wide, lat - high, lon + wide, lat + high)
            box = to_layer.transformBoundingBox(around)
        except QgsCsException:
            break
        features = layer.getFeatures(QgsFeatureRequest(box))
        near = [(_distance_m(transformed(one.geometry(), to_lonlat), lon, lat), one) for one in features]
        distance, feature = min(near, key=lambda pair: pair[0], default=(math.inf, None))
        if distance <= reach_m:
            return _name(layer, feature), round(distance, 1)
    return None, None
