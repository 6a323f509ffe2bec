"""Previews off the interface thread: the one that is asked for, and the one that will be next."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Callable

from ...algorithms.workflows.plumes.preview import Preview, Request, preview
from ..worker import Worker


class Measurer:
    def __init__(self) -> None:
        self._now, self._ahead = Worker(), Worker()
        self._ready: list[tuple[Request, Preview]] = []

    def measure(self, request: Request, done: Callable[[Preview], None], failed: Callable[[str], None]) -> None:
        """One that was prepared is there at once."""
        if ready := next((result for asked, result in self._ready if asked == request), None):
            self._now.cancel()
            done(ready)
        else:
            self._now.submit(lambda: preview(request), done, failed)

    def prepare(self, requests: Callable[[], Iterable[Request]], done: Callable[[Preview], None]) -> None:
        """`requests` runs on the other thread too. A fault is left for when the item is opened."""

        def keep(ready: list[tuple[Request, Preview]]) -> None:
            self._ready = ready
            done(ready[0][1])

        self._ready = []
        self._ahead.submit(lambda: [(request, preview(request)) for request in requests()], keep, lambda _: None)

    def cancel(self) -> None:
        self._now.cancel()

    def close(self) -> None:
        self._now.close()
        self._ahead.close()
