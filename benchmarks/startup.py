"""What loading the plugin adds to the start of the QGIS desktop, by QGIS's own profiler."""

from __future__ import annotations

import statistics
import tempfile
from pathlib import Path

from common import finish, show

from support.profile import Profile

SCRIPT = """
import os
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTimer
def report():
    profiler = QgsApplication.profiler()
    times = [profiler.profileTime(f"Load plugins/{name}", "startup") for name in ("plumeworks", "processing")]
    os.write(1, f"TIMES {times[0]} {times[1]}".encode())
    os._exit(0)
QTimer.singleShot(500, report)
"""


def main(folder: Path) -> None:
    # Python keeps its compiled files, as it does for users. The first start makes them, and is not counted.
    caching = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "cache")}
    profile = Profile(folder / "profile", **caching).link(Path(__file__).resolve().parents[1])
    (script := folder / "report.py").write_text(SCRIPT)
    profile.desktop(script)
    runs = [profile.desktop(script).stdout.partition("TIMES")[2].split() for _ in range(5)]
    ours, theirs = (1e3 * statistics.median(map(float, column)) for column in zip(*runs))
    show("Baseline: QGIS's own Processing plugin", theirs, "ms")
    show("Plumeworks, with its dock, algorithms and models", ours, "ms", at_most=100, at_least=1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as work:
        main(Path(work))
    finish()
