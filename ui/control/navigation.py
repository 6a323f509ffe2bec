"""Which item is open: by a click, the queue, a scene, a date, or a selected row."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer

from ...algorithms.base.plume import Plume
from ...algorithms.workflows.review.items import Item
from ...algorithms.workflows.review.matching import distance_m, nearest, same_click_m, same_source_m
from ...algorithms.workflows.review.scenes import KnownScene
from ...algorithms.workflows.review.work import Work
from ..canvas.overlay import Overlay
from ..panels.widgets import quietly
from ..review.ledger import Ledger
from ..wiring import Wiring
from .scene_choice import SceneChoice
from .workbench import Workbench

if TYPE_CHECKING:
    from ..dock import PlumeworksDock

# A detector's origin may lie this far along its plume.
_MOVE_PX = 40


class Navigation:
    def __init__(
        self,
        dock: PlumeworksDock,
        scenes: SceneChoice,
        ledger: Ledger,
        bench: Workbench,
        overlay: Overlay,
        wiring: Wiring,
    ) -> None:
        self._dock, self._scenes, self._ledger, self._bench, self._overlay = dock, scenes, ledger, bench, overlay
        self._queue_id: str | None = None
        self._left: dict[str, tuple[Item, Work | None]] = {}  # work outside the queue, by its scene's path
        # QGIS zooms to a project's first layer a moment after it is added.
        self._centring, self._reloading = (QTimer(dock, singleShot=True, interval=ms) for ms in (100, 50))
        self._watching = Wiring(None)
        project, on = QgsProject.instance(), wiring.on
        on(scenes.chosen, self._scene_chosen)
        on(dock.queue.layers.layerChanged, self.open_queue)
        on(dock.queue.visited, self._visit_another, 1)
        on(dock.queue.arranged, self._remember_queue)
        on(self._centring.timeout, self.centre)
        on(self._reloading.timeout, self.reload)
        on(project.layersAdded, self._reloading.start)
        on(project.layersRemoved, self._reloading.start)

    def visit(self, item: Item, work: Work | None = None, centre: bool = True) -> None:
        self._leave()
        first = not QgsProject.instance().count()
        self._scenes.switch_to(item.scene)
        self._bench.open(item, work)
        self._dock.queue.mark(item)
        self._remember_queue()
        if centre:
            self.centre()
        if first:
            self._centring.start()

    def pick(self, lon: float, lat: float) -> None:
        """Near a known source, that one; else a queued item's better origin; else a new source."""
        self._scenes.look_again()
        scene, item, work, place = self._scenes.scene, self._bench.item, self._bench.work, (lon, lat)
        another = self._dock.another.isChecked()
        self._dock.another.setChecked(False)
        if scene is None:
            self._bench.compute()
            return
        known = nearest(self._ledger.items_in(scene), place, same_click_m(scene))
        apart_m = distance_m(self._bench.place, place)
        if not another and known and not known.is_same(item) and distance_m(known.origin, place) < apart_m:
            self.visit(known, centre=False)
        elif not another and work and (known or apart_m <= self._reach_m(scene)):
            self._bench.move(lon, lat)
        else:
            self.visit(Item(Plume(origin_lon=lon, origin_lat=lat), scene), centre=False)

    def dates(self) -> tuple[list[Item], int]:
        """The open item's site in every scene, and its place among them."""
        item, work = self._bench.item, self._bench.work
        if not (item and work):
            return [], 0
        dates = self._ledger.dates_at(item, work.origin)
        return dates, dates.index(item)

    def step_date(self, by: int) -> None:
        dates, here = self.dates()
        if by and 0 <= here + by < len(dates):
            date = dates[here + by]
            item, work = self._left.get(date.scene.path, (None, None)) if date.scene else (None, None)
            apart_m = distance_m(work.origin.origin if work else item.origin if item else None, date.origin)
            if item and date.scene and date not in self._ledger.queue and apart_m <= same_click_m(date.scene):
                self.visit(item, work, centre=False)
            else:
                self.visit(date, centre=False)

    def select(self, layer: Any) -> None:
        is_plumes = isinstance(layer, QgsVectorLayer) and layer.fields().indexOf("mask_method") >= 0
        chosen = layer.selectedFeatureIds() if is_plumes else []
        if len(chosen) == 1 and (item := self._ledger.item_of_feature(layer, chosen[0])):
            self.visit(item, centre=False)

    def open_queue(self) -> None:
        """Where it was left, or at its first item without a verdict."""
        layer, queue = self._dock.queue.layers.currentLayer(), self._dock.queue
        if (layer and layer.id()) == self._queue_id:
            return
        self._bench.keep_draft()
        left = self._ledger.notebook()["queue"] or {}
        left = left if layer is not None and self._is_layer(layer, left) else {}
        self._close_queue()
        if layer is None:
            self._ledger.notebook()["queue"] = None
            return
        self._queue_id = layer.id()
        for signal in (layer.afterCommitChanges, layer.subsetStringChanged):
            self._watching.on(signal, self._reloading.start)
        self._dock.show_tab("Queue")
        self._ledger.load_queue(layer)
        queue.put(self._ledger.queue, left)
        here = (item for item in queue.model.rows if not item.saved and item.scene and item.scene == self._scenes.scene)
        item = next((item for item in self._ledger.queue if item.key == left.get("item")), None)
        if self._is_of_sites():
            item = item or next(here, None)
        if item := item or queue.next_unreviewed() or queue.neighbour(0):
            self.visit(item)
            queue.table.setFocus()

    def resume(self) -> None:
        left = self._ledger.notebook()["queue"]
        layers = QgsProject.instance().mapLayers().values() if left and self._queue_id is None else ()
        if layer := next((one for one in layers if one.isValid() and self._is_layer(one, left)), None):
            self._dock.queue.layers.setLayer(layer)

    def reload(self) -> None:
        """The project's scenes, or the queue's rows, have changed. The open item keeps its work."""
        layer, item = self._dock.queue.layers.currentLayer(), self._bench.item
        if layer is None or self._queue_id is None:
            return
        self._bench.keep_draft()
        self._ledger.load_queue(layer)
        if self._ledger.queue != self._dock.queue.model.items:
            self._dock.queue.put(self._ledger.queue, self._dock.queue.view)
        self._dock.queue.mark(item)
        if item and item.problem:
            same_row = (one for one in self._ledger.queue if one.feature_id == item.feature_id and one.scene)
            if found := next(same_row, None):
                self.visit(found)

    def put_away(self) -> None:
        """The queue is resumed with the dock."""
        self._leave()
        self._bench.open(None)
        self._close_queue()
        with quietly(self._dock.queue.layers):
            self._dock.queue.layers.setLayer(None)

    def begin_project(self) -> None:
        self.put_away()
        self._left = {}

    def _visit_another(self, item: Item) -> None:
        if item is not self._bench.item:
            self.visit(item)

    def _reach_m(self, scene: KnownScene) -> float:
        return _MOVE_PX * scene.pixel_m if self._bench.is_queued else same_click_m(scene)

    def _is_of_sites(self) -> bool:
        return not any(item.given.scene for item in self._ledger.queue)

    def _is_layer(self, layer: Any, left: Any) -> bool:
        path, bar, rest = left.get("source", "").partition("|")
        return layer.id() == left.get("layer") or layer.source() == self._ledger.notebook().find(path) + bar + rest

    def _remember_queue(self) -> None:
        layer, notebook = self._dock.queue.layers.currentLayer(), self._ledger.notebook()
        if layer is None or self._queue_id is None or not self._bench.is_queued or not self._bench.item:
            return
        # A database's address may hold a password.
        path, bar, rest = layer.source().partition("|") if layer.providerType() == "ogr" else ("", "", "")
        where = {"layer": layer.id(), "source": notebook.link(path) + bar + rest, "item": self._bench.item.key}
        notebook["queue"] = where | self._dock.queue.view
        self._bench.touched.emit()

    def _close_queue(self) -> None:
        self._watching.close()
        self._queue_id = None
        self._ledger.load_queue(None)
        self._dock.queue.put([], {})

    def _leave(self) -> None:
        item, work = self._bench.item, self._bench.work
        if item and item.scene and work and not self._bench.is_queued:
            self._left[item.scene.path] = item, self._bench.unfinished

    def centre(self) -> None:
        if self._bench.work and self._scenes.scene:
            self._overlay.centre_on(
                self._bench.work.origin, self._scenes.scene.pixel_m, self._bench.work.origin.outline
            )

    def _scene_chosen(self) -> None:
        """The same site there if it is queued, else the scene's next item, else what was left in it."""
        scene, item, work = self._scenes.scene, self._bench.item, self._bench.work
        if scene and item and item.scene and work and scene.is_file(item.scene.path):
            self._bench.open(item, work.reading_as(scene))
            return
        self._leave()
        if scene:
            self.reload()
        queued = [one for one in self._ledger.queue if scene and one.scene == scene]
        same = scene and nearest(queued, self._bench.place, same_source_m(scene))
        if found := same or next((one for one in queued if not one.saved), None) or next(iter(queued), None):
            self.visit(found, centre=not same)
        else:
            self._bench.open(*self._left.get(scene.path, (None,)) if scene else (None,))
            self._dock.queue.mark(None)

    def forget(self, layer_ids: list[str]) -> None:
        if self._queue_id in layer_ids:
            self.put_away()
        self._scenes.forget(layer_ids)
