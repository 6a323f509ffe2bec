"""The note, the verdicts, and what became of the last one."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QLineEdit, QPushButton, QWidget

from .widgets import button, column, narrow, plain_tip, row

_VERDICTS = {
    "accepted": ("accept", "Accept", "Save the plume with its rate, or the non-detection (A)"),
    "not_quantified": ("notQuantified", "Not quantified", "There is a plume, but its rate is not to be used (Q)"),
    "rejected": ("reject", "Reject", "Save it as an artifact, without a rate (R)"),
}


class VerdictPanel(QWidget):
    decided = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.note = QLineEdit(objectName="note", placeholderText="Why? C to write, Enter to go on")
        self.undo = button("undoVerdict", "", "Undo the last verdict (U)", "/mActionUndo.svg")
        self.copy = button("copyCommand", "", "Copy as qgis_process command", "/mActionEditCopy.svg")
        self.choose = button("chooseStore", "", "Choose the GeoPackage that verdicts are saved to", "/mGeoPackage.svg")
        self.report = button("report", "Report…", "Write a report of all verdicts")
        self._status, self._buttons = narrow(QLabel(objectName="saved", textFormat=Qt.TextFormat.PlainText)), {}
        for verdict, (name, text, tip) in _VERDICTS.items():
            self._buttons[verdict] = QPushButton(text, objectName=name, toolTip=tip)
            self._buttons[verdict].clicked.connect(lambda _, verdict=verdict: self.decided.emit(verdict))
        verdicts = row(*self._buttons.values(), self.undo)
        self.setLayout(column(verdicts, self.note, row(self._status, self.report, self.choose, self.copy)))
        self.allow()
        self.put_store("", "", False, False)

    def allow(self, *verdicts: str) -> None:
        for verdict, control in self._buttons.items():
            control.setEnabled(verdict in verdicts)
        self.copy.setEnabled("accepted" in verdicts)

    def allows(self, verdict: str) -> bool:
        return bool(self._buttons[verdict].isEnabled())

    def say(self, text: str) -> None:
        self._status.setText(text)

    def put_store(self, text: str, path: str, has_rows: bool, can_undo: bool) -> None:
        self.say(text)
        self._status.setToolTip(plain_tip(path))
        self.report.setEnabled(has_rows)
        self.undo.setEnabled(can_undo)
