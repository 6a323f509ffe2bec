"""A project's review: its queue, its stores, and what each item is in them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication

from ...algorithms.base.errors import InputError
from ...algorithms.base.plume import Plume
from ...algorithms.formats.stored.links import with_files
from ...algorithms.workflows.review.items import Item, in_order_of_time, scene_for
from ...algorithms.workflows.review.matching import attach, distance_m, nearest, rows_in, same_source_m
from ...algorithms.workflows.review.scenes import KnownScene
from ...algorithms.workflows.review.verdicts import Change, described, known_source, recorded, reviewed
from ...algorithms.workflows.review.work import Work
from ..preferences import preference
from .home import StoreHome, example_folder, layers_of
from .layer_items import items_of, loaded_scenes
from .notebook import Notebook
from .store import Store
from .store_files import kept, show_store

_NEIGHBOURS_PX = 400


def reviewer() -> str:
    return str(preference("reviewer") or QgsApplication.userFullName() or QgsApplication.userLoginName())


def is_example(scene: KnownScene | None) -> bool:
    # Release 1.0.0 kept it one folder up.
    folders = example_folder(), example_folder().parent
    return scene is not None and scene.info.simulated and Path(scene.path).parent in folders


class Ledger:
    def __init__(self, home: StoreHome) -> None:
        self._home = home
        self._example = Notebook(Store(example_folder() / "example_plumes.gpkg"))
        self._notebook = Notebook(Store(home.path))
        self.queue: list[Item] = []

    def notebook(self, scene: KnownScene | None = None) -> Notebook:
        """The example has a store of its own."""
        if self._notebook.store.path != self._home.path:
            self._notebook.store = Store(self._home.path)
        return self._example if is_example(scene) else self._notebook

    def store(self, scene: KnownScene | None = None) -> Store:
        return self.notebook(scene).store

    def flush(self) -> None:
        """A queue of real scenes is the start of a review, and makes its store."""
        self.notebook().flush(create=any(item.scene and not is_example(item.scene) for item in self.queue))
        self._home.settle()

    def relink(self) -> None:
        """Write the paths anew, from where the store now is."""
        if self.store().rows:
            self.store().remember({})
            show_store(self.store().path)

    def load_queue(self, layer: Any) -> None:
        """An item that was there before stays the same object."""
        earlier, self.queue = {(item.feature_id, item.key): item for item in self.queue}, []
        for item in [] if layer is None else items_of(layer, self._scenes()):
            if known := earlier.pop((item.feature_id, item.key), None):
                vars(known).update(vars(item), measured=known.measured)
            self.queue.append(known or item)
        self.match()

    def begin_project(self) -> None:
        self._notebook, self.queue = Notebook(Store(self._home.path)), []

    def match(self, *others: Item) -> None:
        """Bring the queue's items and these up to the store."""
        for example in (False, True):
            if items := [item for item in self.queue if is_example(item.scene) == example]:
                attach(items, (self._example if example else self.notebook()).store.rows)
        for item in others:
            if item.saved and item not in self.queue:
                item.saved = self._row(item.scene, item.saved.observation_id)

    def items_in(self, scene: KnownScene) -> list[Item]:
        """Those of the queue, and one for each other saved row."""
        queued = [item for item in self.queue if item.scene and item.scene.key == scene.key]
        claimed = {item.saved.observation_id for item in queued if item.saved}
        rows = (row for row in rows_in(self.store(scene).rows, scene) if row.observation_id not in claimed)
        return [*queued, *(Item(row, scene, saved=row) for row in rows)]

    def item_of_feature(self, layer: Any, feature_id: int) -> Item | None:
        """A row of any plume layer, as the review knows it."""
        item = next(iter(items_of(layer, self._scenes(), feature_id)), None)
        if item is None or item.scene is None:
            return item
        attach([item], self.store(item.scene).rows)
        twins = (one for one in self.queue if one.key == item.key or item.is_same(one))
        return next(twins, item)

    def item_of_observation(self, scene: KnownScene | None, observation_id: str) -> Item | None:
        queued = (item for item in self.queue if item.saved and item.saved.observation_id == observation_id)
        row = self._row(scene, observation_id)
        return next(queued, None) or next(self._saved_items([row] if row else []), None)

    def neighbours(self, item: Item, assumed: tuple[Item, Plume] | None = None) -> list[Plume]:
        """The outlines of the scene's other plumes. `assumed` is an item with the row that it is about to get."""
        if item.scene is None:
            return []
        others = (one for one in self.items_in(item.scene) if not item.is_same(one))
        rows = (assumed[1] if assumed and one.is_same(assumed[0]) else one.saved or one.given for one in others)
        return [
            Plume(origin_lon=row.origin_lon, origin_lat=row.origin_lat, outline=row.outline)
            for row in rows
            if row.outline
            and row.review != "rejected"
            and distance_m(row.origin, item.origin) < _NEIGHBOURS_PX * item.scene.pixel_m
        ]

    def dates_at(self, item: Item, origin: Plume) -> list[Item]:
        """The item among those of its site in every known scene, in order of time."""
        if item.scene is None or origin.origin is None:
            return [item]
        reach_m, source_id = same_source_m(item.scene), (item.saved or origin).source_id
        near = [row for row in self.store(item.scene).rows if distance_m(row.origin, origin.origin) <= reach_m]
        known = (*(one.scene for one in (*self._saved_items(near), *self.queue)), *self._scenes())
        scenes = {scene.key: scene for scene in known if scene and scene.key != item.scene.key}
        dates = [item]
        for scene in scenes.values():
            if (scene.info.gas, is_example(scene)) != (item.scene.info.gas, is_example(item.scene)):
                continue
            there = self.items_in(scene)
            named = [one for one in there if source_id and (one.saved or one.given).source_id == source_id]
            if found := nearest(named, origin.origin, 10 * reach_m) or nearest(there, origin.origin, reach_m):
                dates.append(found)
            elif scene.covers(origin.origin):
                dates.append(
                    Item(Plume(origin_lon=origin.origin_lon, origin_lat=origin.origin_lat, source_id=source_id), scene)
                )
        return in_order_of_time(dates)

    def work_on(self, item: Item, scene: KnownScene) -> Work:
        """Without any draft. A known source lends its name and sector."""
        work = Work.on(item, scene, self.notebook(scene).settings_of(scene))
        if item.saved or not (known := known_source(work.origin, scene, self.store(scene).rows)):
            return work
        words = {name: getattr(known, name) or getattr(work.origin, name) for name in ("source_name", "ipcc_sector")}
        return work.describing(**words)

    def record(self, item: Item, scene: KnownScene, plume: Plume, verdict: str) -> Plume:
        store = self.store(scene)
        plume = with_files(
            reviewed(replace(plume, scene=scene.path), verdict, reviewer()), partial(kept, store=store.path)
        )
        change = recorded(plume, item, scene, store.rows)
        self._apply(store, change, item)
        return change.rows[0]

    def describe(self, item: Item, saved: Plume) -> None:
        store = self.store(item.scene)
        self._apply(store, described(saved, store.rows, reviewer()), replace(item, own_fields={}))
        self.match(item)

    def undo(self, scene: KnownScene | None) -> None:
        store = self.store(scene)
        store.undo(reviewer())
        if layers_of(store.path):
            show_store(store.path)

    def _apply(self, store: Store, change: Change, item: Item) -> None:
        store.apply(change, item.own_fields)
        self._home.settle()
        item.saved = change.rows[0]
        self.match()
        show_store(store.path)

    def _scenes(self) -> list[KnownScene]:
        """The example counts only where it is alone."""
        scenes = list(loaded_scenes().values())
        return [scene for scene in scenes if not is_example(scene)] or scenes

    def _row(self, scene: KnownScene | None, observation_id: str | None) -> Plume | None:
        return next((row for row in self.store(scene).rows if row.observation_id == observation_id), None)

    def _saved_items(self, rows: list[Plume]) -> Iterator[Item]:
        """Of those whose scene can be found."""
        scenes = self._scenes()
        for row in rows:
            with suppress(InputError):
                yield Item(row, scene_for(row, scenes), saved=row)
