"""The one way out for every file: written beside its place, checked, and only then moved in."""

from __future__ import annotations

import os
import shutil
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ...base.errors import OutputError
from ...base.files_read import was_read

__all__ = ["check_writable", "flush", "move_in", "not_whole", "staged", "write_text"]

_SCRATCH = ".plumeworks-part-"
_ABANDONED_S = 86_400


def _refusal(path: Path, reason: str) -> OutputError:
    return OutputError(f"Cannot write {path}: {reason}. Any earlier file is as it was.")


def not_whole(path: str | Path, detail: object) -> OutputError:
    return _refusal(Path(path), f"it did not read back whole ({detail}), so the disk may be full")


def _refuse_inputs(paths: Sequence[Path]) -> None:
    if name := was_read(paths):
        raise OutputError(f"The output would overwrite {name}, which this run reads. Choose another output path.")


def _scratch_folder(path: Path) -> Path:
    (folder := path.with_name(_SCRATCH + os.urandom(6).hex())).mkdir()
    return folder


def check_writable(path: str | Path) -> None:
    """Refuse a path that cannot be written, before any work is spent on it."""
    path = Path(os.path.realpath(path))
    try:
        if path.is_dir():
            raise _refusal(path, "it is a folder")
        if not path.parent.is_dir():
            raise _refusal(path, "its folder does not exist")
        if path.exists() and not os.access(path, os.W_OK):
            raise _refusal(path, "it is read-only")
        _scratch_folder(path).rmdir()
    except OSError as error:
        raise _refusal(path, error.strerror or str(error)) from error


@contextmanager
def staged(path: str | Path) -> Iterator[Path]:
    """Yield a path of the same name in a folder beside it, which is removed afterwards. A link is followed."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    _refuse_inputs([target])
    try:
        folder = _scratch_folder(target)
        try:
            yield folder / target.name
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        raise _refusal(target, error.strerror or str(error)) from error


def _clear_abandoned(folder: Path) -> None:
    """What runs that were killed have left."""
    for scratch in folder.glob(f"{_SCRATCH}*"):
        with suppress(OSError):
            if all(time.time() - one.stat().st_mtime > _ABANDONED_S for one in (scratch, *scratch.iterdir())):
                shutil.rmtree(scratch)


def flush(file: Path) -> None:
    """Some disks tell only now that they are full."""
    with file.open("rb+") as written:
        os.fsync(written.fileno())


def move_in(scratch: Path, stale: Iterable[str] = ()) -> None:
    """Put a staged file in its place, after any that were written with it. `stale` names sidecars to remove."""
    home = scratch.parent.parent
    files = sorted(scratch.parent.iterdir(), key=scratch.__eq__)
    gone = [home / name for name in stale if not (scratch.parent / name).exists()]
    _refuse_inputs([*(home / file.name for file in files), *gone])
    for file in files:
        flush(file)
        with suppress(OSError):
            shutil.copymode(home / file.name, file)
    for path in gone:
        path.unlink(missing_ok=True)
    for file in files:
        os.replace(file, home / file.name)
    _clear_abandoned(home)


def write_text(path: str | Path, text: str | Iterable[str], stale: Iterable[str] = ()) -> None:
    """As UTF-8, from one text or from its pieces."""
    with staged(path) as scratch:
        pieces = (text[at : at + 2**20] for at in range(0, len(text), 2**20)) if isinstance(text, str) else text
        with scratch.open("wb") as file:
            size = sum(file.write(piece.encode()) for piece in pieces)
        with scratch.open("rb") as file:
            if (found := sum(map(len, iter(lambda: file.read(2**20), b"")))) != size:
                raise not_whole(path, f"{found} of {size} bytes")
        move_in(scratch, stale)
