"""AVIRIS-3 and AVIRIS-NG radiance as netCDF, with the OBS file beside it."""

from __future__ import annotations

import glob
import re

from affine import Affine
from rasterio.crs import CRS

from ....base.errors import InputError
from ....base.grid import Grid
from ....base.sensors import recognise_sensor
from ....base.times import time_in_name
from ...containers.netcdf import NetCDF
from ..cube import Cube, hdf5_reader, mean_of, sibling
from ..envi import MAX_DETECTOR_COLUMNS, detector_of
from ..georeferencing import already_mapped, from_geolocation, from_lookup_table
from ..reader import ProductPath, SensorReader

__all__ = ["READER"]

_TABLE = "geolocation_lookup_table"


def _read(product: ProductPath) -> Cube:
    file, files = product.hdf5, product.files
    radiance, path = file["radiance/radiance"], file.path
    stored, shape = hdf5_reader(radiance, path, "blc"), (radiance.shape[1], radiance.shape[2])
    beside = sibling(path, f"{glob.escape(path.name.partition('_L1B')[0])}*OBS*.nc")
    sources = [file, *([files.enter_context(NetCDF(beside))] if beside else [])]
    with_table, with_crs, with_lon, with_angles = (
        next((source for source in sources if name in source), None)
        for name in (_TABLE, "transverse_mercator", "lon", "observation_parameters")
    )
    detector = None
    if with_crs and (with_table or not with_lon):
        projection = with_crs["transverse_mercator"]
        transform = Affine.from_gdal(*map(float, projection.text("GeoTransform").split()))
        table = [with_table[f"{_TABLE}/{name}"] for name in ("line", "sample")] if with_table else []
        grid = Grid(transform, CRS.from_wkt(projection.text("spatial_ref")), *(table[0].shape if table else shape))
        mapping = already_mapped(grid)
        if grid.shape != shape:
            mapping = from_lookup_table(grid, lambda box: (table[0][box], table[1][box]), shape)
        elif table:
            limits = (2**31 - 1, MAX_DETECTOR_COLUMNS)
            detector = detector_of(from_lookup_table(grid, lambda box: (table[0][box], table[1][box]), limits))
    elif with_lon:
        mapping = from_geolocation(with_lon["lon"][:], with_lon["lat"][:])
    else:
        raise InputError(f"{path.name} has no CRS or lookup table. Put its OBS file beside it.")
    sun, view = (
        mean_of(with_angles[f"observation_parameters/to_{name}_zenith"][::16]) if with_angles else None
        for name in ("sun", "sensor")
    )
    return Cube(
        path.name,
        recognise_sensor(path.name) or "aviris3",
        shape,
        file["radiance/wavelength"][:],
        file["radiance/fwhm"][:],
        stored,
        mapping,
        nodata=tuple(radiance.attrs.get("_FillValue", ())),
        sun_zenith=sun,
        view_zenith=view,
        time=time_in_name(path.name),
        detector=detector,
    )


READER = SensorReader(
    "hyperspectral",
    lambda product: product.holds("radiance/radiance"),
    _read,
    r".*\.nc",
    lambda path: re.search(r"[_-](obs|glt|loc|igm)([_.]|$)", path.name, re.IGNORECASE),
)
