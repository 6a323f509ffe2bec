"""Accept or reject, and where the verdicts go."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog, QLabel, QLineEdit, QPushButton, QWidget

from .preferences import preference, profile_folder, remember
from .widgets import button, column, narrow, plain_tip, row

_VERDICTS = {
    "accepted": ("accept", "Accept", "Save the plume with its rate, or the non-detection"),
    "not_quantified": ("notQuantified", "Not quantified", "Detected, not quantified: save the plume without a rate"),
    "rejected": ("reject", "Reject", "Save it as an artifact, without a rate"),
}


class VerdictPanel(QWidget):
    decided = pyqtSignal(str)
    store_changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.note = QLineEdit(objectName="note", placeholderText="Note")
        self.copy = button("copyCommand", "", "Copy as qgis_process command", "/mActionEditCopy.svg")
        self._status, self._buttons = narrow(QLabel(objectName="saved", textFormat=Qt.TextFormat.PlainText)), {}
        for verdict, (name, text, tip) in _VERDICTS.items():
            self._buttons[verdict] = QPushButton(text, objectName=name, toolTip=tip)
            self._buttons[verdict].clicked.connect(lambda _, verdict=verdict: self.decided.emit(verdict))
        choose = button("chooseStore", "", "Choose the GeoPackage that plumes are saved to", "/mGeoPackage.svg")
        choose.clicked.connect(self._choose)
        self.setLayout(column(self.note, row(*self._buttons.values()), row(self._status, choose, self.copy)))

    @property
    def store_path(self) -> str:
        """The project's choice; else beside a saved project; else the last choice; else in the profile."""
        project = QgsProject.instance()
        beside = project.absolutePath() and str(Path(project.absolutePath()) / "reviewed_plumes.gpkg")
        chosen = project.readPath(project.readEntry("plumeworks", "store")[0])
        return chosen or beside or preference("store") or str(profile_folder() / "reviewed_plumes.gpkg")

    def set_store(self, path: str) -> None:
        path = path if path.lower().endswith(".gpkg") else f"{path}.gpkg"
        QgsProject.instance().writeEntry("plumeworks", "store", QgsProject.instance().writePath(path))
        remember("store", path)
        self.report()
        self.store_changed.emit()

    def allow(self, *verdicts: str) -> None:
        for verdict, control in self._buttons.items():
            control.setEnabled(verdict in verdicts)
        self.copy.setEnabled("accepted" in verdicts)

    def allows(self, verdict: str) -> bool:
        return bool(self._buttons[verdict].isEnabled())

    def report(self, text: str = "") -> None:
        self._status.setText(text or f"Saves to {Path(self.store_path).name}")
        self._status.setToolTip(plain_tip(self.store_path))

    def _choose(self) -> None:
        keep = QFileDialog.Option.DontConfirmOverwrite  # plumes are added; nothing is overwritten
        path, _ = QFileDialog.getSaveFileName(
            self, "Save plumes to", self.store_path, "GeoPackage (*.gpkg)", options=keep
        )
        if path:
            self.set_store(path)
