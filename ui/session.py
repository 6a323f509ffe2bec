"""The dock at work: one origin at a time, recomputed whenever anything changes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from html import escape
from typing import TYPE_CHECKING, Any

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer

from ..algorithms.base.error_messages import explain
from ..algorithms.base.errors import PlumeworksError
from ..algorithms.base.plume import WIND_FIELDS, Plume
from .comparison import Comparison
from .coordinates import parse_coordinates
from .map_tools import DrawTool, PickTool
from .overlay import Overlay
from .preferences import preference, profile_folder, remember
from .worker import Worker

if TYPE_CHECKING:
    from ..algorithms.workflows.plumes.preview import Edit, Preview, Request
    from .dock import PlumeworksDock

_PROMPT = "Pick a source on the map, or type its coordinates."


class Session:
    def __init__(self, dock: PlumeworksDock, iface: Any) -> None:
        self._dock, self._iface = dock, iface
        self._worker, self._comparison = Worker(), Comparison(dock.results.compare, self._warn)
        canvas, project = iface.mapCanvas(), QgsProject.instance()
        self.overlay, self._later = Overlay(canvas), QTimer(dock, singleShot=True, interval=100)
        self._tools = (
            PickTool(canvas, dock.pick),
            DrawTool(canvas, dock.add, "#00c853"),
            DrawTool(canvas, dock.cut, "red"),
        )
        self.origin: Plume | None = None  # with an outline while a saved mask is kept
        self.preview: Preview | None = None  # None while it is being computed
        self._edits: list[Edit] = []
        self._others: list[Plume] | None = None
        self._from_layer = self._from_queue = False
        self._connections = [
            (self._tools[0].picked, self.pick),
            (self._tools[1].drawn, partial(self.edit, True)),
            (self._tools[2].drawn, partial(self.edit, False)),
            (dock.coordinates.returnPressed, self._typed),
            (self._later.timeout, self._centre),
            (dock.undo.clicked, self._undo),
            (dock.pick.toggled, self._follow),
            (dock.ring.toggled, partial(self._show, "show_ring")),
            (dock.probability.toggled, partial(self._show, "show_probability")),
            (dock.example.clicked, self.open_example),
            (dock.visibilityChanged, self._follow),
            (dock.closed, self._put_away),
            (dock.scenes.example.clicked, self.open_example),
            (dock.scenes.changed, self._scene_changed),
            (dock.scenes.refused, self._warn),
            (dock.options.changed, self._settings_changed),
            (dock.options.refused, self._warn),
            (dock.winds.changed, self._compute),
            (dock.queue.visited, self._visit),
            (dock.queue.decided, self.decide),
            (dock.verdicts.decided, self.decide),
            (dock.verdicts.store_changed, self._store_changed),
            (dock.verdicts.copy.clicked, self._copy_command),
            (iface.currentLayerChanged, self._follow),
            (canvas.selectionChanged, self._selected),
            (canvas.destinationCrsChanged, self.overlay.redraw),
            (canvas.scaleChanged, self.overlay.redraw),
            (project.layersWillBeRemoved["QStringList"], self._layers_going),
            (project.readProject, self._store_changed),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        dock.ring.setChecked(preference("show_ring"))
        dock.probability.setChecked(preference("show_probability"))
        self._clear()

    def close(self) -> None:
        for worker in (self._worker, self._comparison, self._dock.winds.worker):
            worker.close()
        self._put_away()
        self._dock.queue.release_keys()
        for signal, slot in self._connections:
            signal.disconnect(slot)
        for tool in self._tools:
            tool.deleteLater()

    def pick(self, lon: float, lat: float) -> None:
        self._start(Plume(origin_lon=lon, origin_lat=lat), from_layer=False)

    def edit(self, add: bool, ring: list[tuple[float, float]]) -> None:
        if self.origin and self._dock.scenes.scene:
            from ..algorithms.workflows.plumes.preview import Edit

            self._edits.append(Edit(add, ring))
            self._compute()

    def decide(self, verdict: str) -> None:
        """Save what is shown, and go on in the queue."""
        if self.preview is None or not self._dock.verdicts.allows(verdict):
            return
        with self._reporting():
            from .store import Store, reviewed

            plume = reviewed(self.preview.plume, verdict, self._dock.verdicts.note.text())
            saved = Store(self._dock.verdicts.store_path).save(plume, numbered=not self._from_layer)
            self._others = None
            if self._from_queue:
                self._dock.queue.step(1)
            self._dock.verdicts.report(f"Saved plume {saved.plume_id}: {verdict.replace('_', ' ')}")

    def open_example(self) -> None:
        with self._reporting():
            from .example import load_example

            self.pick(*load_example(self._dock.scenes, self._dock.winds))
            # QGIS zooms to a project's first layer a moment after it is added.
            self._later.start()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except (PlumeworksError, ImportError) as error:
            self._warn(explain(error))

    def _warn(self, message: str) -> None:
        self._iface.messageBar().pushMessage("Plumeworks", escape(message), Qgis.MessageLevel.Warning, 12)

    def _show(self, name: str, on: bool) -> None:
        remember(name, on)
        setattr(self.overlay, name, on)
        self.overlay.redraw()

    def _follow(self, *_: Any) -> None:
        # A hidden dock opens no files, and so imports nothing heavy.
        if self._dock.isVisible() or self._dock.pick.isChecked():
            self._dock.scenes.follow(self._iface.activeLayer())
            self._dock.verdicts.report()

    def _put_away(self) -> None:
        for control in (self._dock.pick, self._dock.add, self._dock.cut):
            control.setChecked(False)
        self._dock.queue.stop()
        self._clear()

    def _layers_going(self, layer_ids: list[str]) -> None:
        self._dock.queue.forget(layer_ids)
        self._others, layers = None, self._dock.scenes.layers
        if layers.currentLayer() is not None and layers.currentLayer().id() in layer_ids:
            layers.setLayer(None)

    def _store_changed(self, *_: Any) -> None:
        self._others = None

    def _scene_changed(self) -> None:
        if scene := self._dock.scenes.scene:
            self._dock.options.set_scene(scene.info.sensor, scene.info.gas, scene.pixel_m, scene.units)
            self._dock.winds.set_scene(scene.info.time)
            for tool in self._tools:
                tool.fallback_crs = self._dock.scenes.layers.currentLayer().crs()
        self._others = None
        self._clear()

    def _settings_changed(self, mask_too: bool) -> None:
        if mask_too and self.origin and self.origin.outline:
            from ..algorithms.workflows.plumes.preview import edits_of

            self.origin, self._edits = self.origin.as_origin(), edits_of(self.origin) + self._edits
        self._compute()

    def _undo(self) -> None:
        del self._edits[-1:]
        self._compute()

    def _typed(self) -> None:
        with self._reporting():
            self.pick(*parse_coordinates(self._dock.coordinates.text()))

    def _centre(self) -> None:
        if self.origin and self._dock.scenes.scene:
            self.overlay.centre_on(self.origin, self._dock.scenes.scene.pixel_m)

    def _selected(self, layer: Any) -> None:
        is_plumes = hasattr(layer, "selectedFeatureIds") and layer.fields().indexOf("mask_method") >= 0
        if self._dock.isVisible() and is_plumes and layer.selectedFeatureCount() == 1:
            self._restore(layer, layer.selectedFeatureIds()[0])

    def _visit(self, layer: Any, feature_id: int) -> None:
        self._restore(layer, feature_id)
        self._from_queue = True
        self._centre()

    def _restore(self, layer: Any, feature_id: int) -> None:
        self._clear()
        with self._reporting():
            from .restore import take_up

            self._start(take_up(layer, feature_id, self._dock.scenes, self._dock.options), from_layer=True)

    def _start(self, origin: Plume, from_layer: bool) -> None:
        self._comparison.forget()
        self._dock.winds.set_origin(origin)
        self.origin, self._edits = origin.without(WIND_FIELDS), []
        self._from_layer, self._from_queue = from_layer, False
        self._dock.coordinates.setText("{:.6f}, {:.6f}".format(*origin.origin) if origin.origin else "")
        self._dock.verdicts.note.setText(origin.note or "")
        self._dock.verdicts.report()
        self.overlay.display(origin)
        self._compute()

    def _clear(self) -> None:
        self.origin, self._edits = None, []
        self._dock.coordinates.clear()
        self._failed(_PROMPT)

    def _failed(self, message: str) -> None:
        self._worker.cancel()
        self._comparison.forget()
        self._settle(None)
        self._dock.results.clear(message)

    def _settle(self, preview: Preview | None) -> None:
        self.preview = preview
        self.overlay.display(self.origin, preview)
        self._dock.results.set_busy(False)
        self._dock.undo.setEnabled(bool(self._edits))
        complete = preview and (preview.plume.rate_kg_h is not None or preview.plume.status == "no_plume")
        self._dock.verdicts.allow(*["accepted"] * bool(complete), *["not_quantified", "rejected"] * bool(preview))

    def _compute(self) -> None:
        scene = self._dock.scenes.scene
        if self.origin is None or scene is None:
            self._failed(_PROMPT if scene else "Choose an enhancement raster and its unit first.")
            return
        self.preview = None
        self._dock.verdicts.allow()
        self._dock.results.set_busy(True)
        try:
            from ..algorithms.workflows.plumes.preview import Request, preview
            from ..algorithms.workflows.wind.row_wind import with_wind
            from ..processing_provider.support.rasters import as_shown, shown_of
            from .store import Store

            if self._others is None:
                self._others = list(Store(self._dock.verdicts.store_path).plumes_in(scene.path).values())
        except (PlumeworksError, ImportError) as error:
            self._failed(explain(error))
            return
        origin = with_wind(self.origin, self._dock.winds.wind)
        # Asked anew each time, since the layer's properties may have been changed.
        shown = shown_of(self._dock.scenes.layers.currentLayer())
        request = Request(
            scene.path, origin, as_shown(self._dock.options.settings, shown), tuple(self._edits), self._others
        )
        self._worker.submit(partial(preview, request), partial(self._computed, request), self._failed)

    def _computed(self, request: Request, preview: Preview) -> None:
        self._settle(preview)
        self._dock.results.display(preview)
        self._comparison.update(request)

    def _copy_command(self) -> None:
        if self.preview and self.origin:
            with self._reporting():
                from .command import command_for

                plume = self.preview.plume
                shaped_by_others = self._others != [] and plume.background_ppm_m is not None
                from_origin = not (self.origin.outline or self._edits or shaped_by_others)
                QgsApplication.clipboard().setText(command_for(plume, from_origin, profile_folder()))
                self._dock.verdicts.report("The command is on the clipboard.")
