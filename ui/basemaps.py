"""Basemaps on offer. Listing them touches no network; only adding one does."""

from __future__ import annotations

from urllib.parse import quote

from qgis.core import QgsProcessingUtils, QgsProject, QgsRasterLayer, QgsSettings

from ..algorithms.base.shown import Shown

BACKDROP = "plumeworks/backdrop"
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


def add_backdrop(layer: QgsRasterLayer) -> None:
    """Under all other layers."""
    layer.setCustomProperty(BACKDROP, True)
    QgsProject.instance().addMapLayer(layer, False)
    QgsProject.instance().layerTreeRoot().addLayer(layer).setExpanded(False)


def albedo_layer(path: str, shown: Shown) -> QgsRasterLayer:
    from ..algorithms.formats.enhancement.raster import EnhancementRaster
    from ..algorithms.formats.outputs.geotiff import write_geotiff
    from ..algorithms.workflows.plumes.settings import Settings

    target = QgsProcessingUtils.generateTempFilename("albedo.tif")
    with EnhancementRaster(path, Settings(units="ppm_m", raster_crs=shown.crs)) as source:
        write_geotiff(target, source.grid, {"albedo": source.read_albedo()}, {"UNITS": "albedo"})
    layer = QgsRasterLayer(target, "Albedo")
    layer.setOpacity(0.6)  # at full contrast it would drown the plume
    return layer
