"""Open an imaging spectrometer's product, whichever it is."""

from __future__ import annotations

import re
from contextlib import ExitStack
from pathlib import Path

from ..errors import InputError
from .aviris import open_aviris
from .cube import Cube
from .emit import open_emit
from .enmap import open_enmap
from .envi import open_envi
from .netcdf import NetCDF
from .prisma import open_prisma
from .tanager import open_tanager

__all__ = ["HDF5_SUFFIXES", "open_cube"]

HDF5_SUFFIXES = (".nc", ".h5", ".he5", ".hdf5")
_HDF5_READERS = (open_emit, open_tanager, open_prisma, open_aviris)


def open_cube(source: str, files: ExitStack) -> Cube:
    """`source` is a path, or QGIS's name for a sublayer of the file."""
    sublayer = re.fullmatch(r'(?:NETCDF|HDF5):"(.+)":.+', source)
    path = Path(sublayer[1] if sublayer else source)
    if path.suffix.lower() not in HDF5_SUFFIXES:
        return open_enmap(path, files) or open_envi(path, files)
    file = files.enter_context(NetCDF(path))
    try:
        cube = next(filter(None, (reader(file, files) for reader in _HDF5_READERS)), None)
    except KeyError as error:
        raise InputError(f"{path.name} lacks an attribute ({error}). Use the product as delivered.") from error
    if cube is None:
        raise InputError(f"{path.name} is not radiance from EMIT, Tanager, PRISMA or AVIRIS. Choose the L1 file.")
    return cube
