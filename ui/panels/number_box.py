"""Spin boxes that take numbers as people type them."""

from __future__ import annotations

import re
from typing import Any

from qgis.PyQt.QtCore import QEvent, Qt, QTimer
from qgis.PyQt.QtGui import QValidator
from qgis.PyQt.QtWidgets import QDoubleSpinBox

from ...algorithms.base.options import Option
from .widgets import quietly

_NUMBER = r"[-+]?\d*[.,]?\d*"
# No wind's error is that large in m/s.
_LEAST_PERCENT = 10


class NumberBox(QDoubleSpinBox):
    """With `unset`, one step below the range stands for None and shows that text. An empty box is None too."""

    def __init__(self, spec: Option, unset: str = "") -> None:
        super().__init__(toolTip=spec.help, focusPolicy=Qt.FocusPolicy.StrongFocus)
        self._spec, high = spec, spec.high or 0
        step = 1 if spec.kind is int else 0.05 if high <= 1 else 0.1 if high <= 100 else 5 if high <= 360 else 100
        if spec.default and spec.default % 1:
            step = min(step, 0.5)  # or the default itself would be shown rounded
        self.setDecimals(0 if spec.kind is int else 1 if step >= 1 else 4 if high <= 1 else 3)
        self.setRange((spec.low or 0) - step * bool(unset), high)
        self.setSingleStep(step)
        self.setSpecialValueText(unset)
        self.put(None)

    def get(self) -> Any:
        return None if self.value() < (self._spec.low or 0) else self._spec.kind(self.value())

    def put(self, value: float | None) -> None:
        if value != self.get() or not self.hasFocus():  # or a number being typed would be rewritten
            with quietly(self):
                self.setValue(self.minimum() if value is None else value)

    def textFromValue(self, value: float) -> str:
        return f"{value:.10g}".replace(".", self.locale().decimalPoint())

    def _typed(self, text: str) -> str:
        bare = "" if text == self.specialValueText() else text.replace(self.suffix().strip(), "")
        return re.sub(r"[\s±]", "", bare).replace("−", "-")

    def valueFromText(self, text: str) -> float:
        """A comma and a point are both the decimal mark, in any locale."""
        typed = self._typed(text)
        return float(typed.replace(",", ".")) if re.search(r"\d", typed) else float(self.minimum())

    def validate(self, text: str, position: int) -> tuple[Any, str, int]:
        typed, states = self._typed(text), QValidator.State
        if not re.fullmatch(_NUMBER, typed):
            return states.Invalid, text, position
        # 2,500 m is not 2.5 m, and may be either.
        grouped = self.maximum() >= 1000 and re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", typed)
        number = re.search(r"\d", typed) and not grouped
        whole = (number and (self._spec.low or 0) <= self.valueFromText(text) <= self.maximum()) or (
            not typed and self.specialValueText()
        )
        return states.Acceptable if whole else states.Intermediate, text, position

    def fixup(self, text: str) -> str:
        return text

    def event(self, event: Any) -> bool:
        # A letter is no part of a number, so it stays one of the review's keys.
        if event.type() == QEvent.Type.ShortcutOverride and event.text().isalpha():
            return False
        return bool(super().event(event))

    def focusInEvent(self, event: Any) -> None:
        super().focusInEvent(event)
        # After the click that brought the focus, which would place the cursor.
        text = self.text()
        QTimer.singleShot(0, lambda: self.text() == text and self.hasFocus() and self.selectAll())

    def keyPressEvent(self, event: Any) -> None:
        if self.text() == self.specialValueText() and re.fullmatch(r"[-\d.,]", event.text()):
            self.lineEdit().selectAll()
        super().keyPressEvent(event)

    def wheelEvent(self, event: Any) -> None:
        # Scrolling the dock must not change a number on the way.
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class WindErrorBox(NumberBox):
    """In m/s; or in per cent of the speed, with the sign or from 10 up."""

    relative = False

    def __init__(self, spec: Option, unset: str) -> None:
        super().__init__(spec, unset)
        self.setMaximum(200)
        self.setToolTip("The wind's 1σ error: 1.5 is in m/s, and 30 or 5 % is in per cent. " + spec.help)
        self.lineEdit().textEdited.connect(self._retyped)

    def error_m_s(self, speed_m_s: float | None) -> float | None:
        error = self.get()
        if error is None or not self._is_relative(error):
            return error
        return None if speed_m_s is None else min(error / 100 * speed_m_s, self._spec.high or 0)

    def put(self, value: float | None) -> None:
        self.relative = False
        super().put(value)

    def textFromValue(self, value: float) -> str:
        return f"± {super().textFromValue(value)} {'%' if self._is_relative(value) else 'm/s'}"

    def _is_relative(self, value: float) -> bool:
        return self.relative or value >= _LEAST_PERCENT

    def _typed(self, text: str) -> str:
        return re.sub(r"%|m?/?s?$", "", super()._typed(text))

    def _retyped(self, text: str) -> None:
        self.relative = "%" in text
        self.valueChanged.emit(self.value())
