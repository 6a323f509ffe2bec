"""The Python packages that are lacking, and the button that installs them."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QFrame, QProgressBar

from .widgets import WholeLabel, button, column, narrow, row, say


class PackagePanel(QFrame):
    def __init__(self) -> None:
        super().__init__(objectName="packagePanel", frameShape=QFrame.Shape.StyledPanel)
        self.missing, self.status = WholeLabel("missingPackages"), WholeLabel("installStatus")
        tip = "Download them with pip into your QGIS profile. QGIS's own packages stay as they are"
        self.install = button("installPackages", "Install", tip, "/mActionShowPluginManager.svg")
        self.stop = button("stopInstall", "Stop", "Stop, and install nothing")
        self.later = button("installLater", "Later", "Move this to the Options tab")
        self._busy = narrow(QProgressBar(maximum=0))
        self.setLayout(column(self.missing, self.status, row(self.install, self.later, self._busy, self.stop, None)))
        self.layout().setContentsMargins(6, 6, 6, 6)
        self.hide()

    def present(self, missing: str, status: str, installable: bool, busy: bool, may_wait: bool) -> None:
        self.setVisible(bool(missing or status))
        self.install.setVisible(installable and not busy)
        self.later.setVisible(may_wait and not busy)
        self.later.setText("Later" if missing else "Close")
        self.stop.setVisible(busy)
        self._busy.setVisible(busy)
        say(self.missing, missing)
        say(self.status, status)
