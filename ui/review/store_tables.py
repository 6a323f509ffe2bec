"""The tables of a store, through OGR, which can change several in one transaction. docs/dock.md describes them."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from osgeo import ogr, osr
from qgis.core import QgsWkbTypes

from ...algorithms.base.errors import OutputError
from ...algorithms.base.field_labels import FIELD_LABELS
from ...algorithms.base.grid import WGS84
from ...algorithms.base.marker import is_marker, marker_of
from ...algorithms.base.outline import Outline
from ...algorithms.base.plume import FIELDS, Plume
from ...algorithms.base.times import format_time, parse_time
from ...processing_provider.support.features import geometry_of, make_fields, qgis_value
from ...processing_provider.support.stored_style import store_style, style_text
from .home import LAYER

FORMAT_VERSION = 2
HISTORY, STATE = "review_history", "review_state"
_TYPES = {str: ogr.OFTString, int: ogr.OFTInteger64, float: ogr.OFTReal}
SUMMARY_FIELDS = ("observation_id", "plume_id", "review", "note", "rate_kg_h", "reviewed_by", "reviewed_at")
_HISTORY_FIELDS = {"action": str, **{name: FIELDS[name] for name in SUMMARY_FIELDS}, "undone": int, "replaced": str}
# Those of release 1.0.0, which every store has.
_FIRST_FIELDS = list(FIELDS)[: list(FIELDS).index("format_version") + 1]
_LONLAT = WGS84.to_wkt()


def checked(outcome: int) -> None:
    if outcome:
        raise RuntimeError("the file refused a change")


def _kinds(table: Any) -> dict[str, int]:
    return {field.GetName().lower(): field.GetType() for field in table.schema}


def _with_fields(table: Any, fields: Mapping[str, type]) -> Any:
    if table is None:
        raise RuntimeError("a table cannot be made")
    for name in (name for name in fields if name.lower() not in _kinds(table)):
        checked(table.CreateField(ogr.FieldDefn(name, _TYPES[fields[name]])))
    return table


def plume_table(file: Any, name: str) -> Any:
    """None where the file has none yet."""
    table = file.GetLayerByName(LAYER)
    if table is not None:
        crs = table.GetSpatialRef()
        if not (set(_FIRST_FIELDS) <= set(_kinds(table)) and crs and crs.GetAuthorityCode(None) == "4326"):
            raise OutputError(f"{name} has another layer named {LAYER}. Choose another GeoPackage.")
    if read_state(file).get("format_version", 1) > FORMAT_VERSION:
        raise OutputError(f"{name} comes from a newer Plumeworks. Update the plugin to open it.")
    return table


def prepared(file: Any, name: str) -> Any:
    """Add all that a new store lacks, or one of an earlier release. Returns the table of plumes."""
    table = plume_table(file, name)
    if table is None:
        crs = osr.SpatialReference()
        crs.ImportFromEPSG(4326)
        table = file.CreateLayer(LAYER, crs, ogr.wkbMultiPolygon)
    _with_fields(table, {field: FIELDS[field] for field in FIELD_LABELS if field in FIELDS})
    if file.GetLayerByName(HISTORY) is None:
        _with_fields(file.CreateLayer(HISTORY, None, ogr.wkbNone), _HISTORY_FIELDS)
        _with_fields(file.CreateLayer(STATE, None, ogr.wkbNone), {"name": str, "value": str})
        write_state(file, {"format_version": FORMAT_VERSION})
        store_style(file, LAYER, style_text("plumes", make_fields(FIELDS), QgsWkbTypes.Type.MultiPolygon))
    return table


def read_state(file: Any) -> dict[str, Any]:
    if (table := file.GetLayerByName(STATE)) is None:
        return {}
    table.ResetReading()
    return {row["name"]: json.loads(row["value"]) for row in table}


def write_state(file: Any, values: Mapping[str, Any]) -> None:
    """None removes an entry."""
    table = file.GetLayerByName(STATE)
    table.ResetReading()
    for fid in [row.GetFID() for row in table if row["name"] in values]:
        checked(table.DeleteFeature(fid))
    for name, value in values.items():
        if value is not None:
            add_row(table, {"name": name, "value": json.dumps(value)})


def set_values(row: Any, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        if (column := row.GetFieldIndex(name)) >= 0:
            if (value := qgis_value(value)) is None:
                row.SetFieldNull(column)
            else:
                row[column] = json.dumps(value) if isinstance(value, dict) else value


def add_row(table: Any, values: Mapping[str, Any]) -> None:
    row = ogr.Feature(table.GetLayerDefn())
    set_values(row, values)
    checked(table.CreateFeature(row))


def own_columns(table: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """Make room for the input's own fields. One whose name we need, or whose column cannot hold it, gets a prefix."""
    placed = {}
    for name, value in values.items():
        if value is None:
            continue
        value = value if type(value) in _TYPES else int(value) if isinstance(value, bool) else str(value)
        fits = (None, ogr.OFTString, _TYPES[type(value)], *[ogr.OFTReal] * isinstance(value, int))
        while name.lower() in (*FIELDS, "fid", "geom") or _kinds(table).get(name.lower()) not in fits:
            name = f"input_{name}"
        _with_fields(table, {name: type(value)})
        placed[name] = value
    return placed


def plume_of(row: Any) -> Plume:
    plume, shape = Plume.from_row(row.items()), row.GetGeometryRef()
    if "/" in (plume.acquired or ""):  # from a column of times
        plume = replace(plume, acquired=format_time(parse_time(plume.acquired or "")))
    if shape is None or shape.IsEmpty():
        return plume
    outline = Outline.of_geojson(json.loads(shape.ExportToJson(["SIGNIFICANT_FIGURES=17"])), _LONLAT)
    return plume if is_marker(outline, plume) else replace(plume, outline=outline)


def set_shape(row: Any, plume: Plume) -> None:
    shape = plume.outline or marker_of(plume)
    row.SetGeometry(ogr.CreateGeometryFromWkb(bytes(geometry_of(shape).asWkb())) if shape else None)


def snapshot(row: Any) -> dict[str, Any]:
    shape = row.GetGeometryRef()
    return {"values": row.items(), "shape": shape and bytes(shape.ExportToIsoWkb()).hex()}


def set_snapshot(row: Any, taken: Mapping[str, Any]) -> None:
    set_values(row, dict.fromkeys(row.keys()) | taken["values"])
    row.SetGeometry(ogr.CreateGeometryFromWkb(bytes.fromhex(taken["shape"])) if taken["shape"] else None)
