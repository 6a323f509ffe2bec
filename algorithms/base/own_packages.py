"""The packages that the user had the plugin install, in a folder of the QGIS profile.

Each install is a numbered folder that never changes, since Windows cannot replace a library in use. They stand under
the name of this Python and numpy, so that an upgraded QGIS does not load what was chosen for the one before.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from importlib.machinery import ExtensionFileLoader, ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from .packages import look_again, version_of

__all__ = ["folders_in_use", "installs_in", "shelf_in", "use"]

_WITH_LIBRARIES = ("rasterio", "pyproj", "h5py")  # their wheels bring a GDAL, PROJ or HDF5 beside QGIS's
_in_use: list[str] = []


def shelf_in(root: Path) -> Path:
    import sysconfig

    numpy = ".".join((version_of("numpy") or "").split(".")[:2])
    return root / f"{sys.implementation.cache_tag}-{sysconfig.get_platform()}-numpy{numpy}"


def installs_in(root: Path) -> list[str]:
    """Oldest first."""
    return sorted(map(str, shelf_in(root).glob("[0-9][0-9][0-9]"))) if root.is_dir() else []


def folders_in_use() -> list[str]:
    return list(_in_use)


def use(folders: Sequence[str]) -> None:
    """They go first on the path, since one may stand in for a package that is too old."""
    if not folders:
        return
    _in_use[:] = folders
    sys.path[:] = [*reversed(folders), *(entry for entry in sys.path if entry not in folders)]
    # By name, since a reloaded plugin has new classes.
    sys.meta_path[:] = [_Finder(), *(other for other in sys.meta_path if type(other).__module__ != __name__)]
    look_again()


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None = None, target: Any = None) -> ModuleSpec | None:
        if name.partition(".")[0] not in _WITH_LIBRARIES or not path or not path[0].startswith(tuple(_in_use)):
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and isinstance(spec.loader, ExtensionFileLoader):
            spec.loader = _Loader(name, spec.loader.path)
        return spec


class _Loader(ExtensionFileLoader):
    """Keeps a wheel's libraries and QGIS's apart."""

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        if hasattr(os, "RTLD_DEEPBIND"):
            import ctypes

            # Linux would bind the wheel to QGIS's GDAL, and rasterio would then turn QGIS to another PROJ database.
            ctypes.CDLL(self.path, os.RTLD_NOW | os.RTLD_DEEPBIND)
        return super().create_module(spec)

    def exec_module(self, module: Any) -> None:
        super().exec_module(module)
        if self.name == "rasterio._env" and (data := Path(self.path).with_name("proj_data")).is_dir():
            # rasterio obeys PROJ_DATA and GDAL_DRIVER_PATH, which lead to files for QGIS's versions.
            set_path = module.set_proj_data_search_path
            module.set_proj_data_search_path = lambda path: set_path(str(data))
            module.set_gdal_config("GDAL_DRIVER_PATH", "disable")
