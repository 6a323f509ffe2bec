"""MethaneAIR and MethaneSAT level 3 netCDF: total-column XCH4 on a longitude/latitude grid."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np
from affine import Affine

from ...base.errors import InputError
from ...base.grid import WGS84, Grid
from ..containers.netcdf import NetCDF, Variable

__all__ = ["MIN_SAMPLES", "level3_layers", "netcdf_path", "regular_axis"]

# The producer's own readers drop cells with less weight than this.
MIN_SAMPLES = 0.7


def netcdf_path(source: str) -> Path | None:
    """The netCDF file behind a path or one of QGIS's sublayer names."""
    match = re.fullmatch(r'(?:NETCDF|HDF5):"?(.+\.nc4?)"?:.+', source, re.IGNORECASE)
    path = Path(match[1] if match else source)
    return path if path.suffix.lower() in (".nc", ".nc4") else None


def regular_axis(centres: np.ndarray, name: str) -> tuple[float, float]:
    """The outer edge and the step of evenly spaced cell centres."""
    if centres.ndim == 1 and centres.size > 1:
        # A fit, because float32 centres are too coarse to give a 10 m step one by one.
        index = np.arange(centres.size)
        step, first = np.polyfit(index, centres, 1)
        if np.abs(first + step * index - centres).max() < 0.25 * abs(step):
            return float(first - step / 2), float(step)
    raise InputError(f"The {name} of this netCDF file is not evenly spaced. Use the gridded (L3) product.")


def level3_layers(file: NetCDF, name: str = "xch4") -> tuple[Grid, dict[str, Any]]:
    """The grid, and the variables that exist by their role."""
    xch4: Variable = file[name]
    lon, lat = file.first("lon", "longitude"), file.first("lat", "latitude")
    (west, lon_step), (south, lat_step) = regular_axis(lon[:], "longitude"), regular_axis(lat[:], "latitude")
    if xch4.shape[-2:] == lat.shape + lon.shape and xch4.dimensions[-1] != lat.name:
        transform = Affine(lon_step, 0, west, 0, lat_step, south)
    elif xch4.shape[-2:] == lon.shape + lat.shape:
        transform = Affine(0, lon_step, west, lat_step, 0, south)
    else:
        raise InputError(f"{name} does not lie on the file's lat and lon. Use the gridded (L3) product.")
    if np.prod(xch4.shape[:-2]) != 1:
        raise InputError(f"{name} holds several times. Extract one of them first.")
    paths = {
        "values": [name],
        "samples": ["num_samples"],
        "albedo": ["apriori_data/albedo_ch4band", "albedo"],
        "pressure": ["apriori_data/surface_pressure", "surface_pressure"],
    }
    layers = {role: file.first(*names) for role, names in paths.items() if any(n in file for n in names)}
    grid = Grid(transform, WGS84, *xch4.shape[-2:])
    return grid, {role: layer for role, layer in layers.items() if layer.shape == xch4.shape}
