"""The parts of the dock at work, put together."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer

from ...algorithms.workflows.review.matching import nearest, same_click_m
from ..canvas.basemaps import add_albedo
from ..canvas.map_tools import DrawTool, PickTool
from ..canvas.overlay import Overlay
from ..canvas.solo import show_all_rows
from ..coordinates import parse_coordinates
from ..preferences import preference, remember
from ..review.home import StoreHome
from ..review.layer_items import BACKDROP
from ..review.ledger import Ledger
from ..review.store_files import move_store
from ..wiring import Wiring
from . import example
from .dialogs import Dialogs
from .evidence import Evidence
from .judging import Judging
from .keys import Keys
from .navigation import Navigation
from .scene_choice import SceneChoice
from .workbench import Workbench

if TYPE_CHECKING:
    from ..dock import PlumeworksDock


class Desk:
    def __init__(self, dock: PlumeworksDock, iface: Any, wiring: Wiring, home: StoreHome) -> None:
        self._dock, self._iface, self._wiring, self._home = dock, iface, wiring, home
        self._canvas = canvas = iface.mapCanvas()
        self.ledger, self.overlay, self.scenes = Ledger(home), Overlay(canvas), SceneChoice(dock.scenes, iface, wiring)
        # Connected first: what was set while there was no scene is for the one that comes.
        wiring.on(self.scenes.chosen, self._adopt_early_choices)
        self.bench = Workbench(dock, self.scenes, self.ledger, self.overlay, wiring)
        self.navigation = Navigation(dock, self.scenes, self.ledger, self.bench, self.overlay, wiring)
        self.judging = Judging(dock, self.scenes, self.ledger, self.bench, self.navigation, home, wiring)
        self.evidence = Evidence(dock, canvas, self.scenes, self.ledger, self.bench, self.navigation, wiring)
        self.dialogs = Dialogs(dock, self.scenes, self.ledger, self.bench, wiring)
        self._tools = (
            PickTool(canvas, dock.pick),
            DrawTool(canvas, dock.add, "#00c853"),
            DrawTool(canvas, dock.cut, "red"),
        )
        self._keys = self._make_keys()
        self._remembering, self._waking, self._styled = (
            QTimer(dock, singleShot=True, interval=ms) for ms in (300, 0, 0)
        )
        self._awake = False
        self._connect()

    def _connect(self) -> None:
        dock, canvas, bench, on = self._dock, self._canvas, self.bench, self._wiring.on
        on(self._tools[0].picked, self.navigation.pick, 2)
        on(self._tools[1].drawn, partial(bench.edit, True), 1)
        on(self._tools[2].drawn, partial(bench.edit, False), 1)
        on(dock.closed, self._put_away)
        on(bench.opened, self._opened)
        on(bench.measured, self._prepare_next)
        on(bench.touched, self._remembering.start)
        on(self._remembering.timeout, self._remember)
        on(self._waking.timeout, self.wake, when=dock.isVisible)
        on(self._iface.currentLayerChanged, self.scenes.follow, 1, lambda: self._awake)
        on(canvas.selectionChanged, self.navigation.select, 1, lambda: self._awake)
        on(canvas.destinationCrsChanged, self.overlay.redraw)
        on(canvas.scaleChanged, self.overlay.redraw)
        on(QgsProject.instance().legendLayersAdded, self._styled.start)
        for part in (self.evidence, self.navigation):
            on(QgsProject.instance().layersWillBeRemoved["QStringList"], part.forget, 1)
        on(self._styled.timeout, self.evidence.show_scene, when=lambda: self._awake)
        for box, name in ((dock.ring, "show_ring"), (dock.probability, "show_probability")):
            on(box.toggled, partial(self._show, name), 1)
            box.setChecked(preference(name))
        if dock.pick.isChecked():
            canvas.setMapTool(self._tools[0])

    def _make_keys(self) -> Keys:
        dock, queue, decide = self._dock, self._dock.queue, self.judging.decide
        actions = {
            "A": partial(decide, "accepted"),
            "Q": partial(decide, "not_quantified"),
            "R": partial(decide, "rejected"),
            "U": self.judging.undo,
            "C": dock.verdicts.note.setFocus,
            "N": partial(queue.step, 1),
            "P": partial(queue.step, -1),
            "J": queue.jump,
            "E": partial(self.navigation.step_date, -1),
            "L": partial(self.navigation.step_date, 1),
            "F": self.evidence.views.flick,
        }
        editors = dock.verdicts.note, dock.coordinates, dock.site.name, queue.words, *dock.winds.boxes
        keys = Keys(dock, self._canvas, {key: self._wiring.guarded(action) for key, action in actions.items()}, editors)
        self._wiring.on(dock.verdicts.decided, keys.take_focus)
        return keys

    def wake(self) -> None:
        """Take up the project's review, or else its active layer."""
        if self._awake:
            return
        self._awake = True
        if self._home.is_lost:
            self._wiring.warn(f"This project's verdicts were in {self._home.path}, which is gone. Choose their file.")
        self.scenes.look_again()
        self.navigation.open_queue()
        self.navigation.resume()
        self.evidence.resume()
        if self.scenes.scene is None and self.bench.item is None:
            self.scenes.follow(self._iface.activeLayer())
        if self.bench.item is None:
            self.bench.open(None)
        self.judging.display_store()

    def begin_project(self) -> None:
        self._awake = False
        self._remembering.stop()
        self.scenes.switch_to(None)
        self.navigation.begin_project()
        self.ledger.begin_project()
        self.bench.look_up(None)
        self._waking.start()

    def before_saving(self, document: Any) -> None:
        self.evidence.views.leave_out_of(document)
        self._remember()
        if place := self._home.place_for_draft():
            move_store(self._home.path, place)
            self._home.choose(place)
            self.judging.store_moved()

    def open_example(self) -> None:
        self.wake()
        item, project = example.example_item(), QgsProject.instance()
        if (scene := item.scene) is None:
            return
        self.ledger.notebook(scene).set_wind(scene, example.WIND)
        self.navigation.visit(nearest(self.ledger.items_in(scene), item.origin, same_click_m(scene)) or item)
        if not project.crs().isValid():
            project.setCrs(self.scenes.layer.crs())
        if not any(layer.customProperty(BACKDROP) == scene.key for layer in project.mapLayers().values()):
            add_albedo(scene, self.scenes.layer.crs())

    def go_to_typed(self) -> None:
        text = self._dock.coordinates.text()
        self.wake()
        scene = self.scenes.scene
        self.navigation.pick(*parse_coordinates(text, scene.covers if scene else bool))
        self.navigation.centre()

    def close(self) -> None:
        with self._wiring.reporting():
            self._put_away()
        for part in (self.bench, self.evidence.worker, self._keys):
            part.close()
        for tool in self._tools:
            tool.deleteLater()

    def _put_away(self) -> None:
        self._awake = False
        for control in (self._dock.pick, self._dock.add, self._dock.cut):
            control.setChecked(False)
        self._remember()
        self.evidence.views.reset()
        self.navigation.put_away()
        self.overlay.display(None)
        show_all_rows(self._canvas)

    def _adopt_early_choices(self) -> None:
        scene, dock = self.scenes.scene, self._dock
        if scene and dock.winds.is_early:
            self.ledger.notebook(scene).set_wind(scene, dock.winds.wind)
        if scene and dock.options.is_early:
            self.ledger.notebook(scene).set_settings(scene, dock.options.settings)

    def _opened(self) -> None:
        self._keys.enable(self.bench.item is not None)
        for tool in self._tools if self.scenes.layer else ():
            tool.fallback_crs = self.scenes.layer.crs()

    def _prepare_next(self) -> None:
        if self.bench.is_queued and (upcoming := self._dock.queue.neighbour(1)):
            self.bench.prepare(upcoming)

    def _remember(self) -> None:
        self.bench.keep_draft()
        self.ledger.flush()

    def _show(self, name: str, on: bool) -> None:
        remember(name, on)
        setattr(self.overlay, name, on)
        self.overlay.redraw()
