"""The published methods beside the rate, computed again only when their inputs change."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Callable

from ..worker import Worker

if TYPE_CHECKING:
    from ...algorithms.base.plume import Plume
    from ...algorithms.workflows.plumes.preview import Request


class Comparison:
    def __init__(self, show: Callable[[dict[str, Plume]], None], warn: Callable[[str], None]) -> None:
        self._show, self._warn = show, warn
        # Its own thread, so that it never holds up the next rate.
        self._worker = Worker()
        self._request: Request | None = None
        self._by_method: dict[str, Plume] = {}

    def update(self, request: Request) -> None:
        from ...algorithms.workflows.plumes.preview import as_published, compare_methods

        request = as_published(request)
        if request != self._request:
            self.forget()
            self._request = request
            if request.origin.wind_m_s is not None:
                self._worker.submit(partial(compare_methods, request), self._computed, self._failed)
        self._show(self._by_method)

    def forget(self) -> None:
        self._worker.cancel()
        self._request, self._by_method = None, {}

    def close(self) -> None:
        self._worker.close()

    def _computed(self, by_method: dict[str, Plume]) -> None:
        self._by_method = by_method
        self._show(by_method)

    def _failed(self, message: str) -> None:
        self.forget()
        self._warn(message)
