"""Run the jobs that the state file lacks, and outlive the death of a worker."""

from __future__ import annotations

import logging
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from ...base.errors import InputError, PlumeworksError
from ...base.files_read import Stamps, note_stamps
from ...base.processes import NoWorkers, local_pool
from ...base.progress import Progress, silent
from ...base.threads import core_count
from ...formats.stored.batch_state import Result, State
from .batch_options import Batch
from .cluster import cluster
from .job import Job
from .work import failures, run_job

__all__ = ["Finished", "finished_run"]

_LOG = logging.getLogger("plumeworks")
_DIED = "The process working on this scene died, perhaps for lack of memory. Try fewer WORKERS."

Outcome = tuple[Sequence[Result], Stamps]
Store = Callable[[int, Outcome], None]


def _feed(
    executor: Executor,
    ahead: Callable[[], int],
    jobs: Sequence[Job],
    waiting: deque[int],
    store: Store,
    poll: Callable[[], None],
) -> list[int]:
    """Keep `ahead` jobs in flight. If a local worker dies, stop and return those that were."""
    running: dict[Future, int] = {}
    try:
        while waiting or running:
            room = ahead()
            while waiting and len(running) < room:
                future = executor.submit(run_job, jobs[waiting[0]])
                running[future] = waiting.popleft()
            poll()
            for future in wait(running, 0.2, FIRST_COMPLETED).done:
                store(running[future], _outcome(future, jobs[running[future]]))
                del running[future]
    except BrokenExecutor:
        return list(running.values())
    return []


def _outcome(future: Future, job: Job) -> Outcome:
    error = None if future.cancelled() else future.exception()
    if isinstance(error, BrokenExecutor):
        raise error
    # Dask has already tried the job on other workers.
    if type(error).__name__ == "KilledWorker":
        return failures(job, _DIED), {}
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
        with local_pool(workers, run_job.__module__) as (pool, size):
            suspects = _feed(pool, lambda: 2 * size, jobs, waiting, store, poll)
        waiting.extendleft(suspects)
        # Alone, each shows whether it was the cause.
        for _suspect in suspects:
            with local_pool(1, run_job.__module__) as (pool, _):
                index = waiting.popleft()
                if _feed(pool, lambda: 1, jobs, alone := deque([index]), store, poll) or alone:
                    store(index, (failures(jobs[index], _DIED), {}))


def _nothing_to_write(state: State, output: Path) -> InputError | None:
    """Rows that all failed still tell why, but must not take the place of results."""
    if not (counts := state.counts()):
        return InputError("No site lies in any of the scenes. Check the sites' CRS and the folder.")
    if counts.keys() == {"failed"} and output.exists():
        reason = next(state.plumes(by_row=True))[1].message
        return InputError(f"Every row failed, so {output.name} is left as it was. The first: {reason}")
    return None


@dataclass(frozen=True)
class Finished:
    state: State
    resumed: int  # scenes that an earlier run had done
    remark: str | None


@contextmanager
def finished_run(
    jobs: Sequence[Job],
    batch: Batch,
    output: Path,
    progress: Progress = silent,
    say: Callable[[str], None] = _LOG.warning,
) -> Iterator[Finished]:
    """Do the work, then let the caller write the output. A default state file is removed once it has."""
    keys, path = [job.key() for job in jobs], Path(batch.state or f"{output}.state")
    with State(path, keys) as state:
        earlier = state.finished()
        waiting = deque(index for index, key in enumerate(keys) if key not in earlier)
        done = resumed = len(jobs) - len(waiting)

        def store(index: int, outcome: Outcome) -> None:
            nonlocal done
            state.store(keys[index], *outcome)
            done += 1

        def poll() -> None:
            progress(done / len(jobs))

        workers, remark = min(batch.workers or core_count(), len(waiting)), None
        if batch.scheduler and waiting:
            with cluster(batch.scheduler, batch.worker_wait, say) as (executor, capacity):
                _feed(executor, capacity, jobs, waiting, store, poll)
        elif workers > 1:
            try:
                _run_in_pools(workers, jobs, waiting, store, poll)
            except NoWorkers:
                remark = "No worker process could be started, so one core did the work."
        for index in waiting:
            poll()
            store(index, run_job(jobs[index]))
        if (problem := _nothing_to_write(state, output)) is None:
            for stamps in state.stamps():
                note_stamps({name: stamp for name, stamp in stamps.items() if Path(name).suffix == output.suffix})
            yield Finished(state, resumed, remark)
    if not batch.state:
        path.unlink()
    if problem:
        raise problem
