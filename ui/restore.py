"""Take a row of a layer back into the dock: an origin, or a plume with its scene, settings and mask."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest

from ..algorithms.base.plume import Plume
from ..algorithms.base.shown import Shown
from ..algorithms.workflows.wind.row_wind import without_stale_wind
from ..processing_provider.support.origins import plumes_of_rows
from ..processing_provider.support.tables import rows_of_source, with_stored_polygons
from .scene_panel import ScenePanel
from .settings_panel import SettingsPanel


def take_up(layer: Any, feature_id: int, scenes: ScenePanel, options: SettingsPanel) -> Plume:
    """Set the panels as the row has them, and return it without its verdict."""
    rows = with_stored_polygons(rows_of_source(layer, QgsFeatureRequest(feature_id)))
    (plume,) = plumes_of_rows(rows, centres=True)
    if not rows.table.find("plume_id"):
        plume = replace(plume, plume_id=f"{layer.name()}-{feature_id}")
    # A scene that has moved is known by its name.
    moved = scenes.scene and plume.scene and Path(scenes.scene.path).name == Path(plume.scene).name
    if plume.scene and not (moved and not Path(plume.scene).exists()):
        recorded = plume.recorded
        scenes.open(plume.scene, recorded.get("units"), Shown(recorded.get("raster_crs"), recorded.get("nodata")))
    if plume.recorded:
        options.restore(plume)
    plume = without_stale_wind(plume, scenes.scene.info.time if scenes.scene else None)
    return replace(plume.revived(), review=None) if plume.outline else plume.as_origin()
