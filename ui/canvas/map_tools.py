"""The map tools: pick an origin, and draw an area. Both report longitudes and latitudes."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsProject,
    QgsWkbTypes,
)
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...processing_provider.support.features import WGS84

_DRAG_PX = 6


class _Tool(QgsMapTool):
    """Its button and the tool switch each other on and off."""

    def __init__(self, canvas: Any, button: Any) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        # For a project without a CRS, whose canvas shows the layer's own coordinates.
        self.fallback_crs = QgsCoordinateReferenceSystem()
        self._button, self._is_on = button, False
        button.toggled.connect(self._switch)

    def _switch(self, on: bool) -> None:
        if on:
            self.canvas().setMapTool(self)
        elif self._is_on:
            self.canvas().unsetMapTool(self)

    def activate(self) -> None:
        self._is_on = True
        super().activate()

    def deactivate(self) -> None:
        self._is_on = False
        self._button.setChecked(False)
        super().deactivate()

    def lonlat(self, points: list[Any]) -> list[tuple[float, float]]:
        """Empty if a point is off the globe."""
        crs = self.canvas().mapSettings().destinationCrs()
        source = crs if crs.isValid() else self.fallback_crs
        transform = QgsCoordinateTransform(source, QgsCoordinateReferenceSystem(WGS84), QgsProject.instance())
        try:
            return [(point.x(), point.y()) for point in map(transform.transform, points)]
        except QgsCsException:
            return []


class PickTool(_Tool):
    picked = pyqtSignal(float, float)

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            for lon, lat in self.lonlat([event.mapPoint()]):
                self.picked.emit(lon, lat)


class DrawTool(_Tool):
    """Drag a loop; or click its corners and finish with a right click. Escape starts over."""

    drawn = pyqtSignal(list)

    def __init__(self, canvas: Any, button: Any, colour: str) -> None:
        super().__init__(canvas, button)
        self._colour, self._band, self._pressed, self._dragged = QColor(colour), None, None, False
        self._points: list[Any] = []

    def canvasPressEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._dragged = event.pixelPoint(), False
            self._points.append(event.mapPoint())

    def canvasMoveEvent(self, event: Any) -> None:
        if self._pressed is not None and (
            self._dragged or (event.pixelPoint() - self._pressed).manhattanLength() > _DRAG_PX
        ):
            self._dragged = True
            self._points.append(event.mapPoint())
        if self._points:
            band = self._band = self._band or QgsRubberBand(self.canvas(), QgsWkbTypes.GeometryType.PolygonGeometry)
            band.setToGeometry(QgsGeometry.fromPolygonXY([[*self._points, event.mapPoint()]]), None)
            band.setStrokeColor(self._colour)
            band.setWidth(2)

    def canvasReleaseEvent(self, event: Any) -> None:
        self._pressed = None
        if self._dragged or event.button() == Qt.MouseButton.RightButton:
            ring = self.lonlat(self._points)
            self._start_over()
            if len(ring) >= 3:
                self.drawn.emit(ring)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._start_over()

    def deactivate(self) -> None:
        self._start_over()
        super().deactivate()

    def _start_over(self) -> None:
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
        self._band, self._points, self._pressed, self._dragged = None, [], None, False
