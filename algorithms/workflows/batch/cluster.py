"""A Dask cluster as a `concurrent.futures` executor."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any, Callable

from ...base.errors import InputError

__all__ = ["cluster"]

_CONNECT_S = 15
_ASK_EVERY_S = 0.5
_LEAST_AHEAD = 32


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
