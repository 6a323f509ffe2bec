"""Which of the project's rasters is measured."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...algorithms.base.errors import InputError, UnknownUnitError
from ...algorithms.formats.scene_files import kind_of
from ...algorithms.workflows.review.scenes import KnownScene
from ...processing_provider.support.rasters import show_as
from ..canvas.views import insert_above
from ..panels.scene_panel import ScenePanel
from ..panels.widgets import quietly
from ..review.layer_items import BAND, UNIT, is_raster_file, loaded_scenes, scene_of
from ..wiring import Wiring


def radiance_kind(layer: Any) -> str | None:
    """hyperspectral or multispectral. An archive is not unpacked to find out."""
    if not is_raster_file(layer):
        return None
    if layer.source().startswith("/vsi"):
        return "hyperspectral" if layer.bandCount() > 24 else "multispectral" if layer.bandCount() > 6 else None
    with suppress(InputError):
        kind = kind_of(layer.source())
        return None if kind == "enhancement" else kind
    return None


def _lacks_only_its_unit(layer: Any) -> bool:
    try:
        scene_of(layer)
    except InputError as error:
        return isinstance(error, UnknownUnitError) and not error.stated
    return False


class SceneChoice(QObject):
    chosen = pyqtSignal()  # by the analyst

    def __init__(self, panel: ScenePanel, iface: Any, wiring: Wiring) -> None:
        super().__init__()
        self._panel, self._iface = panel, iface
        self.scene: KnownScene | None = None
        self.radiance: Any = None
        self._switching = False
        wiring.on(panel.layers.layerChanged, self.look_again)
        wiring.on(panel.units.currentIndexChanged, self._set_unit)

    @property
    def layer(self) -> Any:
        return self._panel.layers.currentLayer()

    def follow(self, active: Any) -> None:
        """A raster without a unit may as well be a DEM, so it never takes the place of a scene."""
        if self._switching:
            return
        scenes = loaded_scenes()
        self.radiance = active if active not in scenes and radiance_kind(active) else None
        self._panel.retrieve.setVisible(self.radiance is not None)
        if active in scenes:
            self._panel.layers.setLayer(active)
        elif self.scene is None:
            rasters = filter(is_raster_file, (active, *QgsProject.instance().layerTreeRoot().layerOrder()))
            unsure = (layer for layer in rasters if _lacks_only_its_unit(layer) and not radiance_kind(layer))
            if found := next(iter(scenes), None) or next(unsure, None):
                self._panel.layers.setLayer(found)
        self.look_again()

    def switch_to(self, scene: KnownScene | None) -> None:
        """Add it to the project if need be."""
        scenes = loaded_scenes()
        layer = next((one for one, known in scenes.items() if known == scene), None)
        self._switching = True
        try:
            if scene and layer is None:
                layer = next((one for one, known in scenes.items() if known.is_file(scene.path)), None)
                layer = layer or self._loaded(scene)
            with quietly(self._panel.layers):
                self._panel.layers.setLayer(layer)
            # Or a click on the earlier scene in the Layers panel would go unnoticed.
            if layer is not None and self._iface.activeLayer() in (*scenes, None):
                self._iface.setActiveLayer(layer)
            self.describe()
        finally:
            self._switching = False

    def look_again(self) -> None:
        earlier = self.scene
        self.describe()
        if self.scene != earlier and not self._switching:
            self.chosen.emit()

    def describe(self) -> None:
        layer, self.scene = self.layer, None
        unit = (layer.customProperty(UNIT) or None) if layer else None
        text = "The active layer is radiance." if self.radiance else "Choose a methane enhancement raster."
        try:
            if layer:
                self.scene = scene_of(layer)
                text = str(self.scene)
        except UnknownUnitError:
            text, unit = "The file does not state its unit. Which is it?", ""
        except InputError as error:
            text = str(error)
        self._panel.describe(text, self.scene.info.inputs if self.scene else None, unit, usable=self.scene is not None)

    def forget(self, layer_ids: list[str]) -> None:
        """Before the layers go, or the list would slide to another."""
        if self.radiance is not None and self.radiance.id() in layer_ids:
            self.radiance = None
            self._panel.retrieve.hide()
        if self.layer is not None and self.layer.id() in layer_ids:
            self._panel.layers.setLayer(None)

    def _loaded(self, scene: KnownScene) -> QgsRasterLayer:
        rasters = filter(is_raster_file, QgsProject.instance().mapLayers().values())
        if (layer := next((one for one in rasters if scene.is_file(one.source())), None)) is None:
            layer = QgsRasterLayer(scene.path, Path(scene.path).stem)
            if not layer.isValid():
                raise InputError(f"QGIS cannot show {scene.path}. Add the scene to the project yourself.")
            show_as(layer, scene.reading.shown)
            insert_above(layer, self.layer)
        for name, value in ((UNIT, scene.reading.units), (BAND, scene.reading.band)):
            if value not in ("auto", None):
                layer.setCustomProperty(name, value)
        return layer

    def _set_unit(self) -> None:
        if self.layer:
            self.layer.setCustomProperty(UNIT, self._panel.units.currentData())
            self.look_again()
