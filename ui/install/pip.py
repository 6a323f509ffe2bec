"""Running pip for the Python inside QGIS, so that nothing of QGIS's is replaced.

`pip install --target` ignores what is installed, and would bring the newest numpy. So a dry run first chooses versions
that suit every package present, and only the ones that it adds are then installed.
"""

from __future__ import annotations

import json
import os
import re
import subprocess  # nosec B404
import sys
import sysconfig
import tempfile
import threading
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Callable

from ...algorithms.base.errors import Cancelled, PlumeworksError
from ...algorithms.base.own_packages import installs_in, shelf_in
from ...algorithms.base.packages import Package
from ...algorithms.base.processes import NoWorkers, interpreter

_PLAIN_VERSION = re.compile(r"\d+(\.\d+)*((a|b|rc)\d+)?(\.post\d+)?(\.dev\d+)?")
_INSTALL = ("-m", "pip", "install", "--no-input", "--disable-pip-version-check", "--only-binary=:all:", "--retries=2")
_DRY_RUNS_SINCE = (22, 2)
# pystac-client asks for newer ones than Debian 12 has, but we send its requests ourselves and validate nothing.
_UNUSED_BY_STAC = ("requests", "jsonschema")


class _Conflict(PlumeworksError):
    """No version fits."""


def _canonical(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _present() -> dict[str, str]:
    """Where a package stands twice, the first on the path counts."""
    found = ((one.metadata["Name"], one.version) for one in metadata.distributions())
    return {_canonical(name): version for name, version in reversed(list(found)) if name and version}


def _pip_wheels() -> list[str]:
    """A Python without pip still has the wheel that it makes virtual environments from."""
    folders = Path(sysconfig.get_path("stdlib"), "ensurepip", "_bundled"), sysconfig.get_config_var("WHEEL_PKG_DIR")
    return [str(path) for folder in folders if folder for path in Path(folder).glob("pip-*.whl")]


class Installation:
    """All of it is kept, or nothing. `run` blocks, and `stop` may be called from another thread."""

    def __init__(self, packages: Sequence[Package], root: Path, proxy: str | None, say: Callable[[str], None]) -> None:
        self._packages, self._root, self._say = packages, root, say
        self._proxy = dict.fromkeys(("http_proxy", "https_proxy"), proxy) if proxy else {}
        self._path = [entry for entry in sys.path if entry]
        self._stopped = threading.Event()

    def stop(self) -> None:
        self._stopped.set()

    def run(self) -> str:
        """Return the names and versions of those that were asked for and are now installed."""
        shelf = shelf_in(self._root)
        try:
            shelf.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=shelf, prefix="partial") as folder:
                work = Path(folder)
                self._find_pip(work)
                self._say("Choosing versions that suit this QGIS…")
                chosen = self._choose(work)
                named = ", ".join(f"{package.name} {chosen[package.name]}" for package in self._packages)
                self._say(f"Installing {named}…")
                pins = [f"{name}=={version}" for name, version in chosen.items()]
                self._python("pip could not install them", *_INSTALL, *_into(work / "site"), *pins)
                self._path.insert(0, str(work / "site"))
                modules = ", ".join(package.module for package in self._packages)
                self._python("They do not load in this Python", "-c", f"import {modules}")
                last = max((int(Path(earlier).name) for earlier in installs_in(self._root)), default=0)
                (work / "site").rename(shelf / f"{last + 1:03d}")
        except OSError as error:
            raise PlumeworksError(f"{error.strerror or error}: {error.filename or shelf}.") from error
        return named

    def _find_pip(self, work: Path) -> None:
        self._path += _pip_wheels()
        missing = "QGIS's Python has no pip. On Debian or Ubuntu, install python3-pip"
        version = re.search(r"pip (\d+)\.(\d+)", self._python(missing, "-m", "pip", "--version"))
        if not version or tuple(map(int, version.groups())) < _DRY_RUNS_SINCE:
            self._python("A newer pip could not be fetched", *_INSTALL, *_into(work / "pip"), "pip>=22.2")
            self._path.insert(0, str(work / "pip"))

    def _choose(self, work: Path) -> dict[str, str]:
        try:
            return self._resolve(work)
        except _Conflict:
            # What few users need must not keep back the rest.
            usual = [package for package in self._packages if package.usual]
            if len(usual) in (0, len(self._packages)):
                raise
            self._packages = usual
            return self._resolve(work)

    def _resolve(self, work: Path) -> dict[str, str]:
        wanted, present = {one.name: f"{one.name}>={one.least}" for one in self._packages}, _present()
        any_version = {"pip", *_UNUSED_BY_STAC} & present.keys()
        kept = {name: version for name, version in present.items() if name not in {*wanted, *any_version}}
        pins = [f"{name}=={version}" for name, version in kept.items() if _PLAIN_VERSION.fullmatch(version)]
        # affine 3 admits an attrs as old as Debian 12's, and then cannot multiply.
        (work / "pins.txt").write_text("\n".join(pins if "affine" in kept else [*pins, "affine<3"]), "utf-8")
        dry_run = "--dry-run", "--report", str(work / "report.json"), "--constraint", str(work / "pins.txt")
        self._python(f"pip found no {' or '.join(wanted)} for this QGIS", *_INSTALL, *dry_run, *wanted.values())
        report = json.loads((work / "report.json").read_text("utf-8"))
        added = {_canonical(one["metadata"]["name"]): one["metadata"]["version"] for one in report["install"]}
        if replaced := sorted(added.keys() & {*kept, "numpy", "scipy"} - wanted.keys()):
            raise _Conflict(f"They would replace the {' and '.join(replaced)} that QGIS has.")
        # One that pip is content with, though it does not load, gets a new copy.
        return {name: (present | added)[name] for name in {**wanted, **added} if name not in any_version}

    def _python(self, failure: str, *arguments: str) -> str:
        try:
            command = [interpreter(), *arguments]
        except NoWorkers:
            raise PlumeworksError("The Python program of this QGIS cannot be found.") from None
        told = {"PYTHONPATH": os.pathsep.join(self._path), "PYTHONUTF8": "1", "PIP_REQUIRE_VIRTUALENV": "0"}
        environment, nothing = os.environ | self._proxy | told, subprocess.DEVNULL
        with tempfile.TemporaryFile() as log:
            with subprocess.Popen(command, stdin=nothing, stdout=log, stderr=log, env=environment) as process:  # nosec B603
                while process.poll() is None:
                    if self._stopped.wait(0.05):
                        process.kill()
                        raise Cancelled("Stopped.")
            log.seek(0)
            said = log.read().decode("utf-8", "replace")
        if process.returncode:
            raise _error(failure, said)
        return said


def _into(folder: Path) -> tuple[str, ...]:
    return "--no-deps", "--no-user", "--target", str(folder)


def _error(failure: str, said: str) -> PlumeworksError:
    if re.search("NewConnectionError|ConnectTimeoutError|ProxyError|SSLError|NameResolutionError", said):
        return PlumeworksError("The package index cannot be reached. Check the connection, and QGIS's proxy setting.")
    if "ResolutionImpossible" in said:
        pins = re.findall(r"\(constraint\) (\S+)", said)
        return _Conflict(f"{failure}: none suits its {', '.join(dict.fromkeys(pins)) or 'other packages'}.")
    lines = said.strip().splitlines()
    last = ([line for line in lines if line.startswith("ERROR")] or lines or [""])[-1]
    kind = _Conflict if "No matching distribution" in last else PlumeworksError
    return kind(f"{failure}. {last.removeprefix('ERROR: ')[:300].rstrip('.')}.")
