"""What the dock draws on the map: origin, mask, wind arrow, background ring and probability."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsWkbTypes,
)
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtGui import QColor

from ...algorithms.base.plume import Plume
from ...processing_provider.support.features import WGS84, crs_of, geometry_of, transformed

if TYPE_CHECKING:
    from ...algorithms.base.outline import Outline
    from ...algorithms.workflows.plumes.preview import Preview

# An arrow that ends short of the origin, in screen pixels upwind and across.
_ARROW = ((14, 0), (28, 9), (28, 3), (62, 3), (62, -3), (28, -3), (28, -9))


def to_canvas(canvas: Any, geometry: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> QgsGeometry:
    """Empty where the canvas's projection cannot hold it."""
    return transformed(
        geometry, QgsCoordinateTransform(crs, canvas.mapSettings().destinationCrs(), QgsProject.instance())
    )


class Overlay:
    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self._bands: list[QgsRubberBand] = []
        self._origin: Plume | None = None
        self._preview: Preview | None = None
        self.show_ring = self.show_probability = False

    def display(self, origin: Plume | None, preview: Preview | None = None) -> None:
        self._origin, self._preview = origin, preview
        self.redraw()

    def redraw(self) -> None:
        while self._bands:
            self._canvas.scene().removeItem(self._bands.pop())
        if preview := self._preview:
            for contour in preview.probability if self.show_probability else ():
                self._outline(contour, QColor(0, 200, 83, 50), QColor(0, 200, 83, 160), 1)
            if self.show_ring:
                self._outline(preview.ring, QColor(255, 171, 0, 45), QColor(255, 171, 0), 1)
            if band := self._outline(preview.plume.outline, QColor(0, 0, 0, 0), QColor("#00e5ff"), 2):
                band.setSecondaryStrokeColor(QColor(0, 0, 0, 170))
        if self._origin and (point := self._on_canvas(self._origin, 0.0)):
            if preview and preview.plume.wind_from_deg is not None:
                self._arrow(self._origin, point, preview.plume.wind_from_deg)
            marker = self._add(QgsGeometry.fromPointXY(point), QColor("white"), QColor("black"), 1)
            marker.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
            marker.setIconSize(9)

    def centre_on(self, origin: Plume, pixel_m: float, outline: Outline | None = None) -> None:
        """Show about 140 pixels around an origin, and all of its outline."""
        here, north = (self._on_canvas(origin, metres) for metres in (0.0, 70 * pixel_m))
        if here and north:
            extent = QgsGeometry.fromPointXY(here).boundingBox().buffered(here.distance(north))
            if outline:
                extent.combineExtentWith(
                    to_canvas(self._canvas, geometry_of(outline), crs_of(outline.crs)).boundingBox()
                )
            self._canvas.setExtent(extent)
            self._canvas.refresh()

    def _on_canvas(self, origin: Plume, north_m: float) -> QgsPointXY | None:
        lon, lat = origin.origin or (0.0, 0.0)
        point = QgsGeometry.fromPointXY(QgsPointXY(lon, lat + north_m / 111_200))
        point = to_canvas(self._canvas, point, QgsCoordinateReferenceSystem(WGS84))
        return None if point.isEmpty() or origin.origin is None else point.asPoint()

    def _arrow(self, origin: Plume, point: QgsPointXY, from_deg: float) -> None:
        if north := self._on_canvas(origin, 100.0):
            heading, size = math.radians(point.azimuth(north) + from_deg), self._canvas.mapUnitsPerPixel()
            offsets = (size * complex(*corner) * complex(math.sin(heading), math.cos(heading)) for corner in _ARROW)
            ring = [QgsPointXY(point.x() + offset.real, point.y() + offset.imag) for offset in offsets]
            self._add(QgsGeometry.fromPolygonXY([ring]), QColor("white"), QColor("black"), 1)

    def _outline(self, outline: Outline | None, fill: QColor, stroke: QColor, width: int) -> QgsRubberBand | None:
        return outline and self._add(
            to_canvas(self._canvas, geometry_of(outline), crs_of(outline.crs)), fill, stroke, width
        )

    def _add(self, geometry: QgsGeometry, fill: QColor, stroke: QColor, width: int) -> QgsRubberBand:
        band = QgsRubberBand(self._canvas, QgsWkbTypes.GeometryType.PolygonGeometry)
        band.setToGeometry(geometry, None)
        band.setFillColor(fill)
        band.setStrokeColor(stroke)
        band.setWidth(width)
        self._bands.append(band)
        return band
