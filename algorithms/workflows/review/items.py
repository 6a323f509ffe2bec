"""The things to judge: each is a source in a scene."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from pathlib import PureWindowsPath
from typing import Any

from ...base.errors import InputError
from ...base.plume import Plume
from ...base.times import is_same_overpass
from ...formats.stored.links import file_in
from .scenes import KnownScene, scene_of_row

__all__ = ["Item", "in_order_of_time", "is_of_scene", "placed", "scene_for"]

_SAME_SCENE = timedelta(minutes=30)


@dataclass(eq=False)
class Item:
    given: Plume  # its row in a layer, or a click
    scene: KnownScene | None = None
    problem: str | None = None  # why it has no scene
    feature_id: int | None = None
    score: float | None = None
    own_fields: Mapping[str, Any] = field(default_factory=dict)  # the layer's, which go into the record with it
    saved: Plume | None = None  # its row in the record
    measured: Plume | None = None  # as the dock last showed it

    @property
    def key(self) -> str:
        """Names it from one day's work to the next."""
        place = "{:.6f} {:.6f}".format(*self.given.origin) if self.given.origin else f"row {self.feature_id}"
        scene = self.scene.key if self.scene else self.given.scene_key or self.given.acquired
        return self.given.observation_id or f"{scene} {place} {self.given.source_id or ''}".strip()

    def is_same(self, other: Item | None) -> bool:
        ids = [item.saved and item.saved.observation_id for item in (self, other) if item]
        return other is self or (len(ids) == 2 and ids[0] is not None and ids[0] == ids[1])

    @property
    def latest(self) -> Plume:
        return self.saved or self.measured or self.given

    @property
    def origin(self) -> tuple[float, float] | None:
        return (self.saved or self.given).origin

    @property
    def time(self) -> str | None:
        return (self.scene and self.scene.time) or self.given.acquired

    @property
    def site(self) -> str:
        row = self.saved or self.given
        return row.source_name or self.given.source_id or self.given.plume_id


def is_of_scene(row: Plume, scene: KnownScene) -> bool:
    """Without opening any file. A row that names no scene and no time is of every scene."""
    if row.scene_key:
        return row.scene_key == scene.key
    if row.acquired and scene.info.time:
        return is_same_overpass(row.acquired, scene.info.time, _SAME_SCENE)
    if row.scene and not os.path.exists(file_in(row.scene)):
        return PureWindowsPath(row.scene).name == PureWindowsPath(scene.path).name
    return not row.scene or scene.is_file(row.scene)


def scene_for(row: Plume, loaded: Sequence[KnownScene]) -> KnownScene:
    """That of a row which names one. A file that is gone, or is another by now, is looked for among those loaded."""
    try:
        scene = next((one for one in loaded if one.is_file(row.scene)), None) or scene_of_row(row)
        if is_of_scene(row, scene):
            # A copy of the project's folder has copies of its scenes.
            twins = (one for one in loaded if one.key == scene.key and one.is_copy(scene.path))
            return scene if scene in loaded else next(twins, scene)
        problem = "is no longer that of this row"
    except InputError as error:
        problem = f"cannot be opened. {error}" if os.path.exists(file_in(row.scene or "")) else "is not there"
    if found := next((one for one in loaded if is_of_scene(row, one) and row.origin and one.covers(row.origin)), None):
        return found
    raise InputError(f"The scene {row.scene} {problem.rstrip('.')}. Add it to the project from where it is now.")


def _in_scenes(item: Item, loaded: Sequence[KnownScene]) -> Iterator[Item]:
    row = item.given
    if row.origin is None:
        yield replace(item, problem=f"This row has no place. {row.message or row.taken.get('unread', '')}".strip())
    elif row.scene:
        try:
            yield replace(item, scene=scene_for(row, loaded))
        except InputError as error:
            yield replace(item, problem=str(error))
    else:
        covering = list({scene.key: scene for scene in loaded if scene.covers(row.origin)}.values())
        own = [scene for scene in covering if ":" in (row.acquired or "") and scene.time and is_of_scene(row, scene)]
        yield from (replace(item, scene=scene) for scene in own or covering)
        if not covering:
            yield replace(item, problem="No scene of the project covers this place. Add an enhancement raster.")


def in_order_of_time(items: Iterable[Item]) -> list[Item]:
    return sorted(items, key=lambda item: (item.time or "~", item.scene.path if item.scene else "~"))


def placed(items: Sequence[Item], loaded: Sequence[KnownScene]) -> list[Item]:
    """Give each its scene. A site, which has none of its own, is judged in every loaded scene that covers it."""
    found = [one for item in items for one in _in_scenes(item, loaded)]
    return found if len(found) == len(items) else in_order_of_time(found)
