"""Run the jobs that the state file lacks, and outlive the death of a worker."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from ...base.errors import InputError, PlumeworksError
from ...base.progress import Progress, silent
from ...base.threads import core_count
from ...formats.stored.batch_state import Result, State
from .batch_options import Batch
from .executors import NoWorkers, cluster, local_pool
from .job import Job, failures, run_job

__all__ = ["Finished", "Store", "finished_run"]

_DIED = "The process working on this scene died, perhaps for lack of memory. Try fewer WORKERS."

Store = Callable[[int, Sequence[Result]], None]


def _feed(
    executor: Executor, ahead: int, jobs: Sequence[Job], waiting: deque[int], store: Store, poll: Callable[[], None]
) -> list[int]:
    """Keep `ahead` jobs in flight. If a local worker dies, stop and return those that were."""
    running: dict[Future, int] = {}
    try:
        while waiting or running:
            while waiting and len(running) < ahead:
                future = executor.submit(run_job, jobs[waiting[0]])
                running[future] = waiting.popleft()
            poll()
            for future in wait(running, 0.2, FIRST_COMPLETED).done:
                store(running[future], _outcome(future, jobs[running[future]]))
                del running[future]
    except BrokenExecutor:
        return list(running.values())
    return []


def _outcome(future: Future, job: Job) -> Sequence[Result]:
    error = None if future.cancelled() else future.exception()
    if isinstance(error, BrokenExecutor):
        raise error
    # Dask has already tried the job on other workers.
    if type(error).__name__ == "KilledWorker":
        return failures(job, _DIED)
    if error or future.cancelled():
        raise PlumeworksError(
            f"The cluster dropped a job ({error or 'cancelled'}). Check that the scheduler is up and that its "
            "workers have the plumeworks package, then run again to resume."
        )
    return future.result()


def _run_in_pools(
    workers: int, jobs: Sequence[Job], waiting: deque[int], store: Store, poll: Callable[[], None]
) -> None:
    while waiting:
        with local_pool(workers) as (pool, size):
            suspects = _feed(pool, 2 * size, jobs, waiting, store, poll)
        waiting.extendleft(suspects)
        # Alone, each shows whether it was the cause.
        for _ in suspects:
            with local_pool(1) as (pool, size):
                index = waiting.popleft()
                if _feed(pool, size, jobs, alone := deque([index]), store, poll) or alone:
                    store(index, failures(jobs[index], _DIED))


@dataclass(frozen=True)
class Finished:
    state: State
    resumed: int  # scenes that an earlier run had done
    remark: str | None


@contextmanager
def finished_run(
    jobs: Sequence[Job], batch: Batch, beside: str | Path, progress: Progress = silent
) -> Iterator[Finished]:
    """Do the work, then let the caller write the output. A default state file is removed once it has."""
    keys, path = [job.key() for job in jobs], Path(batch.state or f"{beside}.state")
    with State(path, keys) as state:
        earlier = state.finished()
        waiting = deque(index for index, key in enumerate(keys) if key not in earlier)
        done = resumed = len(jobs) - len(waiting)

        def store(index: int, results: Sequence[Result]) -> None:
            nonlocal done
            state.store(keys[index], results)
            done += 1

        def poll() -> None:
            progress(done / len(jobs))

        workers, remark = min(batch.workers or core_count(), len(waiting)), None
        if batch.scheduler and waiting:
            with cluster(batch.scheduler) as (executor, size):
                _feed(executor, 4 * size, jobs, waiting, store, poll)
        elif workers > 1:
            try:
                _run_in_pools(workers, jobs, waiting, store, poll)
            except NoWorkers:
                remark = "No worker process could be started, so one core did the work."
        for index in waiting:
            poll()
            store(index, run_job(jobs[index]))
        if state.counts():
            yield Finished(state, resumed, remark)
            problem = None
        else:
            problem = InputError("No site lies in any of the scenes. Check the sites' CRS and the folder.")
    if not batch.state:
        path.unlink()
    if problem:
        raise problem
