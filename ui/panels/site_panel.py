"""The source behind a plume: its name, sector and asset, its rates over time, and this observation's history."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import QgsMapLayerProxyModel
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QLineEdit, QWidget

from ...algorithms.base.field_labels import VERDICT_LABELS
from ...algorithms.base.plume import Plume
from .plots import HistoryPlot
from .widgets import button, column, label, layer_box, narrow, quietly, row, say

# As Carbon Mapper's catalogue spells them, with the codes of the IPCC's 1996 guidelines.
SECTORS = (
    *("Oil & Gas (1B2)", "Coal Mining (1B1a)", "Solid Waste (6A)", "Waste Water (6B)", "Livestock (4B)"),
    *("Electricity Generation (1A1)", "Other"),
)


def _step(step: Mapping[str, Any]) -> str:
    what = {"undo": "Undo", "described": "Source described"}.get(step["action"]) or VERDICT_LABELS[step["review"]]
    when, note = (step["reviewed_at"] or "")[:16].replace("T", " "), step["action"] == "verdict" and step["note"]
    who = f" by {step['reviewed_by']}" if step["reviewed_by"] else ""
    return f"{when} UTC · {what}{who}{' (undone)' * step['undone']}{f': {note}' if note else ''}"


class SitePanel(QWidget):
    described = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.name = narrow(QLineEdit(objectName="sourceName", placeholderText="The source's name"))
        self.sector = narrow(QComboBox(objectName="sector", toolTip="Its IPCC sector"))
        self.assets = layer_box("assetLayer", QgsMapLayerProxyModel.Filter.HasGeometry)
        self.assets.setToolTip("Your wells, sites or pipelines. The nearest is named by the layer's display name")
        self._asset, self._steps, self.history = narrow(label("nearestAsset")), label("verdictHistory"), HistoryPlot()
        assets = row(QLabel("Assets"), self.assets, self._asset)
        self.watch = button("watchSite", "Watch this site…", "Find, fetch and analyze its Sentinel-2 dates, online")
        self.setLayout(column(row(self.name, self.sector), assets, self.history, self.watch, self._steps, None))
        self.layout().setStretchFactor(self.history, 100)
        self.name.editingFinished.connect(self.described)
        self.sector.currentIndexChanged.connect(self.described)
        self.put(Plume())

    @property
    def description(self) -> dict[str, Any]:
        return {"source_name": self.name.text().strip() or None, "ipcc_sector": self.sector.currentData() or None}

    def put(self, source: Plume) -> None:
        name, sector = source.source_name, source.ipcc_sector
        with quietly(self.name), quietly(self.sector):
            self.name.setText(name or "")
            self.sector.clear()
            for one in dict.fromkeys(["", *SECTORS, sector or ""]):
                self.sector.addItem(one or "Sector?", one)
            self.sector.setCurrentIndex(self.sector.findData(sector or ""))

    def put_asset(self, name: str | None, distance_m: float | None) -> None:
        self._asset.setText(f"{name}, {distance_m:.0f} m" if name else "")

    def put_steps(self, steps: Sequence[Mapping[str, Any]]) -> None:
        say(self._steps, "\n".join(map(_step, reversed(steps))))
