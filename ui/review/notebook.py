"""What a review remembers beside its verdicts: the queue, unfinished work, and each scene's wind and settings."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

from ...algorithms.base.errors import InputError
from ...algorithms.base.methods import METHODS, suggested_method
from ...algorithms.base.wind import Wind
from ...algorithms.formats.stored.links import found_from, linked_from
from ...algorithms.workflows.plumes.settings import Settings
from ...algorithms.workflows.review.items import Item
from ...algorithms.workflows.review.scenes import KnownScene
from ...algorithms.workflows.review.work import Work, changed_options, with_options
from ..preferences import preference
from .home import is_draft
from .store import Store

_FILES = ("calibration", "pod_model")


class Notebook:
    """Entries wait in memory until they are flushed, so that a look at a scene leaves no file."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._waiting: dict[str, Any] = {}

    def __getitem__(self, name: str) -> Any:
        return self._waiting[name] if name in self._waiting else self.store.state.get(name)

    def __setitem__(self, name: str, value: Any) -> None:
        if (value := json.loads(json.dumps(value))) != self[name]:
            self._waiting[name] = value

    def flush(self, create: bool = False) -> None:
        if self._waiting and (create or self.store.path.exists()):
            self.store.remember(self._waiting)
            self._waiting = {}

    def wind_of(self, scene: KnownScene) -> Wind:
        return with_options(Wind(), self[f"wind {scene.key}"] or {})

    def set_wind(self, scene: KnownScene, wind: Wind) -> None:
        self[f"wind {scene.key}"] = changed_options(wind) or None

    def settings_of(self, scene: KnownScene) -> Settings:
        """The scene's, else the project's, else the usual ones for its sensor."""
        method = preference("method") if preference("method") in METHODS else suggested_method(scene.info.sensor)
        chosen = next((one for one in (self[f"settings {scene.key}"], self["settings"]) if one is not None), None)
        usual = Settings(units=scene.reading.units, method=method)
        return usual if chosen is None else with_options(replace(usual, method="auto"), self._found(chosen))

    def set_settings(self, scene: KnownScene, settings: Settings, everywhere: bool = False) -> None:
        """How a raster is read is never passed on."""
        values = self._linked(changed_options(replace(settings, **Settings().of("read"))))
        if everywhere:
            for name in [name for name in (*self.store.state, *self._waiting) if name.startswith("settings ")]:
                self[name] = None
        self["settings" if everywhere else f"settings {scene.key}"] = values

    def with_draft(self, item: Item, work: Work) -> Work:
        draft = self[f"draft {item.key}"]
        try:
            return work.with_draft(draft | {"settings": self._found(draft["settings"])}) if draft else work
        except InputError:
            return work

    def set_draft(self, item: Item, work: Work | None) -> None:
        draft = work and work.as_draft()
        self[f"draft {item.key}"] = draft and draft | {"settings": self._linked(draft["settings"])}

    def link(self, path: str) -> str:
        return path if is_draft(self.store.path) else linked_from(path, self.store.path.parent)

    def find(self, link: str) -> str:
        return found_from(link, self.store.path.parent)

    def _linked(self, settings: dict[str, Any]) -> dict[str, Any]:
        return settings | {name: self.link(settings[name]) for name in _FILES if name in settings}

    def _found(self, settings: dict[str, Any]) -> dict[str, Any]:
        return settings | {name: self.find(settings[name]) for name in _FILES if name in settings}
