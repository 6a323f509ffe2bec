"""The colours of an enhancement raster or a map, shared by the dock and by Processing's outputs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable

from qgis.core import (
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor

from ...algorithms.base.units import UNIT_LABELS
from ...algorithms.formats.enhancement.reading import Reading

STRETCH = "plumeworks/stretch"  # on a layer that we have styled
# Matplotlib's plasma: it reads on street maps and on imagery, and without colour vision.
_RAMP = ("#6a00a8", "#b12a90", "#e16462", "#fca636", "#f0f921")
_SAMPLE_SIDE = 1024


def paint(layer: QgsRasterLayer, values: Sequence[float], fade_in: bool, band: int = 1, unit: str = "") -> None:
    """Colour five ascending values. With `fade_in`, the first and all below it are transparent."""
    alphas = (0, 200, 235, 255, 255) if fade_in else (215,) * 5
    items = []
    for value, name, alpha in zip(values, _RAMP, alphas):
        colour = QColor(name)
        colour.setAlpha(alpha)
        items.append(QgsColorRampShader.ColorRampItem(value, colour, f"{float(f'{value:.3g}'):g} {unit}".strip()))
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


def _described(layer: QgsRasterLayer, reading: Reading | None) -> tuple[int, str, bool]:
    """The enhancement's band, its unit, and whether the file holds nothing but a plume."""
    from ...algorithms.base.errors import InputError
    from ...algorithms.formats.enhancement.raster import EnhancementRaster

    try:
        with EnhancementRaster(layer.source(), reading) as raster:
            return raster.band, UNIT_LABELS[raster.info.unit] * (raster.info.unit_factor == 1), raster.is_cutout
    except InputError:
        return 1, "", False


class Stretch:
    """A raster's colours at any contrast. It reads the raster once."""

    def __init__(self, layer: QgsRasterLayer, reading: Reading | None = None) -> None:
        from ...algorithms.science.background.stretch import stretch_of

        self._band, self._unit, cutout = _described(layer, reading)
        self._base, self._stops = stretch_of(_sample(layer, self._band), cutout)
        self._fade_in = not cutout

    def apply(self, layer: QgsRasterLayer, factor: float = 1.0) -> None:
        """A factor under 1 brings out what is faint, and one over 1 what is strong."""
        paint(layer, [self._base + factor * stop for stop in self._stops], self._fade_in, self._band, self._unit)
        layer.setCustomProperty(STRETCH, factor)


def style_map(layer: QgsRasterLayer) -> None:
    import numpy as np

    from ...algorithms.formats.containers.raster import open_raster

    if (sample := _sample(layer, 1)).size:
        low, high = np.percentile(sample, [2, 98])
        with open_raster(layer.source()) as dataset:
            unit = "kg/h" * (dataset.tags().get("UNITS") == "kg/h")
        paint(layer, np.linspace(low, max(high, low + 1e-6), 5).tolist(), False, unit=unit)


RASTER_STYLES: dict[str, Callable[[Any], None]] = {
    "enhancement": lambda layer: Stretch(layer).apply(layer),
    "probability": lambda layer: paint(layer, [0, 0.25, 0.5, 0.75, 1], True),
    "map": style_map,
}
