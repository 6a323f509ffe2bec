"""Where jobs run: in local processes, or on a Dask cluster. Both are `concurrent.futures` executors."""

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

from ...base.errors import InputError

__all__ = ["NoWorkers", "cluster", "local_pool"]

_CONNECT_S = 15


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


@contextmanager
def cluster(address: str) -> Iterator[tuple[Executor, int]]:
    from distributed import Client

    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"The Dask scheduler {address} cannot be reached ({error}). Is it running?") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_S)
        except Exception as error:  # the time-out's class differs between versions
            raise InputError(f"The Dask scheduler {address} has no workers. Start some.") from error
        yield client.get_executor(pure=False), sum(client.nthreads().values())
