"""Style an output when QGIS adds it to the project."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingLayerPostProcessorInterface


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: str) -> None:
        super().__init__()
        self.style = style

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        from .styles import STYLES

        STYLES[self.style](layer)


# QGIS holds only the C++ half of a post-processor; unreferenced, the Python half would be collected.
_alive: list[_Styler] = []


def style_on_load(context: QgsProcessingContext, target: str, style: str | None) -> None:
    if style and context.willLoadLayerOnCompletion(target):
        _alive.append(_Styler(style))
        context.layerToLoadOnCompletionDetails(target).setPostProcessor(_alive[-1])
