"""What QGIS loads: the Processing provider."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsApplication

from .processing_provider.provider import PlumeworksProvider

if TYPE_CHECKING:
    from qgis.gui import QgisInterface


class PlumeworksPlugin:
    def __init__(self, iface: QgisInterface | None) -> None:
        self.iface = iface
        self.provider: PlumeworksProvider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = PlumeworksProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
