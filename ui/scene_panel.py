"""Which raster the dock works on, what it says about itself, and what to show it over."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsRasterLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QMenu, QToolButton, QWidget

from ..algorithms.base.error_messages import explain
from ..algorithms.base.errors import InputError, PlumeworksError, UnknownUnitError
from ..algorithms.base.sensors import SENSORS
from ..algorithms.base.shown import AS_STORED, Shown
from ..algorithms.base.units import UNIT_LABELS
from ..algorithms.workflows.plumes.settings import Settings
from .basemaps import BACKDROP, add_backdrop, albedo_layer, xyz_sources
from .widgets import button, column, label, narrow, plain_tip, quietly, row

if TYPE_CHECKING:
    from ..algorithms.base.scene import SceneInfo

_UNIT = "plumeworks/unit"


@dataclass(frozen=True)
class OpenScene:
    path: str
    shown: Shown
    units: str  # as the analyst gave them, or auto
    info: SceneInfo
    pixel_m: float
    band: int
    has_albedo: bool

    @classmethod
    def of(cls, layer: QgsRasterLayer) -> OpenScene:
        from ..algorithms.formats.enhancement.raster import EnhancementRaster
        from ..processing_provider.support.rasters import as_shown, shown_of

        units, shown = layer.customProperty(_UNIT) or "auto", shown_of(layer)
        with EnhancementRaster(layer.source(), as_shown(Settings(units=units), shown)) as raster:
            return cls(raster.name, shown, units, raster.info, raster.grid.pixel_m, raster.band, raster.has_albedo)

    def __str__(self) -> str:
        info = self.info
        sensor = "simulated" if info.simulated else SENSORS[info.sensor].label if info.sensor else "sensor not stated"
        gas = "CO₂" if info.gas == "co2" else None
        time = f"{info.time:%Y-%m-%d %H:%M} UTC" if info.time else None
        return " · ".join(filter(None, [UNIT_LABELS[info.unit], gas, sensor, f"{self.pixel_m:.3g} m", time]))


def _is_enhancement(layer: Any) -> bool:
    if not isinstance(layer, QgsRasterLayer) or layer.providerType() != "gdal" or layer.customProperty(BACKDROP):
        return False
    try:
        OpenScene.of(layer)
    except UnknownUnitError as error:
        return not error.stated
    except (PlumeworksError, ImportError):
        return False
    return True


class ScenePanel(QWidget):
    changed = pyqtSignal()
    refused = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.scene: OpenScene | None = None
        self.layers = narrow(QgsMapLayerComboBox(objectName="scene", allowEmptyLayer=True))
        self.layers.setFilters(QgsMapLayerProxyModel.Filter.RasterLayer)
        self.layers.setExcludedProviders(["wms", "wcs", "arcgismapserver"])
        self.layers.setLayer(None)
        self._style = button(
            "styleScene", "", "Style the raster so that plumes stand out", "/propertyicons/symbology.svg"
        )
        basemap, self._menu = button("basemap", "", "Add a basemap", "/mActionAddXyzLayer.svg"), QMenu(self)
        basemap.setMenu(self._menu)
        basemap.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.example = button("openExample", "Open an example", "Load a simulated scene and measure its plume")
        self._about, self._units = narrow(label("sceneInfo")), QComboBox(objectName="units")
        for name, text in ({"": "Unit?"} | UNIT_LABELS).items():
            self._units.addItem(text, name)
        self.setLayout(column(row(self.layers, self._style, basemap), row(self._about, self._units, self.example)))
        self.layers.layerChanged.connect(self._describe)
        self._units.currentIndexChanged.connect(self._set_unit)
        self._style.clicked.connect(self.style_layer)
        self._menu.aboutToShow.connect(self._list_basemaps)
        self._describe()

    def follow(self, active: Any) -> None:
        """Take the active layer if it is an enhancement raster; with none chosen yet, any such layer."""
        current = self.layers.currentLayer()
        others = [] if current else QgsProject.instance().layerTreeRoot().layerOrder()
        if found := next(
            (layer for layer in (active, *others) if layer is not current and _is_enhancement(layer)), None
        ):
            self.layers.setLayer(found)

    def open(self, path: str, units: str | None = None, shown: Shown = AS_STORED) -> QgsRasterLayer:
        """Work on this raster, and add it to the project if need be."""
        rasters = (layer for layer in QgsProject.instance().mapLayers().values() if isinstance(layer, QgsRasterLayer))
        layer = next((one for one in rasters if path in (one.source(), os.path.abspath(one.source()))), None)
        if is_new := layer is None:
            layer = QgsRasterLayer(path, Path(path).stem)
            if not layer.isValid():
                raise InputError(
                    f"The scene {path} cannot be opened. Load it from where it is now, and choose it here."
                )
            from ..processing_provider.support.rasters import show_as

            show_as(layer, shown)
            QgsProject.instance().addMapLayer(layer)
        self.layers.setLayer(layer)
        if self.scene is None and units:
            self._units.setCurrentIndex(self._units.findData(units))
        if is_new:
            self.style_layer()
        return layer

    def style_layer(self) -> None:
        from ..processing_provider.support.styles import style_enhancement

        try:
            style_enhancement(self.layers.currentLayer(), self.scene.band if self.scene else 1)
        except (PlumeworksError, ImportError) as error:
            self.refused.emit(explain(error))

    def add_albedo(self) -> None:
        try:
            if self.scene:
                add_backdrop(albedo_layer(self.scene.path, self.scene.shown))
        except PlumeworksError as error:
            self.refused.emit(str(error))

    def _list_basemaps(self) -> None:
        self._menu.clear()
        self._menu.addAction("The scene's albedo", self.add_albedo).setEnabled(
            bool(self.scene and self.scene.has_albedo)
        )
        self._menu.addSection("Online")
        for name, source in xyz_sources().items():
            self._menu.addAction(
                name, lambda name=name, source=source: add_backdrop(QgsRasterLayer(source, name, "wms"))
            )

    def _set_unit(self) -> None:
        if layer := self.layers.currentLayer():
            layer.setCustomProperty(_UNIT, self._units.currentData())
            self._describe()

    def _describe(self) -> None:
        layer, earlier = self.layers.currentLayer(), self.scene
        self.scene, text = None, "Choose a methane enhancement raster."
        given = layer.customProperty(_UNIT) if layer else None
        asking = bool(given)
        try:
            if layer:
                self.scene = OpenScene.of(layer)
                text = str(self.scene)
        except UnknownUnitError:
            text, asking = "The file does not state its unit. Which is it?", True
        except (PlumeworksError, ImportError) as error:
            text = explain(error)
        self._about.setText(text)
        self._about.setToolTip(plain_tip(self.scene.info.inputs if self.scene else None))
        self._style.setEnabled(layer is not None)
        self.example.setVisible(layer is None)
        self._units.setVisible(asking)
        with quietly(self._units):
            self._units.setCurrentIndex(self._units.findData(given or ""))
        if self.scene != earlier:
            self.changed.emit()
