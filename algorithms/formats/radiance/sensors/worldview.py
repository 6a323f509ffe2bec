"""WorldView-3 SWIR: an 8-band image, or its tiles, with an IMD or XML file."""

from __future__ import annotations

import re
from pathlib import Path

from ....base.errors import InputError
from ....base.files_read import note_read
from ....base.sensors import SWIR_BANDS
from ....base.times import parse_time
from ...containers.odl import Metadata, read_metadata
from ...containers.raster import grid_of, open_raster
from ..bands import Band, BandProduct
from ..reader import ProductPath, SensorReader

__all__ = ["READER"]

# Maxar's 2019v0 calibration, whose offsets are zero. Products do not carry it.
_GAINS = (1.030, 1.052, 0.992, 1.014, 1.012, 1.082, 1.056, 1.101)


def _with_suffix(path: Path, *suffixes: str) -> Path | None:
    stem = re.sub(r"_R\d+C\d+", "", path.stem)
    names = [path.with_name(stem + case) for suffix in suffixes for case in (suffix, suffix.lower())]
    note_read(*(name for name in names if not name.exists()))
    return next((name for name in names if name.is_file()), None)


def _described(path: Path) -> tuple[Path, Metadata, str | None]:
    """The file that stands for a product, its metadata, and the group in which that names a satellite."""
    if path.is_dir():
        sidecars = sorted(file for file in path.iterdir() if file.suffix.upper() == ".IMD")
        path = sidecars[0] if len(sidecars) == 1 else path
    sidecar = None if path.is_dir() else _with_suffix(path, ".IMD", ".XML")
    metadata = read_metadata(sidecar) if sidecar else Metadata()
    return path, metadata, next((group for group, key in metadata if key == "SATID"), None)


def _read(product: ProductPath) -> BandProduct:
    path, metadata, image_group = _described(product.path)
    group, files = image_group or "", product.files
    if metadata[group, "SATID"] != "WV03":
        raise InputError(f"{path.name} is from {metadata[group, 'SATID']}. Only WorldView-3 has SWIR bands.")
    if not any(name.startswith("BAND_S") for name, _ in metadata):
        raise InputError(f"{path.name} is a VNIR product, which cannot see methane. Use the 8-band SWIR one.")
    treatment = next((value for (_, key), value in metadata.items() if key == "RADIOMETRICENHANCEMENT"), "Off")
    if treatment.lower() != "off":
        raise InputError(f"{path.name} was treated with {treatment} and is no longer radiance. Order it without.")
    image = _with_suffix(path, ".TIL", ".TIF", ".NTF") if path.suffix.upper() in (".IMD", ".XML") else path
    if image is None:
        raise InputError(f"There is no TIL, TIF or NTF image beside {path.name}. Choose the image or a tile.")
    dataset = files.enter_context(open_raster(image))
    if dataset.count != len(_GAINS):
        raise InputError(f"{image.name} has {dataset.count} bands, so a SWIR band is missing. Use all eight.")
    bands = {}
    for number, gain in enumerate(_GAINS, 1):
        factor, width = (metadata.required(f"BAND_S{number}", k) for k in ("ABSCALFACTOR", "EFFECTIVEBANDWIDTH"))
        if not (factor > 0 and width > 0):
            raise InputError(f"{metadata.name} has no usable calibration for band {number}. Use the original.")
        bands[f"B{number}"] = Band(dataset, number, gain * factor / width, saturated=SWIR_BANDS["worldview3"].saturated)
    # The satellite's elevation gives the angle at the ground; the off-nadir angle is smaller.
    sun, view = (metadata.number(group, key) for key in ("MEANSUNEL", "MEANSATEL"))
    time = next((value for (_, key), value in metadata.items() if key in ("FIRSTLINETIME", "EARLIESTACQTIME")), "")
    zeniths = [None if elevation is None else 90 - elevation for elevation in (sun, view)]
    return BandProduct(image.name, "worldview3", grid_of(dataset), bands, zeniths[0], zeniths[1], parse_time(time))


READER = SensorReader(
    "multispectral",
    lambda product: _described(product.path)[2] is not None,
    _read,
    r".*\.imd",
    lambda path: path.suffix.upper() != ".IMD" and _with_suffix(path, ".IMD"),
)
