"""Take turns at a service with every process that shares a folder: one request at a time, and not too often."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ...base.progress import Progress

__all__ = ["turn"]

_POLL_S = 0.05


def _locked(folder: Path, progress: Progress) -> sqlite3.Connection:
    """SQLite's lock works on every platform, and ends with its process. An unwritable folder gives none."""
    while True:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = sqlite3.connect(folder / "turns.lock", timeout=_POLL_S, isolation_level=None)
        except (OSError, sqlite3.Error):
            return sqlite3.connect(":memory:")
        try:
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            if "locked" in str(error):
                lock.close()
                progress(0)
                continue
        return lock


@contextmanager
def turn(folder: Path, progress: Progress) -> Iterator[None]:
    with closing(_locked(folder, progress)):
        yield
