"""Open a radiance product, whichever sensor it is from."""

from __future__ import annotations

__all__ = ["READERS", "open_cube", "open_delivered", "open_multispectral", "product_path", "reader_of"]


import re
from contextlib import ExitStack
from pathlib import Path

from ...base.discovery import declared_in
from ...base.errors import InputError
from . import sensors
from .acquisition import Acquisition
from .band_stack import open_stack
from .bands import BandProduct
from .cube import Cube
from .envi import open_envi
from .reader import ProductPath, SensorReader

READERS: list[SensorReader] = declared_in(sensors, "READER")

# QGIS's names for a part of an HDF5 file or of a SAFE product.
_SUBLAYER = re.compile(r'(?:NETCDF|HDF5):"(.+)":.+|SENTINEL2_L\w+:(?:/vsizip/(.+\.zip)/.+|(.+\.xml)):\w+:\w+')


def product_path(source: str, files: ExitStack) -> ProductPath:
    """`source` is a path, or QGIS's name for a sublayer of the product."""
    sublayer = _SUBLAYER.fullmatch(source)
    return ProductPath(Path(next(filter(None, sublayer.groups())) if sublayer else source), files)


def reader_of(product: ProductPath, kind: str) -> SensorReader | None:
    return next((reader for reader in READERS if reader.kind == kind and reader.recognises(product)), None)


def open_cube(source: str, files: ExitStack) -> Cube:
    """An imaging spectrometer's product as delivered, or any cube whose bands have wavelengths."""
    product = product_path(source, files)
    name = product.path.name
    if reader := reader_of(product, "hyperspectral"):
        try:
            return reader.read(product)
        except KeyError as error:
            raise InputError(f"{name} lacks an attribute ({error}). Use the product as delivered.") from error
    if product.is_hdf5:
        raise InputError(f"{name} is not radiance from EMIT, Tanager, PRISMA or AVIRIS. Choose the L1 file.")
    return open_envi(product.path, files)


def open_delivered(source: str, files: ExitStack) -> BandProduct | None:
    """None for anything but a multispectral product with its provider's metadata."""
    product = product_path(source, files)
    if not product.path.exists():
        raise InputError(f"The file {product.path} does not exist. Check the path.")
    reader = reader_of(product, "multispectral")
    return reader.read(product) if reader else None


def open_multispectral(source: str, given: Acquisition, files: ExitStack, fallback: str | None = None) -> BandProduct:
    """A product as delivered, or a plain stack. `fallback` is the sensor of a stack that tells none."""
    product = open_delivered(source, files)
    if product is None:
        return open_stack(Path(source), given, fallback, files)
    if given.sensor not in ("auto", product.sensor):
        raise InputError(f"{product.name} is from {product.sensor}, not {given.sensor}. Set SENSOR to auto.")
    return product
