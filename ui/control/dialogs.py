"""The steps before and after a review: each opens its Processing algorithm, filled in."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from qgis import utils
from qgis.core import QgsProcessingUtils, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from ...algorithms.base.errors import InputError
from ...algorithms.formats.outputs.atomic import write_text
from ...algorithms.science.pod.models import PRESETS
from ..review.ledger import Ledger
from ..review.store_files import show_store
from ..wiring import Wiring
from .scene_choice import SceneChoice, radiance_kind
from .workbench import Workbench

if TYPE_CHECKING:
    from ..dock import PlumeworksDock


class Dialogs:
    def __init__(
        self, dock: PlumeworksDock, scenes: SceneChoice, ledger: Ledger, bench: Workbench, wiring: Wiring
    ) -> None:
        self._dock, self._scenes, self._ledger, self._wiring = dock, scenes, ledger, wiring
        self._bench = bench
        self._open: list[Any] = []  # Python would collect them
        wiring.on(dock.scenes.retrieve.clicked, self._retrieve)
        wiring.on(dock.scenes.find.clicked, self._find)
        wiring.on(dock.scenes.limit.clicked, self._limit)
        wiring.on(dock.verdicts.report.clicked, self._report)
        wiring.on(dock.site.watch.clicked, self._watch)

    def show(self, name: str, parameters: dict[str, Any], then: Callable[[Any], None] | None = None) -> None:
        """`then` gets the layer that the run has added."""
        if "processing" not in utils.active_plugins:
            raise InputError("This needs QGIS's Processing plugin. Turn it on under Plugins > Manage and Install.")
        from qgis import processing

        given = {key: value for key, value in parameters.items() if value is not None}
        dialog = processing.createAlgorithmDialog(f"plumeworks:{name}", given)
        self._open = [*(one for one in self._open if not sip.isdeleted(one)), dialog]
        if then:
            self._wiring.on(dialog.algorithmFinished, lambda _, results: self._hand_on(results, then), 2)
        dialog.show()

    def _hand_on(self, results: dict[str, Any], then: Callable[[Any], None]) -> None:
        def added() -> None:
            layers = QgsProject.instance().mapLayers().values()
            output = results.get("OUTPUT") or results.get("batch:plumes")
            if layer := next((one for one in layers if output in (one.id(), one.source())), None):
                then(layer)

        QTimer.singleShot(0, self._wiring.guarded(added))

    def _scene(self) -> dict[str, Any]:
        scene = self._scenes.scene
        reading = {"UNITS": scene.reading.units, "BAND": scene.reading.band} if scene else {}
        return {"INPUT": self._scenes.layer, "WIND_SPEED": self._dock.winds.wind.wind_speed} | reading

    def _retrieve(self) -> None:
        if kind := radiance_kind(self._scenes.radiance):
            self.show(f"retrieve{kind}", {"INPUT": self._scenes.radiance}, self._dock.scenes.layers.setLayer)

    def _find(self) -> None:
        given = self._scene() | {"WIND_FROM": self._dock.winds.wind.wind_from}
        self.show("detect", given, self._dock.queue.layers.setLayer)

    def _limit(self) -> None:
        settings = self._dock.options.settings
        preset = settings.pod_preset if settings.pod_preset in PRESETS and not settings.pod_model else None
        model = {"MODEL": settings.pod_model, "PRESET": preset, "OWN": not (settings.pod_model or preset)}
        self.show("mappod", self._scene() | model | {"METHOD": settings.method})

    def _watch(self) -> None:
        """Nothing goes online until the user runs the dialog. The wind of one scene is no wind for a year."""
        if self._bench.work is None or self._bench.work.origin.origin is None:
            raise InputError("Pick a source on the map first.")
        site, today = self._bench.work.origin, datetime.now(timezone.utc)
        site = replace(site, source_id=site.source_id or "{1:.4f}, {0:.4f}".format(*site.origin or ()))
        folder = Path(self._ledger.store(self._scenes.scene).path).parent / "watched"
        folder.mkdir(parents=True, exist_ok=True)
        path = QgsProcessingUtils.generateTempFilename("site.geojson")
        properties = {name: getattr(site, name) for name in ("source_id", "source_name", "ipcc_sector")}
        point = {"type": "Feature", "properties": properties, "geometry": {"type": "Point", "coordinates": site.origin}}
        write_text(path, json.dumps({"type": "FeatureCollection", "features": [point]}))
        name = re.sub(r"[^\w-]+", "_", f"{site.source_name or site.source_id}_{today:%Y%m%dT%H%M%S}")
        given = {"SITES": path, "START": f"{today - timedelta(days=365):%Y-%m-%d}"}
        given |= {"fetchscenes:windows": str(folder / "windows"), "batch:plumes": str(folder / f"{name}.gpkg")}
        self.show("watch_a_site", given, self._dock.queue.layers.setLayer)

    def _report(self) -> None:
        project = QgsProject.instance()
        layer = show_store(self._ledger.store(self._scenes.scene).path)
        self.show("report", {"INPUT": layer, "TITLE": project.title() or None})
