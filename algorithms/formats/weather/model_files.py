"""10 m wind in weather models' files: ERA5, GEOS-FP and IFS as netCDF; HRRR, IFS and ERA5 as GRIB."""

from __future__ import annotations

import math
import re
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ...base.errors import InputError
from ...base.grid import Grid
from ...base.times import parse_time
from ...base.unit_grammar import Unit, read_unit
from ..containers.failures import reading
from ..containers.netcdf import NetCDF, Variable
from ..containers.raster import grid_of, open_raster, read_band

__all__ = ["OutsideError", "WindField", "has_wind", "read_wind_fields"]

_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}
_TIME_NAMES = ("valid_time", "time")
_EASTWARD, _NORTHWARD = ("u10", "U10M", "10u"), ("v10", "V10M", "10v")
_HALF_CELL_DEG = 0.13
_GRIB = "the components at 10 m, in m/s"


@dataclass(frozen=True)
class WindField:
    """One time of one file. `at(lon, lat)` gives (east, north) in m/s."""

    stamp_s: float
    at: Callable[[float, float], np.ndarray]
    model: str
    file: str
    hourly_mean: bool = False
    lead_s: float = 0.0  # since the forecast began
    inputs: str = ""  # the variables and their unit, in words


class OutsideError(InputError):
    """Another file may hold the place."""


def _outside(lon: float, lat: float, path: Path) -> InputError:
    return OutsideError(f"The place ({lon:.3f}, {lat:.3f}) is outside the wind file {path.name}. Get a wider area.")


def _weights(axis: np.ndarray, value: float, circular: bool = False) -> dict[int, float]:
    """The cells on both sides of a value with their linear weights; none where it is outside."""
    if axis.size == 1:
        # A series at one point stands for its cell.
        offset = (value - axis[0] + 180) % 360 - 180
        return {0: 1.0} if abs(offset) <= _HALF_CELL_DEG else {}
    if circular:
        axis = np.degrees(np.unwrap(np.radians(axis)))
        value = axis.min() + (value - axis.min() + 1e-6) % 360 - 1e-6
    order = np.argsort(axis)
    centres = axis[order]
    if circular and axis.size > 1 and centres[0] + 360 - centres[-1] < 1.5 * (centres[1] - centres[0]):
        order, centres = np.append(order, order[0]), np.append(centres, centres[0] + 360)
    if not centres[0] - 1e-5 <= value <= centres[-1] + 1e-5:
        return {}
    position = float(np.interp(value, centres, np.arange(centres.size)))
    low, share = int(position), position % 1
    return {int(order[cell]): weight for cell, weight in ((low, 1 - share), (low + 1, share)) if weight > 0}


def _bilinear(
    axes: tuple[np.ndarray, np.ndarray], path: Path, cell: Callable[[int, int], np.ndarray], lon: float, lat: float
) -> np.ndarray:
    cols, rows = _weights(axes[0], lon, circular=True), _weights(axes[1], lat)
    if not (cols and rows):
        raise _outside(lon, lat, path)
    return np.sum([wx * wy * cell(row, col) for row, wy in rows.items() for col, wx in cols.items()], axis=0)


def _stamps(time: Variable, path: Path) -> np.ndarray:
    match = re.match(r"(second|minute|hour|day)s? since (.+)", time.text("units"))
    epoch = parse_time(match[2]) if match else None
    if not (match and epoch):
        raise InputError(f"The time unit '{time.text('units')}' of {path.name} is unknown. Use the original.")
    return epoch.timestamp() + np.ravel(time[...]).astype(float) * _SECONDS[match[1]]


def _netcdf_cell(
    winds: list[Variable], factor: float, place: tuple[str, str], step: int, row: int, col: int
) -> np.ndarray:
    position = {place[0]: col, place[1]: row, **dict.fromkeys((*_TIME_NAMES, "step"), step)}
    # Where ERA5 mixes final and early data, one value along its extra axis is filled.
    cells = [np.ravel(wind[tuple(position.get(d, slice(None)) for d in wind.dimensions)]) for wind in winds]
    return factor * np.array([next(iter(cell[np.isfinite(cell)]), math.nan) for cell in cells])


def _unit_of(wind: Variable, given: str | None, path: Path) -> Unit:
    if unit := read_unit(given or wind.text("units") or "m/s", "speed"):
        return unit
    raise InputError(f"{path.name} gives {wind.name} in '{wind.text('units')}', which is no speed. Set WIND_UNITS.")


def _netcdf_fields(file: NetCDF, given_unit: str | None) -> list[WindField]:
    winds = [file.first(*_EASTWARD), file.first(*_NORTHWARD)]
    unit = _unit_of(winds[0], given_unit, file.path)
    lon, lat = file.first("longitude", "lon"), file.first("latitude", "lat")
    stamps = _stamps(file.first(*_TIME_NAMES), file.path)
    times = [size for name, size in zip(winds[0].dimensions, winds[0].shape) if name in (*_TIME_NAMES, "step")]
    axes = {axis.name for axis in (lon, lat) if axis.shape}
    if not axes <= set(winds[0].dimensions) or max(times, default=1) != math.prod(times):
        raise InputError(f"The wind in {file.path.name} is not on time, latitude and longitude. Use the GRIB.")
    geos = winds[0].name == "U10M"
    model = "GEOS-FP" if geos else "ECMWF"
    grid = (np.ravel(lon[...]).astype(float), np.ravel(lat[...]).astype(float)), file.path
    return [
        WindField(
            stamp,
            partial(_bilinear, *grid, partial(_netcdf_cell, winds, unit.factor, (lon.name, lat.name), step)),
            model,
            file.path.name,
            hourly_mean=geos and round(stamp) % 3600 == 1800,
            inputs=f"{winds[0].name} and {winds[1].name}, in {unit.text}",
        )
        for step, stamp in enumerate(stamps)
    ]


def _grib_cell(dataset: Any, bands: list[int], row: int, col: int) -> np.ndarray:
    return np.array([read_band(dataset, band, np.s_[row : row + 1, col : col + 1]).item() for band in bands])


def _is_grid_relative(path: Path) -> bool:
    """Whether a projected GRIB's components run along its grid. GDAL does not tell, so the first message is read."""
    with reading(path), path.open("rb") as file:
        head = file.read(65_536)
    start = head.find(b"GRIB")
    if start < 0:
        return True
    if head[start + 7] == 1:
        # Edition 1: octet 17 of the grid section, which follows the product section.
        return bool(head[start + 8 + int.from_bytes(head[start + 8 : start + 11], "big") + 16] & 8)
    at = start + 16
    while at + 47 <= len(head) and head[at + 4] != 3:
        at += max(int.from_bytes(head[at : at + 4], "big"), 1)
    # Octet 47 in the Mercator, polar stereographic and Lambert templates.
    return at + 47 > len(head) or bool(head[at + 46] & 8)


def _nine_cells(dataset: Any, grid: Grid, turned: bool, bands: list[int], lon: float, lat: float) -> np.ndarray:
    """HRRR: the mean of 3 × 3 cells, which if `turned` lie along the grid's axes, not east and north."""
    x, y = grid.pixel(lon, lat)
    if not (1 <= x < grid.width - 1 and 1 <= y < grid.height - 1):
        raise _outside(lon, lat, Path(dataset.name))
    box = np.s_[int(y) - 1 : int(y) + 2, int(x) - 1 : int(x) + 2]
    along_grid = np.array([read_band(dataset, band, box).mean(dtype=float) for band in bands])
    if not turned:
        return along_grid
    frame = grid.frames(x, y)[0] * np.sign([grid.transform.a, grid.transform.e])
    return frame / np.linalg.norm(frame, axis=0) @ along_grid


def _grib_fields(dataset: Any, path: Path) -> list[WindField]:
    bands_by_time: dict[tuple[float, float], dict[str, int]] = {}
    for band in dataset.indexes:
        tags = dataset.tags(band)
        element = tags.get("GRIB_ELEMENT", "")
        if element in ("10U", "10V") or (element in ("UGRD", "VGRD") and tags["GRIB_SHORT_NAME"] == "10-HTGL"):
            stamp, lead = (float(tags.get(key, "0").split()[0]) for key in ("GRIB_VALID_TIME", "GRIB_FORECAST_SECONDS"))
            bands_by_time.setdefault((stamp, lead), {})[element.strip("10GRD")] = band
    pairs = {stamp: [bands["U"], bands["V"]] for stamp, bands in bands_by_time.items() if len(bands) == 2}
    if not pairs:
        raise InputError(f"{path.name} has no 10 m wind (UGRD and VGRD). Download those two fields.")
    grid = grid_of(dataset)
    if grid.crs.is_projected:
        cells = partial(_nine_cells, dataset, grid, _is_grid_relative(path))
        return [
            WindField(t, partial(cells, b), "HRRR", path.name, False, lead, _GRIB) for (t, lead), b in pairs.items()
        ]
    step = grid.transform
    axes = step.c + step.a * (np.arange(grid.width) + 0.5), step.f + step.e * (np.arange(grid.height) + 0.5)
    model = "ECMWF" if "CENTER=98" in dataset.tags(1).get("GRIB_IDS", "CENTER=98") else "GRIB"
    return [
        WindField(
            stamp,
            partial(_bilinear, axes, path, partial(_grib_cell, dataset, bands)),
            model,
            path.name,
            False,
            lead,
            _GRIB,
        )
        for (stamp, lead), bands in pairs.items()
    ]


def _is_netcdf(path: Path) -> bool:
    """By its first bytes, since downloads are often misnamed."""
    with reading(path), path.open("rb") as file:
        head = file.read(4)
    return head.startswith((b"CDF", b"\x89HDF")) or (head != b"GRIB" and path.suffix.lower() in (".nc", ".nc4"))


def has_wind(path: Path) -> bool:
    """False for the other netCDF files of a download, such as that of the accumulated fields."""
    if not _is_netcdf(path):
        return True
    with NetCDF(path) as file:
        return any(name in file for name in _EASTWARD)


def read_wind_fields(path: Path, files: ExitStack, unit: str | None = None) -> list[WindField]:
    """Every time in a file, which stays open in `files`. `unit` overrides a netCDF file's."""
    if _is_netcdf(path):
        return _netcdf_fields(files.enter_context(NetCDF(path)), unit)
    return _grib_fields(files.enter_context(open_raster(path)), path)
