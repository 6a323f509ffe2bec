"""Basemaps on offer. Listing them touches no network; only adding one does."""

from __future__ import annotations

from typing import Any
from urllib.parse import quote

from qgis.core import (
    QgsContrastEnhancement,
    QgsProject,
    QgsRasterLayer,
    QgsRasterMinMaxOrigin,
    QgsSettings,
    QgsSingleBandGrayRenderer,
)

from ...algorithms.base.errors import InputError
from ...algorithms.workflows.review.scenes import KnownScene
from ..review.layer_items import BACKDROP

_TO_LIMITS = QgsContrastEnhancement.ContrastEnhancementAlgorithm.StretchToMinimumMaximum
_OPENSTREETMAP = {"url": "https://tile.openstreetmap.org/{z}/{x}/{y}.png", "zmin": 0, "zmax": 19}
# QGIS 3.30 moved the connections.
_GROUPS = ("qgis/connections-xyz", "connections/xyz/items")


def xyz_sources() -> dict[str, str]:
    """The user's XYZ connections and OpenStreetMap, as layer sources by name."""
    connections, settings = {"OpenStreetMap": _OPENSTREETMAP}, QgsSettings()
    for group in _GROUPS:
        settings.beginGroup(group)
        for name in settings.childGroups():
            keys = ("url", "zmin", "zmax", "authcfg", "username", "password", "referer")
            if settings.value(f"{name}/url"):
                connections[name] = {key: value for key in keys if (value := settings.value(f"{name}/{key}"))}
        settings.endGroup()
    return {
        name: "&".join(["type=xyz", *(f"{key}={quote(str(value), safe=':/')}" for key, value in values.items())])
        for name, values in connections.items()
    }


def add_backdrop(layer: QgsRasterLayer, of_scene: str = "all") -> None:
    """Under all other layers. One that belongs to a scene, given by its key, is shown only with that."""
    layer.setCustomProperty(BACKDROP, of_scene)
    QgsProject.instance().addMapLayer(layer, False)
    QgsProject.instance().layerTreeRoot().addLayer(layer).setExpanded(False)


def add_albedo(scene: KnownScene, crs: Any) -> None:
    """From the scene's own files, so that it is still there when the project is opened again."""
    source, band = scene.albedo or ("", 1)
    layer = QgsRasterLayer(source, "Albedo")
    if not layer.isValid():
        raise InputError("The albedo is inside an archive. Unpack that, or press F to see it.")
    layer.setCrs(crs)
    layer.setRenderer(QgsSingleBandGrayRenderer(layer.dataProvider(), band))
    layer.setContrastEnhancement(_TO_LIMITS, QgsRasterMinMaxOrigin.Limits.CumulativeCut)
    layer.setOpacity(0.6)  # at full contrast it would drown the plume
    add_backdrop(layer, scene.key)
