"""The Python packages that we use, and which of them are missing or too old. None is imported to find out."""

from __future__ import annotations

import importlib.util
import re
import sys
from dataclasses import dataclass
from functools import cache

__all__ = ["PACKAGES", "Lack", "Package", "lack_behind", "lacking", "look_again", "too_old", "version_of"]


@dataclass(frozen=True)
class Package:
    name: str  # as pip knows it
    module: str
    least: str
    purpose: str = ""  # empty where nothing works without it
    usual: bool = True  # most users will come to need it
    in_debian: bool = True
    in_osgeo4w: bool = True

    @property
    def essential(self) -> bool:
        return not self.purpose


PACKAGES = (
    Package("numpy", "numpy", "1.20"),
    Package("scipy", "scipy", "1.5"),
    Package("rasterio", "rasterio", "1.3"),
    Package("pyproj", "pyproj", "3.2"),
    Package("scikit-image", "skimage", "0.19", "the WorldView-3 mask and reference dates", in_osgeo4w=False),
    Package("matplotlib", "matplotlib", "3.3", "reports"),
    Package("h5py", "h5py", "3.6", "EMIT, PRISMA and netCDF files"),
    Package("defusedxml", "defusedxml", "0.7", "Sentinel-2, EnMAP and WorldView-3 metadata"),
    Package("openpyxl", "openpyxl", "3.0", "xlsx tables", usual=False),
    Package("threadpoolctl", "threadpoolctl", "3.0", "speed", usual=False),
    Package("pystac-client", "pystac_client", "0.7", "finding scenes", False, in_debian=False, in_osgeo4w=False),
    Package("distributed", "distributed", "2022.12", "a Dask cluster", False, in_osgeo4w=False),
)
_COMES_WITH = {"affine": "rasterio", "dask": "distributed", "pystac": "pystac_client"}
_failed: set[Package] = set()


@dataclass(frozen=True)
class Lack:
    package: Package
    found: str | None = None  # the version, if it is too old

    @property
    def installable(self) -> bool:
        """Other parts of QGIS are compiled against its numpy and scipy, and Dask must match its cluster's."""
        name = self.package.name
        return name not in ("numpy", "distributed") and not (name == "scipy" and _is_present(self.package))

    @property
    def state(self) -> str:
        if self.found:
            return f"is version {self.found}, older than {self.package.least}"
        return "could not be loaded" if _is_present(self.package) else "is not installed"


@cache
def version_of(name: str) -> str | None:
    from importlib import metadata

    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:2]))


def _is_present(package: Package) -> bool:
    if package.module in sys.modules:
        return sys.modules[package.module] is not None
    # A folder that an uninstaller has left behind has no origin.
    return getattr(importlib.util.find_spec(package.module), "origin", None) is not None


def _lack_of(package: Package) -> Lack | None:
    if not _is_present(package):
        return Lack(package)
    version = getattr(sys.modules.get(package.module), "__version__", None) or version_of(package.name)
    # A build from a source tree may call itself 0.0.0 or "unknown".
    if version and any(_numbers(version)) and _numbers(version) < _numbers(package.least):
        return Lack(package, version)
    return Lack(package) if package in _failed else None


def lacking() -> list[Lack]:
    return [lack for package in PACKAGES if (lack := _lack_of(package))]


def too_old(essential: bool = False) -> list[Lack]:
    lacks = (_lack_of(package) for package in PACKAGES if package.essential or not essential)
    return [lack for lack in lacks if lack and lack.found]


def lack_behind(error: ImportError) -> Lack | None:
    """The package of ours that failed to load, which counts as lacking from now on."""
    module = (error.name or "").partition(".")[0]
    for package in PACKAGES:
        if package.module == _COMES_WITH.get(module, module):
            _failed.add(package)
            return _lack_of(package)
    return None


def look_again() -> None:
    """After packages have been installed."""
    _failed.clear()
    version_of.cache_clear()
    importlib.invalidate_caches()
