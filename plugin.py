"""What QGIS loads: the Processing provider and, on the desktop, the dock."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .algorithms.base import own_packages
from .processing_provider.provider import PlumeworksProvider
from .processing_provider.support.profile import packages_folder


class PlumeworksPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: PlumeworksProvider | None = None
        self.dock: Any = None
        self.session: Any = None
        self._action: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            own_packages.use(own_packages.installs_in(packages_folder()))
            self.provider = PlumeworksProvider()
            self.provider.register()

    def initGui(self) -> None:
        from qgis.PyQt.QtCore import Qt
        from qgis.PyQt.QtGui import QIcon
        from qgis.PyQt.QtWidgets import QAction

        from .processing_provider.support.base import ICON
        from .ui.dock import PlumeworksDock
        from .ui.session import Session

        self.initProcessing()
        self.dock = PlumeworksDock(self.iface)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        # Only now, since adding the dock shows it, and that would load everything.
        self.session = Session(self.dock, self.iface)
        self._action = QAction(QIcon(ICON), "Plumeworks", self.iface.mainWindow())
        self._action.setToolTip("Plumeworks: click a source, get its methane emission rate")
        self.dock.setToggleVisibilityAction(self._action)
        self.iface.addToolBarIcon(self._action)
        self.iface.addPluginToRasterMenu("Plumeworks", self._action)

    def unload(self) -> None:
        if self.dock is not None:
            self.session.close()
            self.iface.removeToolBarIcon(self._action)
            self.iface.removePluginRasterMenu("Plumeworks", self._action)
            self.iface.removeDockWidget(self.dock)
            for owned in (self._action, self.dock):
                owned.setParent(None)
                owned.deleteLater()
            self.dock = self.session = self._action = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
