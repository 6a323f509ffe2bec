"""What a sensor's module declares."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Callable

from ..containers.netcdf import NetCDF

__all__ = ["HDF5_SUFFIXES", "ProductPath", "SensorReader"]


HDF5_SUFFIXES = (".nc", ".h5", ".he5", ".hdf5")


@dataclass(frozen=True)
class ProductPath:
    """A path that may be some sensor's product. `files` closes whatever is opened for it."""

    path: Path
    files: ExitStack

    @property
    def is_hdf5(self) -> bool:
        return self.path.suffix.lower() in HDF5_SUFFIXES

    @cached_property
    def hdf5(self) -> NetCDF:
        return self.files.enter_context(NetCDF(self.path))

    def holds(self, name: str) -> bool:
        """Whether it is an HDF5 or netCDF file with this group, variable or global attribute."""
        return self.is_hdf5 and (name in self.hdf5 or name in self.hdf5.attrs)


@dataclass(frozen=True)
class SensorReader:
    """The last three fields serve to find the scenes in a folder or an archive."""

    kind: str  # multispectral, whose `read` gives a BandProduct, or hyperspectral, whose gives a Cube
    recognises: Callable[[ProductPath], bool]
    read: Callable[[ProductPath], Any]
    main_files: str  # a regular expression for the name that stands for a product
    is_companion: Callable[[Path], Any] = lambda path: False  # a file that is read along with a main one
    unread: str | None = None  # a regular expression for large files that need no unpacking
