"""Work off the interface thread, where only the latest request counts."""

from __future__ import annotations

import threading
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..algorithms.base.error_messages import explain


class Worker(QObject):
    """Callbacks run on the interface thread, and never for a request that another has replaced."""

    _finished = pyqtSignal(int, object, object)

    def __init__(self) -> None:
        super().__init__()
        self._pool: Any = None
        self._lock, self._latest = threading.Lock(), 0
        self._finished.connect(self._deliver)

    def submit(self, job: Callable[[], Any], done: Callable[[Any], None], failed: Callable[[str], None]) -> None:
        from concurrent.futures import ThreadPoolExecutor  # not at QGIS's start, which it would slow

        self.cancel()
        self._pool = self._pool or ThreadPoolExecutor(1)
        self._pool.submit(self._run, self._latest, job, done, failed)

    def cancel(self) -> None:
        with self._lock:
            self._latest += 1

    def close(self) -> None:
        self.cancel()
        if self._pool:
            self._pool.shutdown(wait=False)

    def _run(
        self, number: int, job: Callable[[], Any], done: Callable[[Any], None], failed: Callable[[str], None]
    ) -> None:
        if number != self._latest:
            return
        try:
            outcome = done, job()
        except Exception as error:
            outcome = failed, explain(error)
        # Under the lock, so that nothing is emitted once the plugin has begun to unload.
        with self._lock:
            if number == self._latest:
                self._finished.emit(number, *outcome)

    def _deliver(self, number: int, callback: Callable[[Any], None], value: Any) -> None:
        if number == self._latest:
            callback(value)
