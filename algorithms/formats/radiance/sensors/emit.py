"""EMIT L1B: the RAD file, with the OBS file beside it for the angles."""

from __future__ import annotations

import re

import numpy as np
from affine import Affine

from ....base.errors import InputError
from ....base.files_read import note_read
from ....base.grid import WGS84, Grid
from ....base.times import parse_time, time_in_name
from ...containers.netcdf import NetCDF
from ..cube import Cube, hdf5_reader, mean_of, sibling
from ..georeferencing import Mapping, from_lookup_table
from ..reader import ProductPath, SensorReader

__all__ = ["READER", "emit_mapping", "emit_zeniths"]


def emit_mapping(file: NetCDF, shape: tuple[int, int]) -> Mapping:
    lines, columns = file["location/glt_y"], file["location/glt_x"]
    if np.size(file.attrs.get("geotransform")) != 6:
        raise InputError(f"{file.path.name} has no geotransform, so it cannot be mapped. Use the original.")
    grid = Grid(Affine.from_gdal(*file.attrs["geotransform"]), WGS84, *lines.shape)
    return from_lookup_table(grid, lambda box: (lines.raw[box], columns.raw[box]), shape)


def emit_zeniths(file: NetCDF) -> tuple[float | None, float | None]:
    """The mean sun and view zenith in an OBS file."""
    obs = file["obs"]
    sample = obs[:: len(obs.raw) // 16 + 1]
    return mean_of(sample[..., 4]), mean_of(sample[..., 2])


def _read(product: ProductPath) -> Cube:
    file, files = product.hdf5, product.files
    if "radiance" not in file:
        raise InputError(f"{file.path.name} holds no radiance. Choose the L1B RAD file; its OBS file is read with it.")
    radiance, path = file["radiance"], file.path
    stored, shape = hdf5_reader(radiance, path, "lcb"), (radiance.shape[0], radiance.shape[1])
    stamp = re.search(r"\d{8}T\d{6}", path.name)
    obs = sibling(path, f"*OBS*{stamp[0]}*.nc") if stamp else path.with_name(path.name.replace("RAD", "OBS"))
    note_read(obs or path)
    sun, view = emit_zeniths(files.enter_context(NetCDF(obs))) if obs and obs != path and obs.exists() else (None, None)
    return Cube(
        path.name,
        "emit",
        shape,
        file["sensor_band_parameters/wavelengths"][:],
        file["sensor_band_parameters/fwhm"][:],
        stored,
        emit_mapping(file, shape),
        sun_zenith=sun,
        view_zenith=view,
        time=parse_time(file.text("time_coverage_start")) or time_in_name(path.name),
        elevation_m=mean_of(file["location/elev"][:: shape[0] // 16 + 1]) if "location/elev" in file else None,
    )


READER = SensorReader(
    "hyperspectral",
    lambda product: product.holds("sensor_band_parameters"),
    _read,
    r".*\.nc",
    lambda path: "_OBS_" in path.name,
)
