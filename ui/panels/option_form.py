"""Widgets for settings, built from the same descriptions as the Processing parameters."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLabel, QWidget

from ...algorithms.base.options import Option
from .number_box import NumberBox
from .widgets import narrow, quietly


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
            for choice, text in spec.choices.items():
                editor.addItem(text, choice)
            editor.currentIndexChanged.connect(lambda _: self.changed.emit(name, editor.currentData()))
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
                    editor.setCurrentIndex(editor.findData(value))
                elif isinstance(editor, QCheckBox):
                    editor.setChecked(bool(value))
                elif isinstance(editor, QgsFileWidget):
                    editor.setFilePath(value or "")
                else:
                    editor.put(value)
