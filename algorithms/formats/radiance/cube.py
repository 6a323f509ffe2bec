"""What every imaging spectrometer's reader returns, and the two ways in which cubes are stored."""

from __future__ import annotations

import os
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ...base.errors import InputError
from ...base.files_read import looked_for
from ..containers.failures import reading
from ..containers.netcdf import Variable
from .georeferencing import Mapping

__all__ = ["Cube", "Reader", "gdal_reader", "hdf5_reader", "mean_of", "raw_reader", "sibling"]


@dataclass(frozen=True)
class Reader:
    """From lines and runs of bands to one (lines, columns, bands) array for each run, as stored."""

    read: Callable[[slice, Sequence[slice]], list[np.ndarray]]
    chunk_lines: int = 1  # reading fewer at once would unpack a chunk more than once


@dataclass(frozen=True, eq=False)
class Cube:
    name: str
    sensor: str | None
    shape: tuple[int, int]  # lines along the track, columns
    wavelength_nm: np.ndarray  # NaN for a band that must not be used
    fwhm_nm: np.ndarray
    stored: Reader
    mapping: Mapping
    gain: np.ndarray | float = 1.0  # to µW cm⁻² sr⁻¹ nm⁻¹, if `calibrated`
    offset: np.ndarray | float = 0.0
    nodata: tuple[float, ...] = ()
    calibrated: bool = True
    sun_zenith: float | None = None
    view_zenith: float | None = None
    time: datetime | None = None
    elevation_m: float | None = None
    flagged: Callable[[slice], np.ndarray] | None = None  # the provider's cloud and defect masks
    detector: Callable[[slice], np.ndarray] | None = None  # of a mapped cube: each pixel's detector column
    resampled: bool = False  # mapped, with its detector columns lost
    smile: tuple[np.ndarray, np.ndarray] | None = None  # wavelength and FWHM for (columns, bands)
    remark: str | None = None
    simulated: bool = False
    sun_from: str = "its metadata"

    def read(self, lines: slice, runs: Sequence[slice], first_into: np.ndarray | None = None) -> list[np.ndarray]:
        """Float32 radiance, NaN where it is missing, zero or saturated."""
        blocks: list[np.ndarray] = []
        for run, stored in zip(runs, self.stored.read(lines, runs)):
            block = np.empty(stored.shape, np.float32) if blocks or first_into is None else first_into
            block[:] = stored
            # Most blocks are whole, and one pass shows it.
            if self.nodata or not block.min() > 0:
                missing = (block == 0) | (block == -9999)
                for value in self.nodata:
                    missing |= block == np.float32(value)
                block[missing] = np.nan
            if np.any(self.gain != 1) or np.any(self.offset != 0):
                gain, offset = (np.broadcast_to(v, self.wavelength_nm.shape)[run] for v in (self.gain, self.offset))
                block *= gain.astype(np.float32)
                block += offset.astype(np.float32)
            blocks.append(block)
        return blocks


def _index(order: str, lines: slice, bands: slice) -> tuple[slice, ...]:
    return tuple({"l": lines, "c": slice(None), "b": bands}[axis] for axis in order)


def raw_reader(path: Path, offset: int, dtype: np.dtype, shape: Sequence[int], order: str) -> Reader:
    """For uncompressed values. `order` spells the axes: l for lines, c for columns, b for bands."""
    if path.stat().st_size < offset + dtype.itemsize * np.prod(shape, dtype=np.int64):
        raise InputError(f"{path.name} is truncated: it is shorter than its header says. Copy it again.")

    def read(lines: slice, runs: Sequence[slice]) -> list[np.ndarray]:
        # Mapped anew each time, or the pages touched would add up to the whole file in memory.
        whole = np.memmap(path, dtype, "r", offset, tuple(shape))
        return [whole[_index(order, lines, run)].transpose([order.index(a) for a in "lcb"]) for run in runs]

    return Reader(read)


def hdf5_reader(variable: Variable, path: Path, order: str) -> Reader:
    data = variable.raw
    if len(data.shape) != 3:
        raise InputError(f"The radiance in {path.name} is not a cube. Use the product as delivered.")
    if (offset := data.id.get_offset()) is not None:
        return raw_reader(path, offset, data.dtype, data.shape, order)

    def read(lines: slice, runs: Sequence[slice]) -> list[np.ndarray]:
        with reading(path):
            return [data[_index(order, lines, run)].transpose([order.index(a) for a in "lcb"]) for run in runs]

    return Reader(read, data.chunks[order.index("l")] if data.chunks else 1)


def gdal_reader(dataset: Any) -> Reader:
    lock = threading.Lock()

    def read(lines: slice, runs: Sequence[slice]) -> list[np.ndarray]:
        window = (lines.start, lines.stop), (0, dataset.width)
        with lock, reading(dataset.name):
            return [dataset.read(list(dataset.indexes[run]), window=window).transpose(1, 2, 0) for run in runs]

    return Reader(read, dataset.block_shapes[0][0])


def mean_of(values: np.ndarray) -> float | None:
    known = values[np.isfinite(values)]
    return float(known.mean()) if known.size else None


def sibling(path: Path, pattern: str) -> Path | None:
    """The match in the same folder whose name has the longest start in common."""
    matches = looked_for(path.parent, pattern)
    return max(matches, key=lambda other: len(os.path.commonprefix([other.name, path.name])), default=None)
