"""The open item and the work on it, measured again whenever anything changes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...algorithms.base.plume import Plume
from ...algorithms.base.wind import Wind
from ...algorithms.workflows.plumes.preview import Edit, Preview, Request
from ...algorithms.workflows.plumes.settings import Settings
from ...algorithms.workflows.review.items import Item
from ...algorithms.workflows.review.scenes import KnownScene
from ...algorithms.workflows.review.work import Work
from ..canvas.overlay import Overlay
from ..panels.widgets import quietly
from ..review.ledger import Ledger
from ..wiring import Wiring
from .comparison import Comparison
from .measurer import Measurer
from .scene_choice import SceneChoice
from .winds import Winds

if TYPE_CHECKING:
    from ..dock import PlumeworksDock

_PROMPT = "Pick a source on the map, or type its coordinates."


class Workbench(QObject):
    opened = pyqtSignal()  # another item, or none
    measured = pyqtSignal()
    touched = pyqtSignal()  # there is something to remember

    def __init__(
        self, dock: PlumeworksDock, scenes: SceneChoice, ledger: Ledger, overlay: Overlay, wiring: Wiring
    ) -> None:
        super().__init__()
        self._dock, self._scenes, self._ledger, self._overlay = dock, scenes, ledger, overlay
        self._measurer, self._comparison = Measurer(), Comparison(dock.results.compare, wiring.warn)
        self._guarded = wiring.guarded
        self.winds = Winds(dock.winds, ledger.notebook, wiring.guarded(self.compute))
        self.item: Item | None = None
        self.work: Work | None = None
        self.request: Request | None = None
        self.preview: Preview | None = None  # None while it is being computed
        self._start: Work | None = None  # as it is without a draft
        self._earlier: list[Work] = []
        on = wiring.on
        on(dock.undo.clicked, self._undo)
        on(dock.options.changed, self._settings_changed, 1)
        on(dock.options.shared, self._share_settings, 1)
        on(dock.options.refused, wiring.warn, 1)
        on(dock.winds.typed, self.wind_typed)
        on(dock.winds.source_chosen, self.look_up, 1)
        on(dock.winds.share.clicked, self._share_wind)
        on(dock.verdicts.note.textChanged, lambda note: self.describe(note=note.strip() or None), 1)

    @property
    def scene(self) -> KnownScene | None:
        return self._scenes.scene

    @property
    def place(self) -> tuple[float, float] | None:
        return self.work.origin.origin if self.work else None

    @property
    def saved(self) -> Plume | None:
        return self.item.saved if self.item else None

    @property
    def is_queued(self) -> bool:
        return self.item in self._ledger.queue

    def close(self) -> None:
        for worker in (self._measurer, self._comparison, self.winds.worker):
            worker.close()

    def open(self, item: Item | None, work: Work | None = None) -> None:
        """In the scene that is shown. Without `work`, an item comes back as it was left."""
        self.keep_draft()
        self.item, self.work, self._start, self._earlier = item, None, None, []
        self.winds.next_item()
        self._comparison.forget()
        if item and (scene := self.scene):
            if not self.is_queued:
                self._ledger.match(item)
            item.scene, self._start = scene, self._ledger.work_on(item, scene)
            drafted = self._ledger.notebook(scene).with_draft(item, self._start) if self.is_queued else self._start
            self.work = work or drafted
            if saved := item.saved:
                self.work = self.work.describing(source_name=saved.source_name, ipcc_sector=saved.ipcc_sector)
        if scene := self.scene:
            settings = self.work.settings if self.work else self._ledger.notebook(scene).settings_of(scene)
            self._dock.options.put(settings, scene.info.sensor, scene.info.gas, scene.pixel_m)
        elif not self._dock.options.is_early:
            self._dock.options.put(Settings(), None, "ch4", 30)
        with quietly(self._dock.verdicts.note):
            self._dock.verdicts.note.setText((self.work and self.work.origin.note) or "")
        self._dock.results.clear("")
        self._settle(None)
        self.opened.emit()
        self.compute()

    @property
    def unfinished(self) -> Work | None:
        """The work, if it is not as the item would open anyway."""
        return None if self.work == self._start else self.work

    def keep_draft(self) -> None:
        if self.item and self.work and self.is_queued:
            self._ledger.notebook(self.item.scene).set_draft(self.item, self.unfinished)

    def mark_saved(self) -> None:
        self._start = self.work
        self.keep_draft()

    def move(self, lon: float, lat: float) -> None:
        if self.work:
            self._earlier.append(self.work)
            self._change(self.work.moved(lon, lat))

    def edit(self, add: bool, ring: list[tuple[float, float]]) -> None:
        if self.work:
            self._earlier.append(self.work)
            self._change(replace(self.work, edits=(*self.work.edits, Edit(add, [list(point) for point in ring]))))

    def describe(self, **words: str | None) -> None:
        """What changes no number."""
        if self.work:
            self.work = self.work.describing(**words)
            self.touched.emit()

    def wind_typed(self) -> None:
        if self.scene:
            self._wind_changed(self.winds.typed(self.scene, self.work, self.is_queued))

    def look_up(self, source: Any) -> None:
        """It takes the place of the wind that is shown."""
        self.winds.look_up(source)
        if self.scene and source:
            self._ledger.notebook(self.scene).set_wind(self.scene, Wind())
        self._wind_changed(replace(self.work, wind=Wind(), wind_fault=None) if self.work and source else self.work)

    def compute(self) -> None:
        self._scenes.describe()  # the layer's properties may have been changed
        item, work, scene = self.item, self.work, self.scene
        wind = self.winds.display(scene, work) if scene or not self._dock.winds.is_early else Wind()
        self._dock.coordinates.setText("{:.6f}, {:.6f}".format(*self.place) if self.place else "")
        if not (item and work and scene):
            self._failed((item and item.problem) or (_PROMPT if scene else "Choose an enhancement raster first."))
            return
        self.preview, self.request = None, work.request(scene, wind, self._ledger.neighbours(item))
        self._dock.verdicts.allow()
        self._dock.results.set_busy(True)
        self._measurer.measure(self.request, self._guarded(self._computed, 1), self._guarded(self._failed, 1))

    def prepare(self, upcoming: Item) -> None:
        """For either verdict on the open item, whose outline may be its neighbour."""
        if not (upcoming.scene and self.item and self.preview):
            return
        scene, plume = upcoming.scene, self.preview.plume
        work = self._ledger.notebook(scene).with_draft(upcoming, self._ledger.work_on(upcoming, scene))
        accepted = replace(plume, outline=plume.outline and plume.outline.in_lonlat())
        variants = [self._ledger.neighbours(upcoming, (self.item, row)) for row in (accepted, Plume())]
        wind = self.winds.of_scene(scene, work)

        def requests() -> Iterator[Request]:
            for others in variants[: 1 + (variants[0] != variants[1])]:
                yield work.request(scene, wind(), others)

        self._measurer.prepare(requests, partial(self._prepared, upcoming))

    def _prepared(self, item: Item, preview: Preview) -> None:
        item.measured = preview.plume
        self._dock.queue.refresh()

    def _change(self, work: Work | None) -> None:
        self.work = work
        self.compute()
        self.touched.emit()

    def _share_wind(self) -> None:
        if self.scene:
            self._wind_changed(self.winds.share(self.scene, self.work))

    def _wind_changed(self, work: Work | None) -> None:
        for item in self._ledger.queue if work is None or work.wind.wind_speed is None else ():
            item.measured = None if item.scene == self.scene else item.measured
        self._change(work)

    def _settings_changed(self, mask_too: bool) -> None:
        settings = self._dock.options.settings
        if self.work:
            self._change(replace(self.work.remasked() if mask_too else self.work, settings=settings))
        else:
            self._share_settings(False)
        self._dock.options.is_early = self.scene is None

    def _share_settings(self, everywhere: bool) -> None:
        if self.scene:
            self._ledger.notebook(self.scene).set_settings(self.scene, self._dock.options.settings, everywhere)
            self.touched.emit()

    def _undo(self) -> None:
        if not self.work:
            return
        if not self._earlier:
            self._change(self.work.without_last_edit())
            return
        earlier, work = self._earlier.pop(), self.work
        place = earlier.origin.origin
        work = work.moved(*place) if place and place != work.origin.origin else work
        self._change(replace(work, edits=earlier.edits))

    def _computed(self, preview: Preview) -> None:
        self._dock.results.display(preview)
        if self.item and self.request:
            self.item.measured = preview.plume
            self._comparison.update(self.request)
        self._settle(preview)

    def _failed(self, message: str) -> None:
        self._measurer.cancel()
        self._comparison.forget()
        self._dock.results.clear(message)
        self._settle(None)

    def _settle(self, preview: Preview | None) -> None:
        self.preview, work = preview, self.work
        self._overlay.display(work.origin if work else None, preview)
        self._dock.results.set_busy(False)
        drawn = work and work.origin.outline and not work.origin.mask_method
        self._dock.undo.setEnabled(bool(self._earlier or (work and work.edits and not drawn)))
        complete = preview and (preview.plume.rate_kg_h is not None or preview.plume.status == "no_plume")
        self._dock.verdicts.allow(*["accepted"] * bool(complete), *["not_quantified", "rejected"] * bool(preview))
        self.measured.emit()
