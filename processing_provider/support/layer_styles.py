"""The look of a layer of plumes or origins: symbols, labels, fields and map tips."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsCentroidFillSymbolLayer,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from .field_display import display_fields

# The dock sets this on its map: for each layer, the ids of the rows that belong to other scenes.
HIDDEN_ROWS = "plumeworks_hidden"
GREEN, AMBER, GREY, RED, BLUE = "#00a152", "#ff8b00", "#8993a4", "#de350b", "#00b8d9"
# Its label, its colour, and the sign that stands for it where there is no outline to see.
_KINDS = {
    "accepted": ("Accepted", GREEN, "dot"),
    "not_quantified": ("Not quantified", AMBER, "dot"),
    "rejected": ("Rejected", GREY, "cross2"),
    "ok": ("Plume, not reviewed", BLUE, "dot"),
    "flagged": ("Flagged, not reviewed", "#ffc400", "dot"),
    "accepted_none": ("No plume, accepted", GREEN, "circle"),
    "no_plume": ("No plume", BLUE, "circle"),
    "unseen": ("Site not seen", GREY, "square"),
    "failed": ("Failed", RED, "cross2"),
}
_WITHOUT_OUTLINE = ("accepted_none", "no_plume", "unseen", "failed")
_KIND = f"""CASE
WHEN array_contains(map_get(@{HIDDEN_ROWS}, @layer_id), $id) THEN NULL
WHEN review IS 'rejected' THEN review
WHEN status = 'no_plume' AND coalesce(flags, '') NOT IN ('', 'assumed') THEN 'unseen'
WHEN status = 'no_plume' AND review IS 'accepted' THEN 'accepted_none'
ELSE coalesce(nullif(review, ''), status) END"""
_ZOOMED_OUT = "@map_scale > 8000 * coalesce(pixel_m, 30) OR coalesce(pixels, 0) = 0"


def _rounded(field: str, error: str) -> str:
    """To the error's second digit."""
    places = f"1 - floor(log10(min({field}, {error})))"
    return f"format_number(round({field}, {places}), max({places}, 0))"


def _text(expression: str) -> str:
    """For a map tip, which is HTML."""
    return f"replace({expression}, array('&', '<'), array('&amp;', '&lt;'))"


_RATE = _rounded("rate_kg_h", "rate_sd_kg_h")
_LIMIT = _rounded("q90_kg_h", "q90_kg_h")
_NAME = "coalesce(nullif(source_name, ''), nullif(source_id, ''), plume_id)"
_TIP_LINES = (
    f"'<b>' || {_text(_NAME)} || '</b>'",
    _text("replace(left(acquired, 16), 'T', ' ')"),
    f"{_RATE} || ' ± ' || {_rounded('rate_sd_kg_h', 'rate_sd_kg_h')} || ' kg/h'",
    f"'Detection limit ' || {_LIMIT} || ' kg/h'",
    _text("replace(status || coalesce(', ' || nullif(review, status), ''), '_', ' ')"),
    _text("'Flags: ' || nullif(flags, '')"),
    _text("nullif(note, '')"),
)


def _sign(shape: str, colour: str) -> QgsMarkerSymbol:
    if shape == "dot":
        return QgsMarkerSymbol.createSimple({"color": colour, "outline_color": "white", "size": "3"})
    hollow = {"color": "0,0,0,0", "outline_color": colour, "outline_width": "0.6", "size": "4.5"}
    return QgsMarkerSymbol.createSimple(hollow | {"name": shape})


def _symbol(kind: str, colour: str, shape: str) -> QgsFillSymbol:
    """An outline only, so that the enhancement shows through."""
    line = {"outline_color": colour, "outline_width": "0.5", "outline_style": "dash" if kind == "rejected" else "solid"}
    symbol, sign = QgsFillSymbol.createSimple(line | {"style": "no"}), QgsCentroidFillSymbolLayer()
    sign.setSubSymbol(_sign(shape, colour))
    sign.setPointOnAllParts(False)
    symbol.appendSymbolLayer(sign)
    if kind in _WITHOUT_OUTLINE:
        symbol.deleteSymbolLayer(0)
    else:
        enabled = QgsSymbolLayer.Property.PropertyLayerEnabled
        sign.setDataDefinedProperty(enabled, QgsProperty.fromExpression(_ZOOMED_OUT))
    return symbol


def _label(layer: QgsVectorLayer, expression: str) -> None:
    text = QgsTextFormat()
    text.buffer().setEnabled(True)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression, settings.dist = expression, True, 3
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def style_plumes(layer: QgsVectorLayer) -> None:
    categories = [QgsRendererCategory(kind, _symbol(kind, *look), text) for kind, (text, *look) in _KINDS.items()]
    layer.setRenderer(QgsCategorizedSymbolRenderer(_KIND, categories))
    _label(layer, f"coalesce({_RATE}, '< ' || {_LIMIT}) || ' kg/h'")
    layer.setDisplayExpression(f"{_NAME} || coalesce(' · ' || left(acquired, 10), '')")
    layer.setMapTipTemplate("".join(f"[% coalesce({line} || '<br>', '') %]" for line in _TIP_LINES))
    display_fields(layer)


def style_origins(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(_sign("dot", BLUE)))
    _label(layer, "rank")
    layer.setDisplayExpression("rank")
    layer.setMapTipTemplate("<b>Origin [% rank %]</b><br>Score [% format_number(score, 1) %] σ<br>[% flags %]")
    display_fields(layer)


LAYER_STYLES: dict[str, Callable[[Any], None]] = {"plumes": style_plumes, "origins": style_origins}
