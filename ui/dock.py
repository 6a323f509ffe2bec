"""The dock's layout. `Session` makes it work."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import QCheckBox, QFrame, QLabel, QLineEdit, QScrollArea, QTabWidget, QWidget

from .queue_panel import QueuePanel
from .result_panel import ResultPanel
from .scene_panel import ScenePanel
from .settings_panel import SettingsPanel
from .verdict_panel import VerdictPanel
from .widgets import button, narrow, page, row
from .wind_panel import WindPanel


class _Scrolling(QScrollArea):
    def __init__(self, content: QWidget) -> None:
        super().__init__(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(content)

    def sizeHint(self) -> QSize:
        # Small, so that the tabs take what room is left and the dock around them need not scroll too.
        return self.minimumSizeHint()

    def minimumSizeHint(self) -> QSize:
        return QSize(self.widget().minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width(), 100)


class PlumeworksDock(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("Plumeworks", iface.mainWindow())
        self.setObjectName("PlumeworksDock")
        self.scenes, self.options, self.winds = ScenePanel(), SettingsPanel(), WindPanel()
        self.results, self.verdicts = ResultPanel(), VerdictPanel()
        self.queue = QueuePanel(self, iface.mapCanvas())
        self.pick = button("pickOrigin", "Pick source", "Click the source on the map", "/mActionCapturePoint.svg", True)
        self.coordinates = narrow(QLineEdit(objectName="coordinates", placeholderText="or type lon, lat"))
        self.coordinates.setToolTip("Such as 113.2687, 37.9598 or 37.9598 N 113.2687 E or 230360, 3524500 [EPSG:32632]")
        how = "Drag a loop, or click corners and right-click"
        self.add = button("addToMask", "Add", f"Add to the mask. {how}", "/mActionAddPart.svg", True)
        self.cut = button("cutFromMask", "Cut", f"Cut from the mask. {how}", "/mActionDeletePart.svg", True)
        self.undo = button("undoEdit", "", "Undo the last edit", "/mActionUndo.svg")
        self.ring = QCheckBox("Ring", objectName="showRing", toolTip="Show the background ring")
        self.probability = QCheckBox("Probability", objectName="showProbability", toolTip="Show Carbon Mapper's map")
        self.example = button("openExampleAgain", "Open an example", "Load a simulated scene and measure its plume")

        self.tabs = QTabWidget(objectName="tabs")
        editing = row(self.add, self.cut, self.undo, None, self.options.reset)
        showing = row(QLabel("Show"), self.ring, self.probability, None)
        for title, content in {
            "Checks": self.results.checks,
            "Mask": page(editing, showing, self.options.mask_form, None),
            "Options": page(self.options.rate_form, row(self.example, None), None),
            "Queue": page(self.queue, None),
        }.items():
            self.tabs.addTab(_Scrolling(content), title)
        method = row(QLabel("Method"), self.options.method)
        body = page(
            self.scenes, row(self.pick, self.coordinates), method, self.winds, self.results, self.tabs, margin=0
        )
        body.layout().setStretchFactor(self.tabs, 1)
        self.setWidget(page(_Scrolling(body), self.verdicts, margin=4))
        self.widget().setMinimumWidth(48 * self.fontMetrics().averageCharWidth())

    def showEvent(self, event: Any) -> None:
        for form in (self.options.mask_form, self.options.rate_form):
            form.build()
        super().showEvent(event)
