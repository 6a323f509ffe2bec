"""Open a radiance product, whichever sensor it is from."""

from __future__ import annotations

__all__ = ["READERS", "open_cube", "open_multispectral", "product_path", "reader_of", "with_sun"]


import re
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ...base.discovery import declared_in
from ...base.errors import InputError
from ...base.grid import Grid
from ...base.shown import AS_STORED, GDAL_PREFIXES, Shown
from ...science.retrieval.sun import sun_zenith_deg
from ..containers.archives import ARCHIVE_FILES, inside_archive, is_archive, unpacked
from . import sensors
from .acquisition import Acquisition
from .band_files import is_band_file
from .band_stack import open_stack
from .bands import BandProduct
from .cube import Cube
from .envi import open_envi
from .reader import ProductPath, SensorReader

READERS: list[SensorReader] = declared_in(sensors, "READER")

T = TypeVar("T", BandProduct, Cube)
_OWN_WAY = "The product is mapped and masked by its own metadata, not by the CRS or nodata set on its layer."

# QGIS's names for a part of an HDF5 file or of a SAFE product.
_SUBLAYER = re.compile(r'(?:NETCDF|HDF5):"(.+)":.+|SENTINEL2_L\w+:(?:/vsizip/(.+\.zip)/.+|(.+\.xml)):\w+:\w+')


def _main_path(folder: Path) -> Path:
    """What stands for the one product in an unpacked archive; failing that, the folder that holds its files."""
    found = [file for file in sorted(folder.rglob("*")) if file.is_file()]
    own = [
        file for file in found if not any(reader.is_companion(file) for reader in READERS) and not is_band_file(file)
    ]
    for names in ("|".join(reader.main_files for reader in READERS), ARCHIVE_FILES, r".*\.(hdr|tiff?|jp2|vrt)"):
        if mains := [file for file in own if re.fullmatch(names, file.name, re.IGNORECASE)]:
            return mains[0] if len(mains) == 1 else mains[0].parent
    return folder


def product_path(source: str, files: ExitStack) -> ProductPath:
    """`source` is a path, or QGIS's name for a part of the product. An archive is unpacked if need be."""
    sublayer = _SUBLAYER.fullmatch(source)
    path, member = inside_archive(source) or (Path(next(filter(None, sublayer.groups())) if sublayer else source), "")
    # EnMAP comes as a zip in a tar.
    for _ in range(2):
        if not is_archive(path) or (
            path.suffix.lower() == ".zip" and reader_of(ProductPath(path, files), "multispectral")
        ):
            break
        folder = unpacked(path, files, lambda name: not any(re.search(r.unread, name) for r in READERS if r.unread))
        path, member = folder / member if member and (folder / member).exists() else _main_path(folder), ""
    return ProductPath(path, files)


def reader_of(product: ProductPath, kind: str) -> SensorReader | None:
    return next((reader for reader in READERS if reader.kind == kind and reader.recognises(product)), None)


def with_sun(product: T, grid: Grid) -> T:
    if product.sun_zenith is not None or product.time is None:
        return product
    return replace(product, sun_zenith=sun_zenith_deg(product.time, *grid.centre), sun_from="its time and place")


def _cube(product: ProductPath, shown: Shown) -> Cube:
    name = product.path.name
    if reader := reader_of(product, "hyperspectral"):
        try:
            cube = reader.read(product)
        except KeyError as error:
            raise InputError(f"{name} lacks an attribute ({error}). Use the product as delivered.") from error
        return replace(cube, remark=" ".join(filter(None, [cube.remark, _OWN_WAY * (shown != AS_STORED)])) or None)
    if product.is_hdf5:
        raise InputError(f"{name} is not radiance from EMIT, Tanager, PRISMA or AVIRIS. Choose the L1 file.")
    return open_envi(product.path, product.files, shown)


def open_cube(source: str, files: ExitStack, shown: Shown = AS_STORED) -> Cube:
    """An imaging spectrometer's product as delivered, or any cube whose bands have wavelengths."""
    cube = _cube(product_path(source, files), shown)
    return with_sun(cube, cube.mapping.grid)


def open_multispectral(
    source: str, given: Acquisition, files: ExitStack, shown: Shown = AS_STORED, of: BandProduct | None = None
) -> BandProduct:
    """A product as delivered, or plain bands. `of` is the scene that this is a reference date of."""
    found = product_path(source, files)
    if not (found.path.exists() or source.upper().startswith(GDAL_PREFIXES)):
        raise InputError(f"The file {found.path} does not exist. Check the path.")
    if not (reader := reader_of(found, "multispectral")):
        product = open_stack(
            source if _SUBLAYER.fullmatch(source) or not found.path.exists() else str(found.path),
            given,
            shown,
            files,
            of,
        )
        return with_sun(product, product.grid)
    product = reader.read(found)
    if of is None and given.sensor not in ("auto", product.sensor):
        raise InputError(f"{product.name} is from {product.sensor}, not {given.sensor}. Set SENSOR to auto.")
    if product.account.clauses:
        # A window tells how its product was read.
        return with_sun(product, product.grid)
    offset = list(product.bands.values())[-1].offset
    product.account.say(f"offset {offset:g} from its metadata{', not OFFSET' * (given.offset not in (None, offset))}")
    product.account.say(*["its provider's cloud mask"] * bool(product.provider_mask))
    product.account.say(*["its own CRS and nodata, not the layer's"] * (shown != AS_STORED))
    return with_sun(product, product.grid)
