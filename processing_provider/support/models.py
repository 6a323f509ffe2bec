"""The models that ship with the plugin, as algorithms of its provider."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingModelAlgorithm

FOLDER = Path(__file__).parents[2] / "models"


class ShippedModel(QgsProcessingModelAlgorithm):
    """Its id is its file's name."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        self.fromFile(str(path))
        self._label_choices()
        for output in self.destinationParameterDefinitions():
            output.setHelp(
                "One row for each origin and scene." if output.type() == "sink" else "Kept for the next run."
            )

    def name(self) -> str:
        return self._path.stem

    def group(self) -> str:
        return "Models"

    def groupId(self) -> str:
        return "models"

    def helpUrl(self) -> str:
        from .manual import manual_url

        return manual_url("recipes")

    def createInstance(self) -> ShippedModel:
        return ShippedModel(self._path)

    def _label_choices(self) -> None:
        """The file holds no help, nor the labels' widget, whose module is named after the plugin's folder."""
        for child in self.childAlgorithms().values():
            step: Any = child.algorithm()
            for name, (source, *_) in child.parameterSources().items() if step else ():
                if own := self.parameterDefinition(source.parameterName()):
                    own.setMetadata(step.parameterDefinition(name).metadata())
                    own.setHelp(own.help() or step.parameterDefinition(name).help())
