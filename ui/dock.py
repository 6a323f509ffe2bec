"""The dock's layout. `Session` makes it work."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QEvent, QSize, Qt
from qgis.PyQt.QtWidgets import QCheckBox, QFrame, QLabel, QLineEdit, QScrollArea, QTabWidget, QWidget

from .panels.package_panel import PackagePanel
from .panels.plots import SpectrumPlot
from .panels.queue_panel import QueuePanel
from .panels.result_panel import ResultPanel
from .panels.scene_panel import ScenePanel
from .panels.settings_panel import SettingsPanel
from .panels.site_panel import SitePanel
from .panels.verdict_panel import VerdictPanel
from .panels.widgets import button, narrow, page, row
from .panels.wind_panel import WindPanel


class _Scrolling(QScrollArea):
    def __init__(self, content: QWidget) -> None:
        super().__init__(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(content)

    def event(self, event: QEvent) -> bool:
        # Qt keeps a scroll area's first hint, though a row that is shown later may be wider.
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        return super().event(event)

    def sizeHint(self) -> QSize:
        # Small, so that the tabs take what room is left and the dock around them need not scroll too.
        return self.minimumSizeHint()

    def minimumSizeHint(self) -> QSize:
        return QSize(self.widget().minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width(), 70)


class PlumeworksDock(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("Plumeworks", iface.mainWindow())
        self.setObjectName("PlumeworksDock")
        self.scenes, self.options, self.winds = ScenePanel(), SettingsPanel(), WindPanel()
        self.results, self.verdicts = ResultPanel(), VerdictPanel()
        self.queue, self.site, self.spectrum = QueuePanel(), SitePanel(), SpectrumPlot()
        self.packages = PackagePanel()
        self.pick = button("pickOrigin", "Pick source", "Click the source on the map", "/mActionCapturePoint.svg", True)
        another = "The next click is another source, however close it is to this one"
        self.another = button("newSource", "New", another, checkable=True)
        self.coordinates = narrow(QLineEdit(objectName="coordinates", placeholderText="or type its coordinates"))
        self.coordinates.setToolTip(
            "Such as 113.2687, 37.9598 or 37°57'35\" N 113°16'07\" E or 230360, 3524500 [EPSG:32632]"
        )
        how = "Drag a loop, or click corners and right-click"
        self.add = button("addToMask", "Add", f"Add to the mask. {how}", "/mActionAddPart.svg", True)
        self.cut = button("cutFromMask", "Cut", f"Cut from the mask. {how}", "/mActionDeletePart.svg", True)
        self.undo = button("undoEdit", "", "Undo the last edit of the mask, or move of the origin", "/mActionUndo.svg")
        self.ring = QCheckBox("Ring", objectName="showRing", toolTip="Show the background ring")
        self.probability = QCheckBox("Probability", objectName="showProbability", toolTip="Show Carbon Mapper's map")
        self.example = button("openExampleAgain", "Open an example", "Load a simulated scene and measure its plume")
        self.help = button("help", "Help", "The manual's page on the dock, with its keys", "/mActionHelpContents.svg")

        self.tabs = QTabWidget(objectName="tabs")
        editing = row(self.add, self.cut, self.undo, None, self.ring, self.probability, self.options.reset)
        reviewer = row(QLabel("Reviewer"), self.options.reviewer)
        self._options = page(self.options.rate_form, reviewer, row(self.example, self.help, None), None)
        self._pages = {
            "Checks": _Scrolling(self.results.checks),
            "Mask": _Scrolling(page(editing, self.options.mask_form, None)),
            "Options": _Scrolling(self._options),
            "Queue": page(self.queue, margin=2),
            "Site": _Scrolling(page(self.site)),
            "Spectrum": page(self.spectrum),
        }
        for title, content in self._pages.items():
            self.tabs.addTab(content, title)
        self.offer_tab("Spectrum", False)
        picking, method = (
            row(self.pick, self.another, self.coordinates),
            row(QLabel("Method"), self.options.method, self.options.scope),
        )
        self._body = body = page(self.packages, self.scenes, picking, method, self.winds, self.tabs, margin=0)
        body.layout().setStretchFactor(self.tabs, 1)
        # The rate and its flags never scroll away from the verdicts.
        self.setWidget(page(_Scrolling(body), self.results, self.verdicts, margin=4))
        self.widget().layout().setStretch(0, 1)
        self.tabs.setMinimumWidth(56 * self.fontMetrics().averageCharWidth())
        self.tabs.tabBar().setElideMode(Qt.TextElideMode.ElideRight)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def place_packages(self, on_top: bool) -> None:
        holder = self._body if on_top else self._options
        if self.packages.parentWidget() is not holder:
            holder.layout().insertWidget(0, self.packages)

    def show_tab(self, title: str) -> None:
        self.tabs.setCurrentWidget(self._pages[title])

    def offer_tab(self, title: str, offered: bool) -> None:
        position = self.tabs.indexOf(self._pages[title])
        if offered and position < 0:
            self.tabs.addTab(self._pages[title], title)
        elif not offered:
            self.tabs.removeTab(position)

    def is_showing(self, title: str) -> bool:
        return self.tabs.currentWidget() is self._pages[title]

    def showEvent(self, event: Any) -> None:
        for form in (self.options.mask_form, self.options.rate_form):
            form.build()
        super().showEvent(event)
