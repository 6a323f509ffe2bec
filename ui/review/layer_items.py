"""The project's layers in the review's terms: its scenes, and a layer's rows as items."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest, QgsProject, QgsRasterLayer

from ...algorithms.base.errors import InputError
from ...algorithms.base.plume import FIELDS, ORIGIN_FIELDS
from ...algorithms.formats.stored.links import found_from, with_files_found
from ...algorithms.formats.tables.measures import has_numbers, numbers_or_none
from ...algorithms.formats.tables.plume_table import is_ours
from ...algorithms.workflows.review.items import Item, placed
from ...algorithms.workflows.review.scenes import KnownScene, know_scene
from ...processing_provider.support.origins import origins_of_rows
from ...processing_provider.support.rasters import shown_of
from ...processing_provider.support.run import layer_file
from ...processing_provider.support.tables import Rows, rows_of_layer

BACKDROP = "plumeworks/backdrop"  # on a raster that is only there to be looked at
UNIT, BAND = "plumeworks/unit", "plumeworks/band"  # what the analyst, or a row, has said of a layer


def is_raster_file(layer: Any) -> bool:
    return isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal" and not layer.customProperty(BACKDROP)


def scene_of(layer: QgsRasterLayer) -> KnownScene:
    band = int(layer.customProperty(BAND) or 0) or None
    return know_scene(layer.source(), layer.customProperty(UNIT) or "auto", shown_of(layer), band)


def loaded_scenes() -> dict[Any, KnownScene]:
    """By layer, from the top."""
    scenes = {}
    for layer in filter(is_raster_file, QgsProject.instance().layerTreeRoot().layerOrder()):
        with suppress(InputError):
            scenes[layer] = scene_of(layer)
    return scenes


def folders_of(layer: Any) -> list[str]:
    """Where the files that its rows name may be."""
    file = layer_file(layer)
    return list(filter(None, [file and str(Path(file).parent), QgsProject.instance().absolutePath()]))


def _own_fields(rows: Rows) -> list[dict[str, Any]]:
    ours = FIELDS if is_ours(rows.table) else {*ORIGIN_FIELDS, "scene", "flags"} - {"gas", "inputs"}
    names = [name for name in rows.table.columns if name not in ours and name != "fid"]
    typed = {field.name(): n for n, field in enumerate(rows.fields) if field.isNumeric()}
    return [
        {name: values[typed[name]] if name in typed else rows.table.columns[name][row] for name in names}
        for row, values in enumerate(rows.values)
    ]


def items_of(layer: Any, scenes: Sequence[KnownScene], feature_id: int | None = None) -> list[Item]:
    """Those of all its rows, or of one."""
    rows = rows_of_layer(layer, None if feature_id is None else QgsFeatureRequest(feature_id))
    if not len(rows.table):
        return []
    plumes, rows = origins_of_rows(rows)
    table, blank, folders = rows.table, [None] * len(rows.table), folders_of(layer)
    detected = bool(table.find("detector") and table.find("score"))
    scenes_named = table.texts("scene") if table.find("scene") and not is_ours(table) else blank
    flags = table.texts("flags") if detected and not is_ours(table) else blank
    score = table.find("score")
    scores = numbers_or_none(table, score, table.numbers(score)) if score and has_numbers(table, score) else blank
    items = []
    for row, (plume, own) in enumerate(zip(plumes, _own_fields(rows))):
        # Another table's column of that name need not hold paths.
        named = scenes_named[row] if Path(scenes_named[row] or "").suffix else None
        plume = replace(plume, scene=plume.scene or named, flags=plume.flags or flags[row] or "")
        plume = with_files_found(plume, lambda path: found_from(path, *folders))
        own |= {"scene": scenes_named[row]} if scenes_named[row] and not named else {}
        items.append(Item(plume, feature_id=rows.ids[row] if rows.ids else row, score=scores[row], own_fields=own))
    return placed(items, scenes)
