"""The provider. Every other module of this folder is one algorithm, whose id is the module's name."""

from __future__ import annotations

import importlib
import pkgutil
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..algorithms.base.version import VERSION
from .support.base import ICON, Algorithm
from .support.models import FOLDER, ShippedModel


class PlumeworksProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "plumeworks"

    def name(self) -> str:
        return "Plumeworks"

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def loadAlgorithms(self) -> None:
        for found in pkgutil.iter_modules([str(Path(__file__).parent)]):
            module = importlib.import_module(f".{found.name}", __package__)
            for item in vars(module).values():
                if isinstance(item, type) and issubclass(item, Algorithm) and item is not Algorithm:
                    self.addAlgorithm(item())
        if QgsApplication.processingRegistry().providerById(self.id()):
            self._add_models()

    def register(self) -> None:
        """A model finds its steps in the registry, so it can only be added after them."""
        QgsApplication.processingRegistry().addProvider(self)
        self._add_models()
        self.algorithmsLoaded.emit()

    def _add_models(self) -> None:
        for path in sorted(FOLDER.glob("*.model3")):
            self.addAlgorithm(ShippedModel(path))
