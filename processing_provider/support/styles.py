"""Layer styles, shared by the dock and by Processing's outputs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

# Matplotlib's plasma: it reads on street maps and on imagery, and without colour vision.
_RAMP = ("#6a00a8", "#b12a90", "#e16462", "#fca636", "#f0f921")
_STATUS_COLOURS = {"ok": "#00b8d9", "flagged": "#ff8b00", "no_plume": "#8993a4", "failed": "#de350b"}
_SAMPLE_SIDE = 1024


def paint(layer: QgsRasterLayer, values: Sequence[float], fade_in: bool, band: int = 1) -> None:
    """Colour five ascending values. With `fade_in`, the first and all below it are transparent."""
    alphas = (0, 200, 235, 255, 255) if fade_in else (215,) * 5
    items = []
    for value, name, alpha in zip(values, _RAMP, alphas):
        colour = QColor(name)
        colour.setAlpha(alpha)
        items.append(QgsColorRampShader.ColorRampItem(value, colour, f"{float(f'{value:.3g}'):g}"))
    ramp = QgsColorRampShader(values[0], values[-1], None, QgsColorRampShader.Type.Interpolated)
    ramp.setColorRampItemList(items)
    legend = QgsColorRampLegendNodeSettings()
    legend.setMinimumLabel(items[0].label)
    legend.setMaximumLabel(items[-1].label)
    ramp.setLegendSettings(legend)
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band, shader)
    renderer.setClassificationMin(values[0])
    renderer.setClassificationMax(values[-1])
    layer.setRenderer(renderer)
    layer.triggerRepaint()


def _sample(layer: QgsRasterLayer, band: int) -> Any:
    from ...algorithms.formats.containers.raster import open_raster, read_band
    from ...algorithms.science.background.noise import thin

    with open_raster(layer.source()) as dataset:
        step = max(dataset.shape) // _SAMPLE_SIDE + 1
        return thin(read_band(dataset, band, (slice(0, dataset.height), slice(0, dataset.width)), step), 10**6)


def style_enhancement(layer: QgsRasterLayer, band: int = 1) -> None:
    """Transparent up to 2 σ above the background, in whatever unit the raster has."""
    from ...algorithms.science.background.noise import level_and_scatter

    sample = _sample(layer, band)
    if sample.size:
        level, scatter = level_and_scatter(sample)
        step = scatter or (float(sample.max()) - level) / 30 or 1.0
        paint(layer, [level + sigmas * step for sigmas in (2, 3.5, 6, 10, 18)], True, band)


def style_map(layer: QgsRasterLayer) -> None:
    import numpy as np

    if (sample := _sample(layer, 1)).size:
        low, high = np.percentile(sample, [2, 98])
        paint(layer, np.linspace(low, max(high, low + 1e-6), 5).tolist(), False)


def _label(layer: QgsVectorLayer, expression: str) -> None:
    text = QgsTextFormat()
    text.buffer().setEnabled(True)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = expression, True
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def style_plumes(layer: QgsVectorLayer) -> None:
    """Outlines only, coloured by status, so that the enhancement shows through."""
    colours = _STATUS_COLOURS | {"rejected": "#8993a4"}
    categories = [
        QgsRendererCategory(
            status,
            QgsFillSymbol.createSimple({"style": "no", "outline_color": colour, "outline_width": "0.5"}),
            status.replace("_", " "),
        )
        for status, colour in colours.items()
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("if(review is 'rejected', review, status)", categories))
    _label(layer, "format_number(round(rate_kg_h, 1 - floor(log10(min(rate_kg_h, rate_sd_kg_h)))), 0) || ' kg/h'")


def style_origins(layer: QgsVectorLayer) -> None:
    marker = {"name": "circle", "color": _STATUS_COLOURS["ok"], "outline_color": "white", "size": "3"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(marker)))
    _label(layer, "rank")


STYLES: dict[str, Callable[[Any], None]] = {
    "enhancement": style_enhancement,
    "probability": lambda layer: paint(layer, [0, 0.25, 0.5, 0.75, 1], True),
    "map": style_map,
    "plumes": style_plumes,
    "origins": style_origins,
}
