"""The dock's small plots, in the theme's colours."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QLabel

from ...algorithms.base.rounding import to_error, with_error
from ...algorithms.base.times import parse_time

if TYPE_CHECKING:
    from ...algorithms.base.plume import Plume
    from ...algorithms.science.quantification.flux import Flux
    from ...algorithms.science.retrieval.hyperspectral.plume_spectrum import PlumeSpectrum

_LINE, _SAVED = QColor("#e16462"), QColor("#00a152")
_ALIGN = Qt.AlignmentFlag


class _Plot(QLabel):
    """A label, because themes set the text colour of labels."""

    def __init__(self, name: str, tip: str) -> None:
        super().__init__(objectName=name, toolTip=tip, minimumHeight=90, maximumHeight=220, wordWrap=True)
        self.setAlignment(_ALIGN.AlignCenter)
        self._shown: Any = None
        self._area, self._limits = QRectF(), (0.0, 1.0, 0.0, 1.0)

    def _put(self, shown: Any, otherwise: str = "") -> None:
        self._shown = shown
        self.setText("" if shown else otherwise)
        self.update()

    @property
    def _ink(self) -> QColor:
        return self.palette().color(self.foregroundRole())

    def _place(self, x: float, y: float) -> QPointF:
        (left, right, low, high), area = self._limits, self._area
        across, up = (x - left) / (right - left or 1), min(max((y - low) / (high - low or 1), 0), 1)
        return QPointF(area.left() + area.width() * across, area.bottom() - area.height() * up)

    def _axes(self, painter: QPainter, title: str, limits: Any, ends: Sequence[str], ticks: dict[float, str]) -> None:
        line, left = self.fontMetrics().height(), max(map(self.fontMetrics().horizontalAdvance, ticks.values())) + 6
        self._area, self._limits = (
            QRectF(left, line + 6, self.width() - left - 4, self.height() - 2 * line - 10),
            limits,
        )
        painter.setPen(self._ink)
        painter.drawText(self.rect(), _ALIGN.AlignTop, title)
        for text, side in zip(ends, (_ALIGN.AlignLeft, _ALIGN.AlignRight)):
            painter.drawText(self.rect().adjusted(left, 0, 0, 0), _ALIGN.AlignBottom | side, text)
        for value, text in ticks.items():
            painter.drawText(QRectF(0, self._place(0, value).y() - line / 2, left - 4, line), _ALIGN.AlignRight, text)
        painter.drawPolyline(QPolygonF([self._area.topLeft(), self._area.bottomLeft(), self._area.bottomRight()]))

    def _curve(self, painter: QPainter, xs: Iterable[float], ys: Iterable[float], expected: bool = False) -> None:
        painter.setPen(QPen(self._ink, 1, Qt.PenStyle.DashLine) if expected else QPen(_LINE, 2))
        painter.drawPolyline(QPolygonF([self._place(*point) for point in zip(xs, ys)]))

    def _draw(self, painter: QPainter, shown: Any) -> None:
        raise NotImplementedError

    def paintEvent(self, event: Any) -> None:
        if not self._shown:
            super().paintEvent(event)
            return
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw(painter, self._shown)
        painter.end()


class FluxPlot(_Plot):
    def __init__(self) -> None:
        tip = "Mass per metre of plume times the wind: a check that needs no calibration. Dashed: the rate."
        super().__init__("fluxPlot", tip)

    def display(self, flux: Flux | None, rate_kg_h: float | None) -> None:
        self._put(flux and (flux, rate_kg_h or 0.0))
        self.setVisible(flux is not None)

    def _draw(self, painter: QPainter, shown: Any) -> None:
        flux, rate = shown
        top, far = 1.1 * max(float(flux.profile_kg_h.max()), rate, 1.0), float(flux.distance_m[-1])
        title = f"Flux downwind: {with_error(flux.rate_kg_h, flux.sd_kg_h)} kg/h"
        self._axes(painter, title, (0, far, 0, top), ("", f"{far:.0f} m"), {0: "0", rate: to_error(rate, rate)})
        self._curve(painter, (0, far), (rate, rate), expected=True)
        self._curve(painter, flux.distance_m, flux.profile_kg_h)


class SpectrumPlot(_Plot):
    def __init__(self) -> None:
        tip = "The plume's strongest pixels over like ground around it. Dashed: what that much methane would give."
        super().__init__("spectrumPlot", tip)

    def display(self, spectrum: PlumeSpectrum | None, otherwise: str = "") -> None:
        self._put(spectrum, otherwise)

    def _draw(self, painter: QPainter, shown: Any) -> None:
        nm, curves = shown.wavelength_nm, (shown.measured, shown.expected)
        low, high = min(curve.min() for curve in curves), max(1, *(curve.max() for curve in curves))
        title = f"Transmittance. Correlation with methane's: {shown.likeness:.2f}"
        ends = f"{nm.min():.0f} nm", f"{nm.max():.0f} nm"
        self._axes(painter, title, (nm.min(), nm.max(), low, high), ends, {low: f"{low:.3f}", 1: "1"})
        self._curve(painter, nm, shown.measured)
        self._curve(painter, nm, shown.expected, expected=True)


class HistoryPlot(_Plot):
    chosen = pyqtSignal(int)

    def __init__(self) -> None:
        tip = "Green: accepted. A ring at zero: no plume, with a line up to its limit. Click a date to go there."
        super().__init__("historyPlot", tip)
        self._xs: list[float] = []

    def display(self, dates: Sequence[tuple[str | None, Plume]], current: int) -> None:
        """Each date's time and row."""
        times = [parse_time(time or "") for time, _ in dates]
        self._xs = [time.timestamp() if time and all(times) else n for n, time in enumerate(times)]
        self._put(len(dates) > 1 and (dates, current), "Add other dates of this site to see its rates over time.")

    def mousePressEvent(self, event: Any) -> None:
        if self._shown:
            apart = [abs(self._place(x, 0).x() - event.pos().x()) for x in self._xs]
            self.chosen.emit(apart.index(min(apart)))

    def _draw(self, painter: QPainter, shown: Any) -> None:
        (dates, current), xs = shown, self._xs
        top = max((row.rate_kg_h or 0) + (row.rate_sd_kg_h or 0) or row.q90_kg_h or 1.0 for _, row in dates)
        margin, ends = 0.05 * (xs[-1] - xs[0]) or 1, [(time or "")[:10] for time, _ in (dates[0], dates[-1])]
        limits = xs[0] - margin, xs[-1] + margin, 0, top
        self._axes(painter, "Rates at this site (kg/h)", limits, ends, {0: "0", top: to_error(top, top)})
        here = self._place(xs[current], top)
        painter.fillRect(QRectF(here.x() - 7, here.y(), 14, self._area.height()), QColor(128, 128, 128, 60))
        for x, (_, row) in zip(xs, dates):
            self._mark(painter, x, row)

    def _mark(self, painter: QPainter, x: float, row: Plume) -> None:
        colour, rate, sd = _SAVED if row.review == "accepted" else self._ink, row.rate_kg_h, row.rate_sd_kg_h or 0
        painter.setPen(QPen(colour, 1.5))
        painter.setBrush(colour if rate else Qt.BrushStyle.NoBrush)
        if rate:
            painter.drawLine(self._place(x, rate - sd), self._place(x, rate + sd))
            painter.drawEllipse(self._place(x, rate), 3.5, 3.5)
        elif row.status == "no_plume" and not row.unseen:
            painter.drawEllipse(self._place(x, 0), 3.5, 3.5)
            painter.setPen(QPen(colour, 1, Qt.PenStyle.DotLine))
            painter.drawLine(self._place(x, 0), self._place(x, row.q90_kg_h or 0))
        else:
            foot = self._place(x, 0)
            sign = "×" if row.review == "rejected" else "?"
            painter.drawText(QRectF(foot.x() - 10, foot.y() - 20, 20, 20), _ALIGN.AlignCenter, sign)
