"""Spread array work over the cores."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from typing import Any, Callable, TypeVar

from .progress import Progress, silent

__all__ = ["ahead", "core_count", "one_blas_thread", "run_threaded"]

T = TypeVar("T")
R = TypeVar("R")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_dask_task() -> bool:
    state = getattr(sys.modules.get("distributed.utils"), "thread_state", None)
    return hasattr(state, "key")


@cache
def _blas_libraries(with_scipy: bool) -> Any:
    """The search is slow and swallows a Ctrl-C, so it is made only again once scipy has brought its own BLAS."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def one_blas_thread() -> AbstractContextManager[Any]:
    """On small matrices BLAS's own threads only get in the way of ours. Without threadpoolctl it is slower."""
    # Its search for libraries deadlocks while another job's thread loads one. Dask limits BLAS itself.
    if _in_dask_task():
        return nullcontext()
    try:
        return _blas_libraries("scipy.linalg" in sys.modules).limit(limits=1)
    except ImportError:
        return nullcontext()


def run_threaded(
    work: Callable[[T], None], items: Sequence[T], threads: int | None = None, progress: Progress = silent
) -> None:
    with one_blas_thread():
        pool = ThreadPoolExecutor(threads or core_count())
        try:
            for done, _ in enumerate(pool.map(work, items), 1):
                progress(done / len(items))
        finally:
            pool.shutdown(cancel_futures=True)


@contextmanager
def ahead(work: Callable[[T], R], items: Iterable[T]) -> Iterator[Iterator[R]]:
    """Each item's result, while one other thread makes the next. That thread has ended when the block does."""

    def results() -> Iterator[R]:
        waiting = []
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > 1:
                yield waiting.pop(0).result()
        yield from (last.result() for last in waiting)

    with ThreadPoolExecutor(1) as pool:
        yield results()
