"""The queue as a table. Rows keep their places until the analyst sorts or filters again."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt
from qgis.PyQt.QtGui import QColor

from ...algorithms.base.field_labels import VERDICT_LABELS
from ...algorithms.base.rounding import to_error
from .result_panel import VERDICT_COLOURS
from .widgets import plain_tip

if TYPE_CHECKING:
    from ...algorithms.workflows.review.items import Item

COLUMNS = ("Site", "Date", "Score", "Rate", "Flags", "Verdict")
_TIPS = {"Score": "The detector's score, or the mask's signal-to-noise ratio", "Rate": "In kg/h"}
SHOWN: dict[str, Callable[..., bool]] = {
    "All": lambda item: True,
    "Unreviewed": lambda item: not verdict_of(item),
    "Plumes": lambda item: item.latest.is_detection and bool(item.latest.pixels),
    "Flagged": lambda item: bool(item.latest.flags),
    **{text: lambda item, verdict=verdict: verdict_of(item) == verdict for verdict, text in VERDICT_LABELS.items()},
}
_ROLES = Qt.ItemDataRole


def verdict_of(item: Item) -> str | None:
    return item.saved.review if item.saved else None


def _rate(item: Item) -> tuple[str, Any]:
    row = item.latest
    if row.rate_kg_h is not None:
        return to_error(row.rate_kg_h, row.rate_sd_kg_h), row.rate_kg_h
    if row.status == "no_plume":
        return ("unseen", None) if row.unseen else ("none", 0.0)
    return "failed" if row.status == "failed" else "", None


def _cells(item: Item) -> list[tuple[str, Any]]:
    """Each column's text, and what it is sorted by."""
    row, verdict = item.latest, VERDICT_LABELS.get(verdict_of(item) or "", "")
    score = item.score if item.score is not None else row.snr
    flags = "no scene" if item.problem else row.flags.replace(",", ", ")
    # So that site 10 follows site 9.
    site = "".join(part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", item.site.lower()))
    date = (item.time or "")[:10] or (Path(item.scene.path).stem if item.scene else "")
    return [
        (item.site, site),
        (date, item.time or date or None),
        ("" if score is None else f"{score:.0f}" if score >= 10 else f"{score:.1f}", score),
        _rate(item),
        (flags, flags or None),
        (verdict, verdict or None),
    ]


class QueueModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.items: Sequence[Item] = ()
        self.rows: list[Item] = []
        self.order, self.shown, self.words = (-1, False), "All", ""

    def arrange(self) -> None:
        """Empty cells come last in either direction."""
        words, (column, descending) = self.words.lower().split(), self.order
        rows = [item for item in self.items if SHOWN[self.shown](item)]
        if words:
            texts = ((item, " ".join([*(text for text, _ in _cells(item)), item.latest.note or ""])) for item in rows)
            rows = [item for item, text in texts if all(word in text.lower() for word in words)]
        if column >= 0:
            keys = {item: _cells(item)[column][1] for item in rows}
            known = sorted((item for item in rows if keys[item] is not None), key=keys.__getitem__, reverse=descending)
            rows = known + [item for item in rows if keys[item] is None]
        self.beginResetModel()
        self.rows = rows
        self.endResetModel()

    def refresh(self) -> None:
        if self.rows:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.rows) - 1, len(COLUMNS) - 1))

    def sort(self, column: int, order: Any = Qt.SortOrder.AscendingOrder) -> None:
        self.order = column, order == Qt.SortOrder.DescendingOrder
        self.arrange()

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.rows)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Any, role: Any = _ROLES.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == _ROLES.ToolTipRole:
            return _TIPS.get(COLUMNS[section])
        return COLUMNS[section] if role == _ROLES.DisplayRole else None

    def data(self, index: QModelIndex, role: Any = _ROLES.DisplayRole) -> Any:
        item, name = self.rows[index.row()], COLUMNS[index.column()]
        if role == _ROLES.DisplayRole:
            return _cells(item)[index.column()][0]
        if role == _ROLES.ToolTipRole:
            more = {"Verdict": item.latest.note, "Flags": item.problem, "Date": item.time}.get(name)
            return plain_tip(more or _cells(item)[index.column()][0])
        if role == _ROLES.TextAlignmentRole and name in _TIPS:
            return int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if role == _ROLES.ForegroundRole and name == "Verdict" and verdict_of(item) in VERDICT_COLOURS:
            return QColor(VERDICT_COLOURS[str(verdict_of(item))])
        return None
