"""Write beside the target, then rename, so that a failure leaves any earlier file as it was."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...base.errors import OutputError

__all__ = ["atomic_path", "check_writable", "write_text"]


def _scratch(path: Path) -> Path:
    return path.with_name(f".{os.urandom(6).hex()}.part{path.suffix}")


def _refusal(path: Path, reason: str) -> OutputError:
    return OutputError(f"Cannot write {path}: {reason}. Choose another output path.")


def check_writable(path: str | Path) -> None:
    """Refuse a path that cannot be written, before any work is spent on it."""
    path = Path(path)
    try:
        if path.is_dir():
            raise _refusal(path, "it is a folder")
        if not path.parent.is_dir():
            raise _refusal(path, "its folder does not exist")
        if path.exists() and not os.access(path, os.W_OK):
            raise _refusal(path, "it is read-only")
        probe = _scratch(path)
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from error


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` if the block succeeds."""
    path = Path(path)
    check_writable(path)
    scratch = _scratch(path)
    try:
        yield scratch
        os.replace(scratch, path)
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from error
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: str | Path, text: str) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(text.encode("utf-8"))
