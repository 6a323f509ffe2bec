"""netCDF 3 (through scipy) and netCDF 4 or HDF5 (through h5py) behind one interface.

GDAL's drivers flip rows and swap axes by rules that vary between builds, so they are not used for these.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...base.files_read import note_read
from .failures import reading
from .raster import FILL_VALUE

__all__ = ["NetCDF", "Variable", "text_of"]


def text_of(value: Any) -> str:
    """An attribute as text, whether stored as bytes, a string or an array of one."""
    value = np.ravel(value)[0] if isinstance(value, np.ndarray) and value.size == 1 else value
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


class Variable:
    """Indexing gives unpacked floats with NaN for no data; `raw` is the variable as stored."""

    def __init__(self, raw: Any, name: str, path: Path) -> None:
        self.raw, self.name, self._path = raw, name.rpartition("/")[2], path
        self.shape: tuple[int, ...] = tuple(raw.shape)
        self.attrs = raw.attrs if hasattr(raw, "attrs") else raw._attributes

    @property
    def dimensions(self) -> tuple[str, ...]:
        if hasattr(self.raw, "dimensions"):
            return tuple(self.raw.dimensions)
        return tuple(axis[0].name.rpartition("/")[2] if len(axis) else "" for axis in self.raw.dims)

    def text(self, attribute: str) -> str:
        return text_of(self.attrs.get(attribute, ""))

    def __getitem__(self, index: Any) -> np.ndarray:
        with reading(self._path):
            stored = np.asarray(self.raw[index])
        missing = ~(np.abs(stored) < 1e14) if stored.dtype.kind == "f" else np.zeros(stored.shape, bool)
        missing |= stored.astype(np.result_type(stored.dtype, np.int16), copy=False) == FILL_VALUE
        for name in ("_FillValue", "missing_value"):
            if name in self.attrs:
                missing |= stored == np.ravel(self.attrs[name])[0]
        values = np.where(missing, np.nan, stored)
        if "scale_factor" in self.attrs or "add_offset" in self.attrs:
            values = values * self.attrs.get("scale_factor", 1) + self.attrs.get("add_offset", 0)
        return values


class NetCDF:
    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        note_read(path)
        if not self.path.is_file():
            raise InputError(f"The file {self.path} does not exist. Check the path.")
        with reading(self.path):
            with self.path.open("rb") as file:
                classic = file.read(3) == b"CDF"
            self.root = self._open_classic() if classic else self._open_hdf5()
        self._items = self.root.variables if classic else self.root
        self.attrs = self.root._attributes if classic else self.root.attrs

    def _open_classic(self) -> Any:
        from scipy.io import netcdf_file

        try:
            return netcdf_file(self.path, mmap=False)
        except (ValueError, TypeError, IndexError, KeyError) as error:
            raise OSError(str(error)) from error

    def _open_hdf5(self) -> Any:
        import h5py

        return h5py.File(self.path, "r")

    def __enter__(self) -> NetCDF:
        return self

    def __exit__(self, *error: object) -> None:
        self.root.close()

    def __contains__(self, name: str) -> bool:
        return name in self._items

    def __getitem__(self, name: str) -> Variable:
        return self.first(name)

    def first(self, *names: str) -> Variable:
        """The first of these variables that the file has."""
        for name in names:
            if name in self and hasattr(self._items[name], "shape"):
                return Variable(self._items[name], name, self.path)
        raise InputError(f"{self.path.name} has no variable {' or '.join(names)}. Is it the right product?")

    def variables(self) -> list[Variable]:
        """Those at the top level."""
        return [self[name] for name in self._items if hasattr(self._items[name], "shape")]

    def text(self, attribute: str) -> str:
        return text_of(self.attrs.get(attribute, ""))
