"""Why a file could not be read, in words."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError

from ...base.errors import InputError

__all__ = ["reading"]

_RASTER_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+", b"\x89HDF", b"CDF", b"GRIB", b"\0\0\0\x0cjP")
_NO_DECODER = r"(?i)codec|not configured|libaec|DRS Template|compression.*not (supported|implemented)|plugin"


def _cause(path: Path, words: str) -> str:
    """Only a file that begins as a raster and then fails is called damaged."""
    if re.search(_NO_DECODER, words):
        return f"this GDAL cannot unpack its compression ({words}). Convert it, or download it as netCDF or GeoTIFF"
    if path.is_dir():
        return "it is a folder without a product that Plumeworks knows. Choose the file in it"
    try:
        with path.open("rb") as file:
            start = file.read(400)
    except OSError as error:
        return f"{error.strerror if path.exists() else words}. Check the path and its permissions"
    if not start:
        return "it is empty. Copy or download it again"
    if start.startswith(_RASTER_STARTS) or path.with_suffix(".hdr").exists():
        return f"the file is truncated or damaged ({words}). Copy or download it again"
    if b"<VRTDataset" in start:
        return f"a file that it refers to cannot be read ({words}). Put it back, or build the VRT again"
    page = "it is a web page, as from a failed login" if b"<html" in start.lower() else "it is of another format"
    return f"{page} ({words}). Choose the raster itself"


@contextmanager
def reading(path: str | Path) -> Iterator[None]:
    """Turn a library's failure to read `path` into an `InputError`."""
    try:
        yield
    except (RasterioError, CPLE_BaseError, OSError, UnicodeDecodeError) as error:
        words = str(error.__cause__ or error)
        if _is_ccsds_grib(Path(path)):
            words = f"CCSDS, which needs libaec: {words}"
        raise InputError(f"Cannot read {Path(path).name}: {_cause(Path(path), words)}.") from error


def _is_ccsds_grib(path: Path) -> bool:
    """ECMWF's open data are packed so, and GDAL only says that it failed."""
    try:
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError:
        return False
    at = 16 if head[:4] == b"GRIB" and head[7:8] == b"\2" else len(head)
    while at + 11 <= len(head) and head[at + 4] != 5:
        at += max(int.from_bytes(head[at : at + 4], "big"), 1)
    return head[at + 9 : at + 11] == b"\0\x2a"
