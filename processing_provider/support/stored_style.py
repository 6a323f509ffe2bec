"""A layer's style inside its GeoPackage, in the table where QGIS looks for one."""

from __future__ import annotations

from typing import Any

from osgeo import ogr
from qgis.core import QgsFields, QgsMapLayerStyle, QgsMemoryProviderUtils

from .features import make_fields
from .layer_styles import LAYER_STYLES

STYLE_TABLE = "layer_styles"
STYLE_NAME = "Plumeworks"
_TEXTS = ("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column", "styleName", "styleQML", "styleSLD")


def style_text(style: str, fields: QgsFields, shape: Any) -> str:
    """As QML, for a GeoPackage's layer with these fields."""
    layer = QgsMemoryProviderUtils.createMemoryLayer("", make_fields({}, [*make_fields({"fid": int}), *fields]), shape)
    LAYER_STYLES[style](layer)
    text = QgsMapLayerStyle()
    text.readFromLayer(layer)
    return str(text.xmlData())


def _table(file: Any) -> Any:
    if (table := file.GetLayerByName(STYLE_TABLE)) is None:
        if (table := file.CreateLayer(STYLE_TABLE, None, ogr.wkbNone, ["FID=id"])) is None:
            raise RuntimeError("the style cannot be stored")
        default = ogr.FieldDefn("useAsDefault", ogr.OFTInteger)
        default.SetSubType(ogr.OFSTBoolean)
        texts = [ogr.FieldDefn(name, ogr.OFTString) for name in (*_TEXTS, "description", "owner", "ui")]
        table.CreateFields([*texts[: len(_TEXTS)], default, *texts[len(_TEXTS) :]])
        table.CreateField(ogr.FieldDefn("update_time", ogr.OFTDateTime))
    return table


def store_style(file: Any, layer_name: str, qml: str) -> None:
    """Into an open OGR dataset. A default style that the user has saved stays the default."""
    table, layer = _table(file), file.GetLayerByName(layer_name)
    table.ResetReading()
    styles = [row for row in table if row["f_table_name"] == layer.GetName()]
    own = next((row for row in styles if row["styleName"] == STYLE_NAME), None)
    row = own or ogr.Feature(table.GetLayerDefn())
    for name, text in zip(_TEXTS, ("", "", layer.GetName(), layer.GetGeometryColumn(), STYLE_NAME, qml, "")):
        row[name] = text
    row["useAsDefault"] = int(not any(one["useAsDefault"] for one in styles if one is not own))
    if (table.SetFeature if own else table.CreateFeature)(row):
        raise RuntimeError("the style cannot be stored")
