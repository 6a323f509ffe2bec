"""Spread array work over the cores."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any, Callable, TypeVar

from .progress import Progress, silent

__all__ = ["core_count", "one_blas_thread", "run_threaded"]

T = TypeVar("T")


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
