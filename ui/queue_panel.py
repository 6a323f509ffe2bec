"""The review queue: step through a layer of origins or plumes."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayerProxyModel
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QShortcut, QWidget

from .widgets import button, column, label, narrow, row


class QueuePanel(QWidget):
    visited = pyqtSignal(object, object)  # layer, feature id
    decided = pyqtSignal(str)

    def __init__(self, *key_targets: QWidget) -> None:
        """The keys work while a queue is open and one of `key_targets` has the focus."""
        super().__init__()
        self._ids: list[int] = []
        self._position = -1
        self._layers = narrow(QgsMapLayerComboBox(objectName="queueLayer", allowEmptyLayer=True))
        self._layers.setFilters(QgsMapLayerProxyModel.Filter.VectorLayer)
        self._layers.setLayer(None)
        self._layer_id: str | None = None
        self._back = button("previous", "", "Previous (P)", "/mActionArrowLeft.svg")
        self._forward = button("next", "", "Next (N)", "/mActionArrowRight.svg")
        self._where = label("queuePosition")
        keys = label(text="N next · P previous · A accept · Q not quantified · R reject")
        self.setLayout(column(row(self._layers, self._back, self._forward), self._where, keys))
        actions = {
            "N": lambda: self.step(1),
            "P": lambda: self.step(-1),
            "A": lambda: self.decided.emit("accepted"),
            "Q": lambda: self.decided.emit("not_quantified"),
            "R": lambda: self.decided.emit("rejected"),
        }
        self._shortcuts = []
        for target in key_targets:
            for key, action in actions.items():
                shortcut = QShortcut(
                    QKeySequence(key), target, action, context=Qt.ShortcutContext.WidgetWithChildrenShortcut
                )
                shortcut.setAutoRepeat(False)
                self._shortcuts.append(shortcut)
        self._layers.layerChanged.connect(self._open)
        self._back.clicked.connect(lambda: self.step(-1))
        self._forward.clicked.connect(lambda: self.step(1))
        self._display()

    def forget(self, layer_ids: list[str]) -> None:
        """Close the queue before its layer goes, or the list would slide to another."""
        if self._layer_id in layer_ids:
            self._layers.setLayer(None)

    def stop(self) -> None:
        self._layers.setLayer(None)

    def step(self, by: int) -> None:
        if 0 <= self._position + by < len(self._ids):
            self._position += by
            self.visited.emit(self._layers.currentLayer(), self._ids[self._position])
        self._display()

    def release_keys(self) -> None:
        for shortcut in self._shortcuts:
            shortcut.setEnabled(False)
            shortcut.deleteLater()
        self._shortcuts = []

    def _open(self, layer: Any) -> None:
        if (layer.id() if layer is not None else None) != self._layer_id:
            self._layer_id = layer.id() if layer is not None else None
            self._ids, self._position = sorted(layer.allFeatureIds()) if layer is not None else [], -1
            self.step(1)
            if self._ids:
                self._forward.setFocus()

    def _display(self) -> None:
        self._where.setText(
            f"{self._position + 1} of {len(self._ids)}" if self._ids else "Choose a layer of origins or plumes."
        )
        for control in (self._back, self._forward, *self._shortcuts):
            control.setEnabled(bool(self._ids))
