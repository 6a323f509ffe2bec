"""Show only the scene that is measured: other scenes, and the rows that belong to them, are hidden."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from ...algorithms.base.plume import Plume
from ...algorithms.base.times import format_time, parse_time
from ...algorithms.formats.stored.links import found_from
from ...algorithms.workflows.review.items import is_of_scene
from ...algorithms.workflows.review.scenes import KnownScene
from ...processing_provider.support.features import plain_value
from ...processing_provider.support.layer_styles import HIDDEN_ROWS
from ..review.layer_items import BACKDROP, folders_of, loaded_scenes

_HIDDEN = "plumeworks/hidden"  # on a vector layer that we have switched off
_TELLING = ("scene_key", "acquired", "scene")


def switch(layer: Any, on: bool) -> None:
    if (node := QgsProject.instance().layerTreeRoot().findLayer(layer.id())) is not None and node.isVisible() != on:
        (node.setItemVisibilityCheckedParentRecursive if on else node.setItemVisibilityChecked)(on)


def _plume_layers() -> list[Any]:
    layers = (layer for layer in QgsProject.instance().mapLayers().values() if isinstance(layer, QgsVectorLayer))
    named = ((layer, set(layer.fields().names())) for layer in layers if layer.isSpatial())
    return [layer for layer, names in named if "origin_lon" in names and names & {"scene", "detector"}]


def _foreign_rows(layer: Any, scene: KnownScene | None) -> list[int]:
    names, folders = [name for name in _TELLING if name in layer.fields().names()], folders_of(layer)

    @cache
    def is_foreign(*values: Any) -> bool:
        told = {name: str(value) for name, value in zip(names, values) if value}
        time, path = format_time(parse_time(told.get("acquired", ""))), told.get("scene")
        row = Plume(scene_key=told.get("scene_key"), acquired=time, scene=path and found_from(path, *folders))
        return scene is None or not is_of_scene(row, scene)

    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    features = layer.getFeatures(request.setSubsetOfAttributes(names, layer.fields()))
    return [one.id() for one in features if is_foreign(*(plain_value(one[name]) for name in names))]


def _hide_rows(canvas: Any, foreign: dict[Any, list[int]], outdated: Mapping[Any, list[int]]) -> None:
    """Our own style leaves rows out. A layer in another style can only be switched off."""
    scope = canvas.expressionContextScope()
    by_id = {layer.id(): ids + outdated.get(layer, []) for layer, ids in foreign.items()}
    before = scope.variable(HIDDEN_ROWS) or {}
    scope.setVariable(HIDDEN_ROWS, by_id)
    for layer, ids in foreign.items():
        off = bool(ids) and HIDDEN_ROWS not in getattr(layer.renderer(), "classAttribute", str)()
        node = QgsProject.instance().layerTreeRoot().findLayer(layer.id())
        if node is not None and (node.isVisible() if off else layer.customProperty(_HIDDEN)):
            switch(layer, not off)
            layer.setCustomProperty(_HIDDEN, "yes" * off)
        if by_id[layer.id()] != before.get(layer.id(), []):
            layer.triggerRepaint()


def show_only(canvas: Any, layer: Any, scene: KnownScene | None, outdated: Mapping[Any, list[int]]) -> None:
    """With None, no scene is shown. `outdated` are rows whose place a newer outline has taken."""
    for other in loaded_scenes():
        switch(other, other is layer)
    for other in QgsProject.instance().mapLayers().values():
        if (owner := other.customProperty(BACKDROP)) not in (None, "all", True, "true"):
            switch(other, scene is not None and owner == scene.key)
    _hide_rows(canvas, {one: _foreign_rows(one, scene) for one in _plume_layers()}, outdated)


def show_all_rows(canvas: Any) -> None:
    _hide_rows(canvas, {layer: [] for layer in _plume_layers()}, {})
