"""What the map shows of the scene: its enhancement at some stretch, or for a moment the ground."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsContrastEnhancement, QgsProcessingUtils, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QTimer

from ...algorithms.workflows.review.ground import ground_views, write_ground
from ...algorithms.workflows.review.scenes import KnownScene
from ...processing_provider.support.raster_styles import STRETCH, Stretch
from ..panels.scene_panel import VIEWS, ScenePanel
from ..review.layer_items import BACKDROP
from .solo import switch

_QGIS_DEFAULTS = ("singlebandgray", "multibandcolor")


def insert_above(layer: Any, below: Any) -> None:
    """Into the project, without becoming the active layer. With no layer below it, over the first raster."""
    root = QgsProject.instance().layerTreeRoot()
    below = below or next((one for one in root.layerOrder() if isinstance(one, QgsRasterLayer)), None)
    node = below and root.findLayer(below.id())
    group, position = (node.parent(), node.parent().children().index(node)) if node is not None else (root, -1)
    group.insertLayer(position, QgsProject.instance().addMapLayer(layer, False)).setExpanded(False)


def _from_0_to_1(layer: QgsRasterLayer) -> None:
    colours = ("Red", "Green", "Blue") if layer.bandCount() == 3 else ("",)
    for colour in colours:
        contrast = QgsContrastEnhancement(layer.dataProvider().dataType(1))
        contrast.setContrastEnhancementAlgorithm(contrast.ContrastEnhancementAlgorithm.StretchToMinimumMaximum)
        contrast.setMinimumValue(0)
        contrast.setMaximumValue(1)
        getattr(layer.renderer(), f"set{colour}ContrastEnhancement")(contrast)


class Views:
    def __init__(self, panel: ScenePanel) -> None:
        self._panel = panel
        self._scene: KnownScene | None = None
        self._stretch: Stretch | None = None
        self._ground: str | None = None  # its layer's id

    def put(self, scene: KnownScene | None) -> None:
        """A raster that has only QGIS's first guess of a style gets ours."""
        self._scene, self._stretch, layer = scene, None, self._panel.layers.currentLayer()
        self._panel.put_views(["enhancement", *(ground_views(scene) or ["under"])] if scene else [])
        if scene:
            self._panel.put_factor(float(layer.customProperty(STRETCH) or 1))
            if not layer.customProperty(STRETCH) and layer.renderer().type() in _QGIS_DEFAULTS:
                self.stretch()

    def stretch(self) -> None:
        if self._scene:
            layer = self._panel.layers.currentLayer()
            self._stretch = self._stretch or Stretch(layer, self._scene.reading)
            self._stretch.apply(layer, self._panel.factor)

    def restyle(self) -> None:
        self._panel.put_factor(1)
        self.stretch()

    def flick(self) -> None:
        box = self._panel.view
        box.setCurrentIndex((box.currentIndex() + 1) % max(box.count(), 1))

    def reset(self) -> None:
        self._panel.view.setCurrentIndex(0)
        self._remove_ground()

    def leave_out_of(self, document: Any) -> None:
        """The ground's layer is not to be saved with the project, whose layer tree is written by now."""
        ground, nodes = self._ground, document.elementsByTagName("layer-tree-layer")
        for node in [nodes.at(n) for n in range(nodes.count())]:
            if node.toElement().attribute("id") == ground:
                node.parentNode().removeChild(node)
        self.reset()
        QgsProject.instance().removeMapLayer(ground or "")

    def show(self, origin: tuple[float, float] | None) -> None:
        """The one that the panel has."""
        view, layer = self._panel.view.currentData(), self._panel.layers.currentLayer()
        self._remove_ground()
        if self._scene is None or layer is None:
            return
        switch(layer, view != "under")
        if view not in ("enhancement", "under"):
            path = QgsProcessingUtils.generateTempFilename(f"{view}.tif")
            write_ground(self._scene, origin, view, path)
            ground = QgsRasterLayer(path, f"{VIEWS[view]} (F flicks on)")
            _from_0_to_1(ground)
            ground.setCustomProperty(BACKDROP, "all")
            insert_above(ground, layer)
            self._ground = ground.id()

    def _remove_ground(self) -> None:
        """A moment later: QGIS may be in the midst of removing it, and would crash."""
        ground, self._ground = self._ground, None
        if layer := QgsProject.instance().mapLayer(ground or ""):
            switch(layer, False)
            QTimer.singleShot(0, partial(QgsProject.instance().removeMapLayer, ground))
