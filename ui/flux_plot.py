"""A small plot of flux against distance downwind, in the theme's colours."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QLabel

from ..algorithms.base.rounding import to_error, with_error

if TYPE_CHECKING:
    from ..algorithms.science.quantification.flux import Flux

_LINE = QColor("#e16462")


class FluxPlot(QLabel):
    """A label, because themes set the text colour of labels."""

    def __init__(self) -> None:
        super().__init__(objectName="fluxPlot", minimumHeight=90, maximumHeight=190)
        self.setToolTip("Mass per metre of plume times the wind: a check that needs no calibration. Dashed: the rate.")
        self._flux: Flux | None = None
        self._rate_kg_h = 0.0

    def display(self, flux: Flux | None, rate_kg_h: float | None) -> None:
        self._flux, self._rate_kg_h = flux, rate_kg_h or 0.0
        self.update()

    def paintEvent(self, event: Any) -> None:
        if (flux := self._flux) is None:
            return
        painter, line, align = QPainter(self), self.fontMetrics().height(), Qt.AlignmentFlag
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        top, far = 1.1 * max(float(flux.profile_kg_h.max()), self._rate_kg_h, 1.0), float(flux.distance_m[-1])
        left = self.fontMetrics().horizontalAdvance(f"{top:.0f}") + 6
        area = QRectF(left, line + 4, self.width() - left - 4, self.height() - 2 * line - 8)

        def place(distance_m: float, rate_kg_h: float) -> QPointF:
            return QPointF(
                area.left() + area.width() * distance_m / far, area.bottom() - area.height() * max(rate_kg_h, 0) / top
            )

        ink = self.palette().color(self.foregroundRole())
        painter.setPen(ink)
        painter.drawText(self.rect(), align.AlignTop, f"Flux downwind: {with_error(flux.rate_kg_h, flux.sd_kg_h)} kg/h")
        painter.drawText(self.rect(), align.AlignBottom | align.AlignRight, f"{far:.0f} m")
        for rate in (0.0, self._rate_kg_h):
            painter.drawText(
                QRectF(0, place(0, rate).y() - line / 2, left - 4, line), align.AlignRight, to_error(rate, rate)
            )
        painter.drawPolyline(QPolygonF([area.topLeft(), area.bottomLeft(), area.bottomRight()]))
        painter.setPen(QPen(ink, 1, Qt.PenStyle.DashLine))
        painter.drawLine(place(0, self._rate_kg_h), place(far, self._rate_kg_h))
        painter.setPen(QPen(_LINE, 2))
        painter.drawPolyline(QPolygonF([place(*point) for point in zip(flux.distance_m, flux.profile_kg_h)]))
        painter.end()
