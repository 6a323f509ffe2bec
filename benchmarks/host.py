"""A process in which calls are timed: the real QGIS desktop, or plain Python for comparison."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from multiprocessing.connection import Listener
from pathlib import Path
from typing import Any, Callable, NamedTuple

from common import ROOT

from support.processing import run_algorithm
from support.profile import Profile


class Cost(NamedTuple):
    seconds: float
    cpu_s: float
    peak_mb: float  # above that of the idle process
    value: Any


class Host:
    def __init__(self, in_qgis: bool = True) -> None:
        self._folder = tempfile.TemporaryDirectory()
        folder, script = Path(self._folder.name), ROOT / "benchmarks" / "serve.py"
        told = {"BENCHMARK_ROOT": str(ROOT), "BENCHMARK_SOCKET": str(folder / "socket")}
        profile = Profile(folder / "profile", **told).link(ROOT)
        with Listener(told["BENCHMARK_SOCKET"]) as listener:
            command = profile.desktop_command(script) if in_qgis else [sys.executable, script]
            self._process = subprocess.Popen(command, env=profile.environment, stderr=subprocess.DEVNULL)
            self._connection, self._idle_mb = listener.accept(), 0.0
        self._idle_mb = self.call(int).peak_mb

    def __enter__(self) -> Host:
        return self

    def __exit__(self, *error: object) -> None:
        self._connection.close()
        self._process.wait()
        self._folder.cleanup()

    def call(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Cost:
        self._connection.send((function, arguments, options))
        if isinstance(answer := self._connection.recv(), str):
            sys.exit(answer)
        return Cost(*answer)._replace(peak_mb=answer[2] - self._idle_mb)

    def run(self, algorithm: str, **parameters: Any) -> Cost:
        return self.call(run_algorithm, algorithm, **parameters)


def in_new_qgis(algorithm: str, **parameters: Any) -> Cost:
    """A first run, which also loads the packages."""
    with Host() as qgis:
        return qgis.run(algorithm, **parameters)
