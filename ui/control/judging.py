"""Verdicts, their undoing, and the store that they go to."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QFileDialog

from ...algorithms.base.field_labels import VERDICT_LABELS
from ...algorithms.base.plume import Plume
from ...algorithms.workflows.review.matching import distance_m
from ...algorithms.workflows.review.work import WORDS
from ..command import command_for
from ..preferences import profile_folder
from ..review.assets import nearest_asset
from ..review.home import StoreHome, is_draft
from ..review.ledger import Ledger
from ..review.store import Store
from ..review.store_files import move_store
from ..wiring import Wiring
from .navigation import Navigation
from .scene_choice import SceneChoice
from .workbench import Workbench

if TYPE_CHECKING:
    from ..dock import PlumeworksDock


def _differs(shown: Plume, saved: Plume) -> bool:
    numbers = ["pixels", "wind_m_s", "wind_from_deg", *["rate_kg_h", "rate_sd_kg_h"] * (saved.review == "accepted")]
    pairs = ((getattr(shown, name) or 0, getattr(saved, name) or 0) for name in numbers)
    moved = distance_m(shown.origin, saved.origin) > 0.5
    return moved or shown.note != saved.note or any(abs(new - old) > 1e-4 * abs(old) for new, old in pairs)


class Judging:
    def __init__(
        self,
        dock: PlumeworksDock,
        scenes: SceneChoice,
        ledger: Ledger,
        bench: Workbench,
        navigation: Navigation,
        home: StoreHome,
        wiring: Wiring,
    ) -> None:
        self._dock, self._scenes, self._ledger, self._bench = dock, scenes, ledger, bench
        self._navigation, self._home = navigation, home
        on, verdicts = wiring.on, dock.verdicts
        on(verdicts.decided, self.decide, 1)
        on(verdicts.undo.clicked, self.undo)
        on(verdicts.choose.clicked, self._ask_for_store)
        on(verdicts.copy.clicked, self._copy_command)
        on(dock.site.described, self._described)
        on(bench.opened, self.display_store)
        on(bench.measured, self._display_item)
        on(bench.touched, self._display_item)

    def decide(self, verdict: str) -> None:
        """Save what is shown, and go on in the queue."""
        item, scene = self._bench.item, self._scenes.scene
        self._bench.describe(**self._dock.site.description)
        if not (item and scene and (plume := self._shown()) and self._dock.verdicts.allows(verdict)):
            return
        if (assets := self._dock.site.assets.currentLayer()) is not None and plume.origin:
            name, distance = nearest_asset(assets, *plume.origin)
            plume = replace(plume, nearest_asset=name, asset_dist_m=distance)
        saved = self._ledger.record(item, scene, plume, verdict)
        self._bench.mark_saved()
        if not scene.is_file(saved.scene):
            self._follow_files()
        if self._bench.is_queued and (upcoming := self._dock.queue.neighbour(1)):
            self._navigation.visit(upcoming)
        else:
            self._bench.describe(**{name: getattr(saved, name) for name in WORDS})
            self._bench.opened.emit()
            self._bench.measured.emit()
        self._ledger.flush()
        self.display_store(f"{VERDICT_LABELS[verdict]}: {saved.source_name or saved.plume_id}")

    def undo(self) -> None:
        """Go back to the item. If that was its first verdict, its work is still there."""
        scene, open_item = self._scenes.scene, self._bench.item
        if (step := self._ledger.store(scene).last_step) is None:
            return
        item = self._ledger.item_of_observation(scene, step["observation_id"])
        work = self._ledger.work_on(item, item.scene) if item and item.scene else None
        self._ledger.undo(scene)
        self._ledger.match(*filter(None, [item, open_item]))
        if item:
            if item.given.observation_id and not item.saved:
                item.given = item.given.as_origin().without(["source_id"])
            self._ledger.notebook(scene).set_draft(item, None)
            self._navigation.visit(item, self._ledger.work_on(item, item.scene) if item.saved and item.scene else work)
        self._dock.queue.refresh()
        self.display_store(f"Undone: {step['plume_id']}")

    def choose_store(self, path: str) -> None:
        """The verdicts of an unsaved project go along to a new file."""
        target, old = Path(path if path.lower().endswith(".gpkg") else f"{path}.gpkg"), self._home.path
        Store(target).check()
        self._ledger.flush()
        if is_draft(old) and old.exists() and not target.exists():
            move_store(old, target)
        self._home.choose(target)
        self.store_moved()

    def store_moved(self) -> None:
        self._ledger.relink()
        self._follow_files()
        self._ledger.match(*filter(None, [self._bench.item]))
        self._dock.queue.refresh()
        self.display_store()
        self._display_item()

    def display_store(self, news: str = "") -> None:
        store = self._ledger.store(self._scenes.scene)
        where = "In your profile until the project is saved" if is_draft(store.path) else f"Saves to {store.path.name}"
        self._dock.verdicts.put_store(news or where, str(store.path), bool(store.rows), store.last_step is not None)

    def _follow_files(self) -> None:
        """A scene's layer has been pointed at its lasting copy."""
        self._scenes.describe()
        if self._bench.item and self._scenes.scene:
            self._bench.item.scene = self._scenes.scene
        self._navigation.reload()

    def _shown(self) -> Plume | None:
        preview, work = self._bench.preview, self._bench.work
        words: dict[str, Any] = {name: getattr(work.origin, name) for name in WORDS} if work else {}
        return replace(preview.plume, **words) if preview else None

    def _display_item(self) -> None:
        saved, shown = self._bench.saved, self._shown()
        self._dock.results.put_verdict(saved, bool(saved and shown and _differs(shown, saved)))
        self._dock.queue.refresh()

    def _described(self) -> None:
        """A saved source takes its new name at once."""
        item, words = self._bench.item, self._dock.site.description
        self._bench.describe(**words)
        if item and item.saved and replace(item.saved, **words) != item.saved:
            self._ledger.describe(item, replace(item.saved, **words))
            self._bench.measured.emit()
            self.display_store()

    def _ask_for_store(self) -> None:
        keep = QFileDialog.Option.DontConfirmOverwrite  # verdicts are added; nothing is overwritten
        start = self._home.path.name if is_draft(self._home.path) else str(self._home.path)
        path, _ = QFileDialog.getSaveFileName(
            self._dock, "Save verdicts to", start, "GeoPackage (*.gpkg)", options=keep
        )
        if path:
            self.choose_store(path)

    def _copy_command(self) -> None:
        if (preview := self._bench.preview) and (request := self._bench.request):
            shaped_by_others = bool(request.others) and preview.plume.background_ppm_m is not None
            from_origin = not (request.origin.outline or request.edits or shaped_by_others)
            QgsApplication.clipboard().setText(command_for(preview.plume, from_origin, profile_folder()))
            self._dock.verdicts.say("The command is on the clipboard.")
