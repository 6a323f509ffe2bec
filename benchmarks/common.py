"""Timing, memory and reporting for the benchmarks. Their scenes and plain baselines are those of the tests."""

from __future__ import annotations

import multiprocessing
import os
import statistics
import sys
import time
from pathlib import Path
from typing import Any, Callable

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))


def _stolen_s() -> float:
    """Processor time that a virtual machine wanted and its host gave to others."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


missed: list[str] = []
_START_S, _STOLEN_S = time.perf_counter(), _stolen_s()


def interleaved(calls: dict[Any, Callable[[], Any]], rounds: int) -> dict[Any, float]:
    """Median seconds of each call. Taking turns spreads any other load over all of them."""
    times: dict[Any, list[float]] = {name: [] for name in calls}
    for _ in range(rounds):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(values) for name, values in times.items()}


def peak_mb() -> float:
    # ru_maxrss would start at the parent's size.
    status = dict(line.split(":") for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) / 1024


def _measure(results: Any, call: Callable[..., Any], arguments: tuple, options: dict) -> None:
    start, cpu = time.perf_counter(), time.process_time()
    call(*arguments, **options)
    results.put((time.perf_counter() - start, time.process_time() - cpu, peak_mb()))


def alone(call: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, float, float]:
    """Seconds, processor seconds and peak MB of a call in a new process."""
    context = multiprocessing.get_context("spawn")
    results = context.SimpleQueue()
    process = context.Process(target=_measure, args=(results, call, arguments, options))
    process.start()
    process.join()
    if process.exitcode:
        sys.exit("The measured call failed.")
    return results.get()


def show(what: str, value: float, unit: str, at_most: float | None = None, at_least: float | None = None) -> None:
    target = f"≤ {at_most:g}" if at_most is not None else f"≥ {at_least:g}" if at_least is not None else ""
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    missed.extend([] if met else [what])
    print(f"{what:<72}{value:>10.4g} {unit:<6}{target:<9}{'' if met else 'MISSED'}", flush=True)


def finish() -> None:
    show("Cores that the host took away, on average", (_stolen_s() - _STOLEN_S) / (time.perf_counter() - _START_S), "")
    sys.exit(f"Missed: {'; '.join(missed)}" if missed else 0)
