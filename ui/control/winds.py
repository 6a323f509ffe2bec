"""Whose wind it is: the item's own, the scene's, or one that is looked up."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

from ...algorithms.base.wind import Wind
from ...algorithms.formats.weather.wind_source import WindSource
from ...algorithms.workflows.review.scenes import KnownScene
from ...algorithms.workflows.review.work import Work
from ..panels.wind_panel import WindPanel
from ..review.notebook import Notebook
from ..worker import Worker
from .wind_lookup import WindLookup


def _whence(wind: Wind) -> str:
    if wind.wind_source not in ("given", "anemometer"):
        return f" From {wind.wind_source}."
    return " From a mast at the site." * wind.wind_mast


class Winds:
    def __init__(self, panel: WindPanel, notebook: Callable[[KnownScene], Notebook], found: Callable[[], None]) -> None:
        self._panel, self._notebook, self._found = panel, notebook, found
        self.worker = Worker()
        self._lookup: WindLookup | None = None
        self._lending = False  # the open item gave the scene its first wind, and may still correct it

    def look_up(self, source: WindSource | None) -> None:
        self._lookup = WindLookup(source) if source else None

    def next_item(self) -> None:
        self._lending = False
        self.worker.cancel()
        if self._lookup:
            self._lookup.forget_faults()

    def typed(self, scene: KnownScene, work: Work | None, queued: bool) -> Work | None:
        """It is the scene's, unless the item has one of its own, or is queued in a scene that has one."""
        wind, notebook = self._panel.wind, self._notebook(scene)
        has_wind = notebook.wind_of(scene).wind_speed is not None or self._lookup is not None
        own = work is not None and (work.wind.wind_speed is not None or (queued and has_wind and not self._lending))
        if work and (own or wind.wind_source not in ("given", "anemometer")):
            return replace(work, wind=wind, wind_fault=None)
        self._lending = True
        return self.share(scene, work)

    def share(self, scene: KnownScene, work: Work | None) -> Work | None:
        self._notebook(scene).set_wind(scene, self._panel.wind)
        return work and replace(work, wind=Wind(), wind_fault=None)

    def of_scene(self, scene: KnownScene, work: Work) -> Callable[[], Wind]:
        """What an item falls back on, as a job for another thread."""
        typed = self._notebook(scene).wind_of(scene)
        if typed.wind_speed is not None or work.wind.wind_speed is not None or not self._lookup:
            return lambda: typed
        job = self._lookup.job(work.origin, scene)
        return lambda: wind if isinstance(wind := job(), Wind) else typed

    def display(self, scene: KnownScene | None, work: Work | None) -> Wind:
        """Show the wind that holds, and return the one that the item falls back on. A look-up ends in `found`."""
        wind = self._notebook(scene).wind_of(scene) if scene else Wind()
        own, remark = work is not None and work.wind.wind_speed is not None, ""
        if scene and self._lookup and wind.wind_speed is None and not own:
            known = self._looked_up(self._lookup, scene, work)
            wind, remark = (known, "") if isinstance(known, Wind) else (wind, known)
        shown = work.wind_or(wind) if work else wind
        differs = own and wind.wind_speed is not None and shown != wind
        fault = f"⚠ {work.wind_fault}" if work and work.wind_fault else ""
        words = " ".join([fault, "This source's own wind." * differs, remark, _whence(shown)])
        self._panel.put(shown, " ".join(words.split()), differs)
        return wind

    def _looked_up(self, lookup: WindLookup, scene: KnownScene, work: Work | None) -> Wind | str:
        if work is None:
            return "The wind is looked up once you pick a source."
        if (known := lookup.known(work.origin, scene)) is not None:
            return known
        lookup.ask_time(work.origin, scene, self._panel)
        self.worker.submit(lookup.job(work.origin, scene), lambda _: self._found(), self._failed)
        return "Looking the wind up…"

    def _failed(self, message: str) -> None:
        self._panel.put(self._panel.wind, message)
