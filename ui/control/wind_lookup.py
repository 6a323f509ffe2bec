"""Winds from files or a service, each looked up once."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Callable

from qgis.PyQt.QtWidgets import QInputDialog

from ...algorithms.base.errors import InputError
from ...algorithms.base.plume import Plume
from ...algorithms.base.wind import Wind
from ...algorithms.formats.weather.wind_source import WindSource
from ...algorithms.workflows.review.scenes import KnownScene
from ...algorithms.workflows.wind.row_wind import wind_of
from ...algorithms.workflows.wind.sampler import WindSampler
from ...processing_provider.support.winds import qgis_network


class WindLookup:
    def __init__(self, source: WindSource) -> None:
        self._source, self._network = source, qgis_network(source)
        self._found: dict[Any, Wind | str] = {}
        self._times: dict[str, str] = {}

    def known(self, origin: Plume, scene: KnownScene) -> Wind | str | None:
        """The wind, why there is none, or None where it has not been asked for."""
        return self._found.get((origin.origin, scene.key))

    def forget_faults(self) -> None:
        self._found = {key: wind for key, wind in list(self._found.items()) if isinstance(wind, Wind)}

    def ask_time(self, origin: Plume, scene: KnownScene, parent: Any) -> None:
        """Once for a scene that has none."""
        if not (scene.time or ":" in (origin.acquired or "") or scene.key in self._times):
            question = "When was the scene taken? (2024-01-30T05:17Z)"
            self._times[scene.key] = ""
            self._times[scene.key] = QInputDialog.getText(parent, "Acquisition time", question)[0]

    def job(self, origin: Plume, scene: KnownScene) -> Callable[[], Wind | str]:
        """To be run on another thread."""

        def look_up() -> Wind | str:
            if (wind := self.known(origin, scene)) is None:
                try:
                    source = replace(self._source, time=self._times.get(scene.key) or None)
                    with WindSampler(source, self._network) as sampler:
                        wind = wind_of(sampler.sampled(origin.as_origin(), scene.info.time))
                except InputError as error:
                    wind = str(error)
                self._found[origin.origin, scene.key] = wind
            return wind

        return look_up
