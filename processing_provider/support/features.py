"""Between QGIS's features and the core's plain values."""

from __future__ import annotations

import json
import math
import struct
import sys
from collections.abc import Iterable, Mapping
from datetime import datetime, timezone
from typing import TYPE_CHECKING, Any

from qgis.core import (
    NULL,
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
)
from qgis.PyQt import QtCore

if TYPE_CHECKING:
    from ...algorithms.base.outline import Outline

WGS84 = "EPSG:4326"


def make_field(name: str, kind: type) -> QgsField:
    # 3.22 lacks the QMetaType form, and 3.38 deprecates the other.
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(name, getattr(QtCore.QMetaType.Type, {str: "QString", int: "Int", float: "Double"}[kind]))
    return QgsField(name, getattr(QtCore.QVariant, {str: "String", int: "Int", float: "Double"}[kind]))


def make_fields(kinds: Mapping[str, type], first: Iterable[QgsField] = ()) -> QgsFields:
    fields = QgsFields()
    for field in (*first, *(make_field(name, kind) for name, kind in kinds.items())):
        fields.append(field)
    return fields


def qgis_value(value: Any) -> Any:
    """With numpy's numbers made plain, and NaN made null."""
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def make_feature(fields: QgsFields, values: Iterable[Any], geometry: QgsGeometry | None = None) -> QgsFeature:
    feature = QgsFeature(fields)
    feature.setAttributes([qgis_value(value) for value in values])
    if geometry is not None:
        feature.setGeometry(geometry)
    return feature


def plain_value(value: Any) -> Any:
    if value is None or (isinstance(value, QtCore.QVariant) and value == NULL):
        return None
    if isinstance(value, QtCore.QDateTime):
        if not value.isValid():
            return None
        # QGIS calls a time without a zone local; that must not depend on the computer's zone.
        if value.timeSpec() == QtCore.Qt.TimeSpec.LocalTime:
            return value.toPyDateTime()
        return datetime.fromtimestamp(value.toMSecsSinceEpoch() / 1000, timezone.utc)
    if isinstance(value, (QtCore.QDate, QtCore.QTime)):
        return value.toString(QtCore.Qt.DateFormat.ISODate) or None
    return (value.strip() or None) if isinstance(value, str) else value


def wkt_of(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)


def crs_of(wkt: str) -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem.fromWkt(wkt)


def geometry_of(outline: Outline | None) -> QgsGeometry:
    """Through WKB, which is many times faster than building points."""
    geometry = QgsGeometry()
    if outline:
        parts = [struct.pack("<BII", 1, 6, len(outline.polygons))]
        for polygon in outline.polygons:
            parts.append(struct.pack("<BII", 1, 3, len(polygon)))
            for ring in polygon:
                parts.append(struct.pack(f"<I{2 * len(ring)}d", len(ring), *(v for xy in ring for v in xy[:2])))
        geometry.fromWkb(b"".join(parts))
    return geometry


def transformed(geometry: QgsGeometry, transform: QgsCoordinateTransform) -> QgsGeometry:
    """A copy, which is empty where the projection cannot hold it."""
    moved = QgsGeometry(geometry)
    try:
        moved.transform(transform)
    except QgsCsException:
        return QgsGeometry()
    return moved


def outline_of(geometry: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> Outline | None:
    """None for anything but a polygon. Curves become short segments."""
    from ...algorithms.base.outline import Outline

    if geometry.isEmpty():
        return None
    shape = json.loads(QgsGeometry(geometry.constGet().segmentize()).asJson(17))
    return Outline.of_geojson(shape, sys.intern(wkt_of(crs))) if shape["type"].endswith("Polygon") else None
