"""What to tell the user about a failure, above all when a Python package is missing or too old."""

from __future__ import annotations

import sys

from .errors import PlumeworksError
from .packages import Lack, lack_behind, too_old

__all__ = ["check_packages", "explain", "package_advice"]


def explain(error: BaseException) -> str:
    """Any failure, in words for the user."""
    if isinstance(error, MemoryError):
        return "There is not enough memory. Use a smaller extent or radius."
    if isinstance(error, PlumeworksError):
        return str(error)
    if isinstance(error, ImportError) and (lack := lack_behind(error)):
        return package_advice(lack)
    if isinstance(error, ImportError):
        said, cause = f"A Python package could not be loaded ({error}).", "Reinstall it in the Python that runs this."
    else:
        said = f"Unexpected {type(error).__name__}: {error}."
        cause = "An input may have a form that Plumeworks does not know."
    suspects = [f"A possible cause: {old.package.name} {old.state}. {_remedy(old, sys.platform)}" for old in too_old()]
    return " ".join([said, cause, *suspects])


def check_packages() -> None:
    """An old package may run without complaint and give other numbers."""
    if old := too_old(essential=True):
        raise PlumeworksError(" ".join(map(package_advice, old)))


def package_advice(lack: Lack, platform: str = sys.platform) -> str:
    return f"This needs the Python package {lack.package.name}, which {lack.state}. {_remedy(lack, platform)}"


def _remedy(lack: Lack, platform: str) -> str:
    package = lack.package
    pip = f'-m pip install "{package.name}>={package.least}"'
    if "qgis.core" not in sys.modules:
        return f"Run: python {pip}"
    if lack.found and not lack.installable and package.essential:
        return "It is a part of QGIS, so install a newer QGIS."
    if platform == "win32" and package.in_osgeo4w:
        other = f"run the OSGeo4W Setup, choose Advanced Install and select python3-{package.module}"
    elif platform == "win32":
        other = f"open the OSGeo4W Shell and run: python {pip}"
    elif platform == "darwin":
        other = f"run the python inside QGIS.app/Contents/MacOS with: {pip} --user"
    elif package.in_debian and not lack.found:
        other = f"on Debian or Ubuntu run: sudo apt-get install python3-{package.module}"
    else:
        other = f"run: python3 {pip} --user"
    if not lack.installable:
        return f"To get it, {other}"
    where = "" if package.usual else ", on its Options tab"
    button = f"Open the Plumeworks panel in QGIS and press Install{where}."
    # By hand, pip may bring a numpy that the rest of QGIS cannot use.
    return button if pip in other else f"{button} Or {other}"
