"""Runs inside QGIS, or in plain Python with the provider, and times the calls that `Host` sends."""

from __future__ import annotations

import os
import sys
import time
import traceback
from multiprocessing.connection import Client

ROOT = os.environ["BENCHMARK_ROOT"]
sys.path[:0] = [os.path.join(ROOT, name) for name in ("benchmarks", "scripts", "tests")]


def serve() -> None:
    from common import peak_mb

    with Client(os.environ["BENCHMARK_SOCKET"]) as connection:
        try:
            while True:
                call, arguments, options = connection.recv()
                start, cpu = time.perf_counter(), time.process_time()
                value = call(*arguments, **options)
                connection.send((time.perf_counter() - start, time.process_time() - cpu, peak_mb(), value))
        except EOFError:
            pass
        except Exception:
            connection.send(traceback.format_exc())
    os._exit(0)


if "qgis.utils" in sys.modules:
    from qgis.PyQt.QtCore import QTimer

    QTimer.singleShot(500, serve)
else:
    import numpy  # noqa: F401 (before QGIS's libraries, so that it keeps its own BLAS)
    from headless import running_provider

    with running_provider():
        serve()
