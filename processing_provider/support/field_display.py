"""How a layer of plumes or origins shows its fields. The stored values keep all their digits."""

from __future__ import annotations

from qgis.core import QgsEditorWidgetSetup, QgsVectorLayer

from ...algorithms.base.field_labels import FIELD_LABELS

_HIDDEN = ("fid", "settings", "message_parts", "format_version", "scene_key")
# By the end of a field's name; the first that fits.
_DECIMALS = {
    "per_ppm_m": 10,
    "_lon": 5,
    "_lat": 5,
    "_m_s": 1,
    "_kg": 1,
    "pixel_m": 1,
    "snr": 1,
    "score": 1,
    "spread": 2,
}
_FIRST_OF_ORIGINS = ("rank", "score", "flags")
_MAIN_FIELDS = 12


def _decimals(name: str) -> int:
    return next((digits for end, digits in _DECIMALS.items() if name.endswith(end)), 0)


def _order(layer: QgsVectorLayer) -> list[str]:
    """The input's own fields follow the main ones."""
    names, ours = layer.fields().names(), list(FIELD_LABELS)
    first = _FIRST_OF_ORIGINS if "detector" in names and "status" not in names else ours[:_MAIN_FIELDS]
    ranked = dict.fromkeys([*first, *(name for name in names if name not in FIELD_LABELS), *ours])
    return [name for name in ranked if name in names]


def display_fields(layer: QgsVectorLayer) -> None:
    for number, field in enumerate(layer.fields()):
        if field.name() not in FIELD_LABELS:
            continue
        layer.setFieldAlias(number, FIELD_LABELS[field.name()])
        if field.typeName().lower() in ("real", "double"):
            limits = {"Min": -1e15, "Max": 1e15, "AllowNull": True, "Style": "SpinBox"}
            setup = QgsEditorWidgetSetup("Range", limits | {"Precision": _decimals(field.name())})
            layer.setEditorWidgetSetup(number, setup)
    table = layer.attributeTableConfig()
    table.update(layer.fields())
    columns = {column.name: column for column in table.columns()}
    for name, column in columns.items():
        column.hidden = name in _HIDDEN or not name
    table.setColumns([columns[name] for name in (*_order(layer), "") if name in columns])
    layer.setAttributeTableConfig(table)
