"""Widgets for settings, built from the same descriptions as the Processing parameters."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QGridLayout, QLabel, QWidget

from ..algorithms.base.options import Option
from .widgets import narrow, quietly


class NumberBox(QDoubleSpinBox):
    """With `unset`, one step below the range stands for None and shows that text."""

    def __init__(self, spec: Option, unset: str = "") -> None:
        super().__init__(toolTip=spec.help, focusPolicy=Qt.FocusPolicy.StrongFocus)
        self._spec, high = spec, spec.high or 0
        step = 1 if spec.kind is int else 0.05 if high <= 1 else 0.1 if high <= 100 else 5 if high <= 360 else 100
        if spec.default and spec.default % 1:
            step = min(step, 0.5)  # or the default itself would be shown rounded
        self.setDecimals(0 if step >= 1 else 4 if high <= 1 else 3)
        self.setRange((spec.low or 0) - step * bool(unset), high)
        self.setSingleStep(step)
        self.setSpecialValueText(unset)
        self.put(None)

    def textFromValue(self, value: float) -> str:
        text = super().textFromValue(value)
        return text.rstrip("0").rstrip(self.locale().decimalPoint()) if self.decimals() else text

    def wheelEvent(self, event: Any) -> None:
        # Scrolling the dock must not change a number on the way.
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def get(self) -> Any:
        return None if self.value() < (self._spec.low or 0) else self._spec.kind(self.value())

    def put(self, value: float | None) -> None:
        with quietly(self):
            self.setValue(self.minimum() if value is None else value)


class OptionForm(QWidget):
    changed = pyqtSignal(str, object)

    def __init__(self, options: Mapping[str, Option], unset: str = "") -> None:
        super().__init__()
        self._options, self._unset = options, unset
        self._rows: dict[str, tuple[QLabel, Any]] = {}
        self._values: Mapping[str, Any] = {}

    def build(self) -> None:
        """Make the widgets, once. Left until the dock is opened, since they would slow QGIS's start."""
        if self._rows:
            return
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(1, 1)
        for line, (name, spec) in enumerate(self._options.items()):
            self._rows[name] = QLabel(spec.label), self._editor(name, spec, self._unset)
            for position, widget in enumerate(self._rows[name]):
                widget.setToolTip(spec.help)
                grid.addWidget(widget, line, position)
            narrow(self._rows[name][1]).setObjectName(name)
        self.display(self._values)

    def _editor(self, name: str, spec: Option, unset: str) -> QWidget:
        if spec.choices:
            editor = QComboBox()
            editor.addItems(spec.choices)
            editor.currentTextChanged.connect(lambda text: self.changed.emit(name, text))
        elif spec.kind is bool:
            editor = QCheckBox()
            editor.toggled.connect(lambda on: self.changed.emit(name, on))
        elif spec.kind is str:
            editor = QgsFileWidget(filter="JSON files (*.json)")
            editor.fileChanged.connect(lambda path: self.changed.emit(name, path or None))
        else:
            editor = NumberBox(spec, unset if spec.default is None else "")
            editor.valueChanged.connect(lambda _: self.changed.emit(name, editor.get()))
        return editor

    def display(self, values: Mapping[str, Any]) -> None:
        """Show these options with these values, and hide the others."""
        self._values = values
        for name, (caption, editor) in self._rows.items():
            for widget in (caption, editor):
                widget.setVisible(name in values)
            value = values.get(name)
            with quietly(editor):
                if isinstance(editor, QComboBox):
                    editor.setCurrentText(value or "")
                elif isinstance(editor, QCheckBox):
                    editor.setChecked(bool(value))
                elif isinstance(editor, QgsFileWidget):
                    editor.setFilePath(value or "")
                elif editor.get() != value:  # or a number being typed would be rewritten
                    editor.put(value)
