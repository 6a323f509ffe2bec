"""Where jobs run: in local processes, or on a Dask cluster. Both are `concurrent.futures` executors."""

from __future__ import annotations

import importlib
import math
import multiprocessing
import os
import sys
import threading
import time
import types
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Callable

from ...base.errors import InputError

__all__ = ["NoWorkers", "cluster", "local_pool"]

_CONNECT_S = 15
_ASK_EVERY_S = 0.5
_LEAST_AHEAD = 32
_MAX_ON_WINDOWS = 61


class NoWorkers(Exception):
    """No process can be started here."""


def _python() -> str:
    """The interpreter. Inside QGIS, sys.executable is QGIS itself, or whichever Python is first on the PATH."""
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


def _ready() -> None:
    """A worker that can run this has the package and its dependencies."""
    importlib.import_module(".job", __package__)


def _follow_parent() -> None:
    """End this worker when the run is killed; it would otherwise wait for work forever."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def local_pool(workers: int) -> Iterator[tuple[Executor, int]]:
    """Yield the executor and its size. The workers are spawned, since forking Qt's threads is unsafe."""
    workers = min(workers, _MAX_ON_WINDOWS) if sys.platform == "win32" else workers
    context = multiprocessing.get_context("spawn")
    context.set_executable(_python())
    before = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, context, _follow_parent)
    # Hidden while the workers start, or each would run the user's script again.
    main, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
    try:
        greetings = [pool.submit(_ready) for _ in range(workers)]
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


class _Capacity:
    """How many jobs a cluster should hold now. With no workers it still holds some, or an adaptive one gets none."""

    def __init__(self, client: Any, address: str, patience_s: float, say: Callable[[str], None]) -> None:
        self._client, self._address, self._patience_s, self._say = client, address, patience_s, say
        self._threads, self._asked_s, self._staffed_s, self._told = 0, -math.inf, time.monotonic(), False

    def __call__(self) -> int:
        if (now := time.monotonic()) - self._asked_s > _ASK_EVERY_S:
            self._asked_s = now
            self._count(now)
        return max(4 * self._threads, _LEAST_AHEAD)

    def _count(self, now: float) -> None:
        try:
            self._threads = sum(self._client.nthreads().values())
        except Exception as error:  # its class differs between versions
            raise InputError(f"The Dask scheduler {self._address} is gone ({error}). Run again to resume.") from error
        words = f"The Dask scheduler {self._address} has no workers."
        if self._threads:
            self._staffed_s, self._told = now, False
        elif now - self._staffed_s > self._patience_s:
            raise InputError(f"{words} Start some, or raise WORKER_WAIT, and run again to resume.")
        elif not self._told:
            self._told = True
            self._say(f"{words} Waiting up to {self._patience_s:g} s for some.")


@contextmanager
def cluster(
    address: str, patience_s: float, say: Callable[[str], None]
) -> Iterator[tuple[Executor, Callable[[], int]]]:
    """Yield the executor, and a function for how many jobs to keep in it."""
    from distributed import Client

    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"The Dask scheduler {address} cannot be reached ({error}). Is it running?") from error
    with client:
        yield client.get_executor(pure=False), _Capacity(client, address, patience_s, say)
