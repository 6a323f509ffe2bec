"""A choice in a dialog: people see its label, and models, scripts and the history keep its id."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsGui, QgsProcessingGui
from qgis.PyQt.QtWidgets import QComboBox, QStyledItemDelegate


class _Labelling(QStyledItemDelegate):
    def __init__(self, box: QComboBox, labels: Mapping[str, str]) -> None:
        super().__init__(box)
        self._labels = labels

    def displayText(self, value: Any, locale: Any) -> str:
        return f"{self._labels[value]}: {value}" if value in self._labels else str(value)


def _in_modeler(parameter: Any, dialog: Any, labels: Mapping[str, str]) -> Any:
    """QGIS's own widget, which can also take a model's input. It reads the ids, so only its list is labelled."""
    registry = QgsGui.processingGuiRegistry()
    widget = registry.createModelerParameterWidget(dialog.model, dialog.childId, parameter, dialog.context)
    widget.setDialog(dialog)
    for box in widget.findChildren(QComboBox):
        if box.findText(parameter.options()[0]) >= 0:
            # Kept with the widget, or Python would collect its half of the delegate.
            widget.labelling = _Labelling(box, labels)
            box.setItemDelegate(widget.labelling)
    return widget


class ChoiceWidget(QgsAbstractProcessingParameterWidgetWrapper):
    """Processing makes it from a parameter's metadata, with these arguments."""

    def __new__(cls, parameter: Any, dialog: Any, *cell: int, labels: Mapping[str, str]) -> Any:
        return _in_modeler(parameter, dialog, labels) if hasattr(dialog, "childId") else super().__new__(cls)

    def __init__(self, parameter: Any, dialog: Any, *cell: int, labels: Mapping[str, str]) -> None:
        kinds = QgsProcessingGui.WidgetType
        super().__init__(parameter, kinds.Batch if "Batch" in type(dialog).__name__ else kinds.Standard)
        self._labels = labels

    def createWidget(self) -> QComboBox:
        parameter, box = self.parameterDefinition(), QComboBox()
        if parameter.flags() & parameter.Flag.FlagOptional:
            box.addItem("Not chosen", "")
        for name in parameter.options():
            box.addItem(self._labels[name], name)
        box.setToolTip(parameter.toolTip())
        box.currentIndexChanged.connect(self._changed)
        return box

    def setWidgetValue(self, value: Any, context: Any) -> None:
        if (box := self.wrappedWidget()) is not None:
            box.setCurrentIndex(max(box.findData(value), 0))

    def widgetValue(self) -> str | None:
        box = self.wrappedWidget()  # None once its dialog has closed
        return None if box is None else box.currentData() or None

    def _changed(self) -> None:
        self.widgetValueHasChanged.emit(self)
