"""Apply a step to each row: here, or on all cores where there are many."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Callable

from ...base.errors import InputError
from ...base.plume import Plume
from ...base.processes import NoWorkers, local_pool
from ...base.progress import Progress, silent
from ...base.threads import core_count, one_blas_thread

__all__ = ["Each", "each", "require_one", "spread_over_cores"]

Step = Callable[[Plume], Plume]
Each = Callable[[Sequence[Plume], Step, Progress], list[Plume]]

# A process takes about as long to start as this many rows take.
_ROWS_PER_WORKER = 75
_SHARES_PER_WORKER = 4


def each(plumes: Sequence[Plume], step: Step, progress: Progress = silent) -> list[Plume]:
    """One that cannot be done fails alone, with the reason, and stays failed. A rejected one is left as it is."""
    results = []
    for done, plume in enumerate(plumes):
        progress(done / len(plumes))
        try:
            results.append(plume if plume.status == "failed" or plume.review == "rejected" else step(plume))
        except InputError as error:
            results.append(plume.failed(str(error)))
    return results


def require_one(plumes: Sequence[Plume]) -> None:
    """Where every row failed, the input as a whole is at fault."""
    if plumes and all(plume.status == "failed" for plume in plumes):
        raise InputError(plumes[0].message)


def _share(plumes: Sequence[Plume], step: Step) -> list[Plume]:
    with one_blas_thread():
        return each(plumes, step)


def _each_in(pool: Executor, shares: int, plumes: Sequence[Plume], step: Step, progress: Progress) -> list[Plume]:
    size = -(-len(plumes) // shares)
    try:
        futures = [pool.submit(_share, plumes[start : start + size], step) for start in range(0, len(plumes), size)]
        while pending := wait(futures, 0.1).not_done:
            progress(1 - len(pending) / len(futures))
        return [plume for future in futures for plume in future.result()]
    except BrokenExecutor:
        # A worker died, perhaps for lack of the memory that one process alone has.
        return each(plumes, step, progress)


@contextmanager
def spread_over_cores(rows: int, workers: int | None = None) -> Iterator[Each]:
    """Yield an `each` for about this many rows. Its steps must be fit to pickle."""
    workers = min(workers or core_count(), rows // _ROWS_PER_WORKER)
    chosen: Each = each
    with ExitStack() as held:
        with suppress(NoWorkers):
            if workers > 1:
                pool, size = held.enter_context(local_pool(workers, f"{__package__}.analysis"))
                chosen = partial(_each_in, pool, _SHARES_PER_WORKER * size)
        yield chosen
