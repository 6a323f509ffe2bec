"""Which raster the dock works on, what it says about itself, and what can be done with it."""

from __future__ import annotations

import math

from qgis.core import QgsMapLayerProxyModel
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QSlider, QWidget

from ...algorithms.base.units import UNIT_LABELS
from .widgets import button, column, label, layer_box, menu_button, narrow, plain_tip, quietly, row

VIEWS = {
    "enhancement": "Methane",
    "colour": "True colour",
    "surface": "Surface",
    "reference": "Reference",
    "under": "Basemap",
}
_STEPS_PER_DOUBLING = 4


class ScenePanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.layers = layer_box("scene", QgsMapLayerProxyModel.Filter.RasterLayer)
        self.layers.setExcludedProviders(["wms", "wcs", "arcgismapserver"])
        self.earlier = button("previousDate", "", "This site's earlier date (E)", "/temporal_navigation/previous.svg")
        self.later = button("nextDate", "", "This site's later date (L)", "/temporal_navigation/next.svg")
        self.basemap = menu_button("basemap", "Add a basemap", "/mActionAddXyzLayer.svg")
        self.example = button("openExample", "Open an example", "Load a simulated scene and measure its plume")
        self.retrieve = button("retrieve", "Retrieve…", "Retrieve methane from the active layer's radiance")
        self.find = button("findPlumes", "Find plumes…", "Search this scene, and review what is found")
        self.limit = button("detectionLimit", "Detection limit…", "What could this scene have shown?")
        self._about, self.units = narrow(label("sceneInfo")), QComboBox(objectName="units")
        for name, text in ({"": "Unit?"} | UNIT_LABELS).items():
            self.units.addItem(text, name)
        self.view = narrow(QComboBox(objectName="view", toolTip="What the map shows. F flicks through these"))
        self.stretch = narrow(QSlider(Qt.Orientation.Horizontal, objectName="stretch", minimum=-12, maximum=16))
        self.stretch.setToolTip("The colours' stretch: left for what is faint, right for what is strong")
        self.restyle = button("styleScene", "", "Back to the usual stretch", "/propertyicons/symbology.svg")
        self._tools = QWidget()
        self._tools.setLayout(row(self.find, self.limit, self.view, self.stretch, self.restyle))
        self._tools.layout().setStretchFactor(self.view, 2)
        self.setLayout(
            column(
                row(self.layers, self.earlier, self.later, self.basemap),
                row(self._about, self.units, self.retrieve, self.example),
                self._tools,
            )
        )
        self.retrieve.hide()
        self.describe("Choose a methane enhancement raster.")

    @property
    def factor(self) -> float:
        return 2 ** (self.stretch.value() / _STEPS_PER_DOUBLING)

    def put_factor(self, factor: float) -> None:
        with quietly(self.stretch):
            self.stretch.setValue(round(_STEPS_PER_DOUBLING * math.log2(factor)))

    def put_views(self, views: list[str]) -> None:
        with quietly(self.view):
            self.view.clear()
            for name in views:
                self.view.addItem(VIEWS[name], name)

    def describe(self, text: str, tip: str | None = None, unit: str | None = None, usable: bool = False) -> None:
        """`unit` is None unless it must be asked for."""
        self._about.setText(text)
        self._about.setToolTip(plain_tip(tip))
        self._tools.setVisible(usable)
        self.example.setVisible(self.layers.currentLayer() is None)
        self.units.setVisible(unit is not None)
        with quietly(self.units):
            self.units.setCurrentIndex(self.units.findData(unit or ""))
