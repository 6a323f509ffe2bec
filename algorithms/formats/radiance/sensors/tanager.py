"""Tanager radiance, basic or orthorectified (HDF-EOS5)."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from affine import Affine
from rasterio.crs import CRS

from ....base.errors import InputError
from ....base.grid import Grid
from ....base.times import time_in_name
from ...containers.netcdf import NetCDF, text_of
from ..cube import Cube, hdf5_reader, mean_of
from ..georeferencing import already_mapped, from_geolocation
from ..reader import ProductPath, SensorReader

__all__ = ["READER"]

_BASIC, _ORTHO = "HDFEOS/SWATHS/HYP", "HDFEOS/GRIDS/HYP"


def _ortho_grid(file: NetCDF, epsg: Any, shape: tuple[int, int]) -> Grid:
    text = text_of(file["HDFEOS INFORMATION/StructMetadata.0"].raw[()])
    corners = [
        re.search(rf"{key}=\(([-\d.]+),\s*([-\d.]+)\)", text) for key in ("UpperLeftPointMtrs", "LowerRightMtrs")
    ]
    zone = re.search(r"ZoneCode=(-?\d+)", text)
    if not all(corners) or (epsg is None and not zone):
        raise InputError(f"{file.path.name} has no CRS or corners. Use the product as delivered.")
    west, north, east, south = (float(value) for corner in corners if corner for value in corner.groups())
    if epsg is None and zone:
        epsg = (32600 if int(zone[1]) > 0 else 32700) + abs(int(zone[1]))
    transform = Affine((east - west) / shape[1], 0, west, 0, (south - north) / shape[0], north)
    return Grid(transform, CRS.from_epsg(int(text_of(epsg))), *shape)


def _read(product: ProductPath) -> Cube:
    file = product.hdf5
    root = _BASIC if _BASIC in file else _ORTHO
    fields, attrs = f"{root}/Data Fields", dict(file.attrs) | dict(file.root[root].attrs)
    radiance = file[f"{fields}/toa_radiance"]
    stored, shape = hdf5_reader(radiance, file.path, "blc"), (radiance.shape[1], radiance.shape[2])
    if root == _ORTHO:
        mapping = already_mapped(_ortho_grid(file, attrs.get("epsg_code"), shape))
    else:
        mapping = from_geolocation(*(file[f"{root}/Geolocation Fields/{n}"][:] for n in ("Longitude", "Latitude")))
    masks = [file[name].raw for n in ("beta_cloud_mask", "nodata_pixels") if (name := f"{fields}/{n}") in file]
    sun, view = (
        mean_of(file[name][::8]) if name in file else None
        for name in (f"{fields}/{n}_zenith" for n in ("sun", "sensor"))
    )
    return Cube(
        file.path.name,
        "tanager",
        shape,
        np.array(radiance.attrs["wavelengths"], float),
        np.array(radiance.attrs["fwhm"], float),
        stored,
        mapping,
        gain=0.1,
        sun_zenith=sun,
        view_zenith=view,
        time=time_in_name(text_of(attrs.get("strip_id", file.path.name))),
        flagged=(lambda lines: np.any([mask[lines] for mask in masks], axis=0)) if masks else None,
        resampled=root == _ORTHO,
    )


READER = SensorReader("hyperspectral", lambda product: product.holds(_BASIC) or product.holds(_ORTHO), _read, r".*\.h5")
