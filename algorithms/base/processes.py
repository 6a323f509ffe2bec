"""Worker processes on this computer, which start from inside QGIS too."""

from __future__ import annotations

import importlib
import multiprocessing
import os
import sys
import threading
import types
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from . import own_packages

__all__ = ["NoWorkers", "interpreter", "local_pool"]

_MAX_ON_WINDOWS = 61


class NoWorkers(Exception):
    """No process can be started here."""


def interpreter() -> str:
    """Inside QGIS, sys.executable is QGIS itself, or whichever Python is first on the PATH."""
    program, prefix = Path(sys.executable or "qgis"), Path(sys.exec_prefix)
    folders = [prefix / "bin", prefix / "Scripts", prefix]
    if program.parent in folders and program.name.lower().startswith("python"):
        return str(program)
    names = ("pythonw.exe", f"python3.{sys.version_info.minor}", "python3", "python")
    beside = [] if program.name.lower().startswith("python") else [program.parent, program.parent / "bin"]
    for path in (folder / name for folder in folders + beside for name in names):
        if path.is_file():
            return str(path)
    raise NoWorkers


def _ready(module: str) -> None:
    """A worker that can run this has the package and its dependencies."""
    importlib.import_module(module)


def _begin(package_folders: list[str]) -> None:
    own_packages.use(package_folders)
    _follow_parent()


def _follow_parent() -> None:
    """End this worker when the run is killed; it would otherwise wait for work forever."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def local_pool(workers: int, module: str) -> Iterator[tuple[Executor, int]]:
    """Yield the executor and its size, once `module` is loaded. Forking Qt's threads is unsafe, so they are spawned."""
    workers = min(workers, _MAX_ON_WINDOWS) if sys.platform == "win32" else workers
    context = multiprocessing.get_context("spawn")
    context.set_executable(interpreter())
    before = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, context, _begin, (own_packages.folders_in_use(),))
    # Hidden while the workers start, or each would run the user's script again.
    main, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
    try:
        greetings = [pool.submit(_ready, module) for _ in range(workers)]
    finally:
        sys.modules["__main__"] = main
    processes = set(multiprocessing.active_children()) - before
    try:
        if greetings[0].exception():
            raise NoWorkers
        yield pool, workers
    except BaseException:
        for process in processes:
            process.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
