"""Style an output when QGIS adds it to the project."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingLayerPostProcessorInterface


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: str) -> None:
        super().__init__()
        self.style = style

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        from .layer_styles import LAYER_STYLES
        from .raster_styles import RASTER_STYLES

        (LAYER_STYLES | RASTER_STYLES)[self.style](layer)


# QGIS holds only the C++ half of a post-processor; unreferenced, the Python half would be collected.
_alive: list[_Styler] = []


def style_on_load(details: Any, style: str) -> None:
    _alive.append(_Styler(style))
    details.setPostProcessor(_alive[-1])
