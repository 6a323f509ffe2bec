"""The review queue: a layer's origins or plumes as a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from qgis.core import QgsMapLayerProxyModel
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractItemView, QComboBox, QLineEdit, QProgressBar, QTableView, QWidget

from .queue_model import COLUMNS, SHOWN, QueueModel, verdict_of
from .widgets import button, column, label, layer_box, narrow, quietly, row

if TYPE_CHECKING:
    from ...algorithms.workflows.review.items import Item

# The longest usual text of each column but the site's and the flags', which share the rest.
_SAMPLES = {"Date": "2024-00-00", "Score": "Score", "Rate": "unseen", "Verdict": "Accepted"}


class _Table(QTableView):
    def __init__(self, model: QueueModel) -> None:
        super().__init__(objectName="queueTable", wordWrap=False, showGrid=False, tabKeyNavigation=False)
        self.setModel(model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(0)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 3)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        for number, name in enumerate(COLUMNS):
            if name in _SAMPLES:
                header.resizeSection(number, self.fontMetrics().horizontalAdvance(_SAMPLES[name]) + 10)
            else:
                header.setSectionResizeMode(number, header.ResizeMode.Stretch)

    def focusInEvent(self, event: Any) -> None:
        # Qt would go to the first row if there is no current one.
        QWidget.focusInEvent(self, event)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self.scrollTo(self.currentIndex())

    def sizeHint(self) -> Any:
        return self.minimumSizeHint()


class QueuePanel(QWidget):
    visited = pyqtSignal(object)
    arranged = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.layers = layer_box("queueLayer", QgsMapLayerProxyModel.Filter.VectorLayer)
        self.layers.setToolTip("A layer of sites, origins or plumes")
        self.model = QueueModel()
        self.table = _Table(self.model)
        self.words = narrow(QLineEdit(objectName="queueFilter", placeholderText="Filter", clearButtonEnabled=True))
        self._shown = narrow(QComboBox(objectName="queueShown"))
        self._shown.addItems(SHOWN)
        self._back = button("previous", "", "Previous (P)", "/mActionArrowLeft.svg")
        self._forward = button("next", "", "Next (N)", "/mActionArrowRight.svg")
        self._jump = button("nextUnreviewed", "", "Jump to the next unreviewed (J)", "/mActionDoubleArrowRight.svg")
        self._where, self._progress = label("queuePosition"), narrow(QProgressBar(objectName="queueProgress"))
        self._where.setWordWrap(False)
        self._progress.setFormat("%v of %m reviewed")
        self._current: Item | None = None
        self._marking = False
        top = row(self.layers, self._shown, self.words)
        for widget, share in ((self.layers, 4), (self._shown, 3), (self.words, 3)):
            top.setStretchFactor(widget, share)
        self.setLayout(column(top, self.table, row(self._back, self._forward, self._jump, self._where, self._progress)))
        self._back.clicked.connect(lambda: self.step(-1))
        self._forward.clicked.connect(lambda: self.step(1))
        self._jump.clicked.connect(self.jump)
        self.words.textChanged.connect(self._filter)
        self._shown.currentIndexChanged.connect(self._filter)
        self.model.modelReset.connect(self._rearranged)
        self.table.selectionModel().currentRowChanged.connect(self._row_chosen)
        self.table.clicked.connect(self._row_chosen)
        self.refresh()

    @property
    def view(self) -> dict[str, Any]:
        """Its order and filter."""
        return {"order": self.model.order, "shown": self.model.shown, "words": self.model.words}

    def put(self, items: Sequence[Item], view: Mapping[str, Any]) -> None:
        column, descending = view.get("order", (-1, False))
        with quietly(self.words), quietly(self._shown), quietly(self.table.horizontalHeader()):
            self.words.setText(view.get("words", ""))
            self._shown.setCurrentIndex(max(self._shown.findText(view.get("shown", "")), 0))
            order = Qt.SortOrder.DescendingOrder if descending else Qt.SortOrder.AscendingOrder
            self.table.horizontalHeader().setSortIndicator(column, order)
        self.model.items, self.model.order = items, (column, descending)
        self._filter()

    def mark(self, item: Item | None) -> None:
        """An item from outside the queue keeps the place in it."""
        self._current = item if item in self.model.items else self._current
        self._marking = True
        if item in self.model.rows:
            self.table.selectRow(self._position)
            self.table.scrollTo(self.model.index(self._position, 0))
        else:
            self.table.clearSelection()
        self._marking = False
        self.refresh()

    def refresh(self) -> None:
        items, rows = self.model.items, self.model.rows
        self.model.refresh()
        where = (
            f"{self._position + 1 or '–'} of {len(rows)}" if items else "Choose a layer of sites, origins or plumes."
        )
        self._where.setText(where)
        self._progress.setVisible(bool(items))
        self._progress.setRange(0, len(items))
        self._progress.setValue(sum(bool(verdict_of(item)) for item in items))
        for control in (self._back, self._forward, self._jump):
            control.setEnabled(bool(rows))

    def neighbour(self, by: int) -> Item | None:
        position = self._position + by if self._position >= 0 else 0
        return self.model.rows[position] if 0 <= position < len(self.model.rows) else None

    def next_unreviewed(self) -> Item | None:
        rows, start = self.model.rows, self._position + 1
        return next((item for item in rows[start:] + rows[:start] if not verdict_of(item)), None)

    def step(self, by: int) -> None:
        if item := self.neighbour(by):
            self.visited.emit(item)

    def jump(self) -> None:
        if item := self.next_unreviewed():
            self.visited.emit(item)

    @property
    def _position(self) -> int:
        return self.model.rows.index(self._current) if self._current in self.model.rows else -1

    def _filter(self) -> None:
        self.model.shown, self.model.words = self._shown.currentText(), self.words.text()
        self.model.arrange()

    def _rearranged(self) -> None:
        self.mark(self._current)
        self.arranged.emit()

    def _row_chosen(self, index: Any) -> None:
        if index.isValid() and not self._marking:
            self.visited.emit(self.model.rows[index.row()])
