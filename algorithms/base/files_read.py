"""The files that a piece of work has read or looked for, so that it neither overwrites nor outlives them."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

__all__ = ["Stamps", "forget_under", "is_current", "looked_for", "note_read", "note_stamps", "tracking", "was_read"]

# For a file its size and times, or None where it is absent. For a pattern, which begins with ?, its matches.
Stamps = dict[str, Any]

_STAMPS: ContextVar[Stamps | None] = ContextVar("stamps", default=None)


def _stamp(name: str) -> Any:
    if name.startswith("?"):
        return sorted(glob.glob(name[1:], recursive=True))
    try:
        status = os.stat(name)
    except (OSError, ValueError):
        return None
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


@contextmanager
def tracking() -> Iterator[Stamps]:
    stamps: Stamps = {}
    token = _STAMPS.set(stamps)
    try:
        yield stamps
    finally:
        _STAMPS.reset(token)


def note_stamps(stamps: Stamps) -> None:
    """Those that other work took. The first stamp of a file holds."""
    if (own := _STAMPS.get()) is not None:
        own.update({name: stamp for name, stamp in stamps.items() if name not in own})


def note_read(*paths: str | Path) -> None:
    """Call this before reading, and for a file that would be read if it were there."""
    if _STAMPS.get() is not None:
        note_stamps({os.path.abspath(path): _stamp(str(path)) for path in paths})


def looked_for(folder: str | Path, pattern: str) -> list[Path]:
    """The matches, in order. A file that comes to match later makes the work out of date."""
    name = f"?{os.path.join(glob.escape(os.path.abspath(folder)), pattern)}"
    note_stamps({name: (matches := _stamp(name))})
    return [Path(match) for match in matches]


def forget_under(folder: str | Path) -> None:
    """A temporary folder's files are not the inputs."""
    stamps = _STAMPS.get() or {}
    for name in [name for name in stamps if name.lstrip("?").startswith((str(folder), glob.escape(str(folder))))]:
        del stamps[name]


def is_current(stamps: Stamps) -> bool:
    return all(_stamp(name) == stamp for name, stamp in stamps.items())


def was_read(paths: Iterable[str | Path]) -> str | None:
    """The input that one of these paths is, however either is spelt."""
    existing = {(stamp[0], stamp[1]): path for path in paths if (stamp := _stamp(str(path)))}
    for name, stamp in (_STAMPS.get() or {}).items() if existing else ():
        path = existing.get((stamp[0], stamp[1])) if stamp and not name.startswith("?") else None
        if path and os.path.exists(name) and os.path.samefile(name, path):
            return name
    return None
