"""Landsat 8 and 9, Collection 2 level 1: one TIF a band, with an MTL file."""

from __future__ import annotations

import glob
import math
import re
from functools import cache, partial
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ....base.errors import InputError
from ....base.files_read import looked_for
from ....base.grid import Grid
from ....base.scene import Screened
from ....base.sensors import recognise_sensor
from ....base.times import parse_time
from ...containers.odl import Metadata, read_metadata
from ...containers.raster import grid_of, open_raster, read_band, read_on
from ..bands import Band, BandProduct
from ..reader import ProductPath, SensorReader

__all__ = ["READER", "read_landsat"]

_RESCALING, _IMAGE = "LEVEL1_RADIOMETRIC_RESCALING", "IMAGE_ATTRIBUTES"
# In QA_PIXEL. Cloud is bit 3, and bit 1 its margin.
_QA_BITS = {Screened.WATER: 1 << 7, Screened.SHADOW: 1 << 4, Screened.CLOUD: 1 << 3 | 1 << 1}


def _mtl_of(path: Path) -> Path | None:
    match = re.fullmatch(r"(.+)_(MTL|(SR_)?B\d+)", path.stem)
    if not (match or path.is_dir()):
        return None
    if match and match[2] == "MTL":
        return path
    folder, stem = (path.parent, glob.escape(match[1].removesuffix("_SR"))) if match else (path, "*")
    matches = looked_for(folder, f"{stem}_MTL.*")
    if len({file.stem for file in matches}) > 1:
        raise InputError(f"{path} holds several Landsat scenes. Choose the MTL file of one.")
    return matches[-1] if matches else None


def _has_mtl(path: Path) -> bool:
    """Without one, its band files are a scene of their own."""
    return not re.search(r"_B\d+$", path.stem) or _mtl_of(path) is not None


def _screened(quality: Any, grid: Grid) -> np.ndarray:
    bits, codes = read_on(quality, 1, grid), np.zeros(grid.shape, np.uint8)
    for code, flags in _QA_BITS.items():
        codes[(bits & flags) > 0] = code
    return codes


def read_landsat(metadata: Metadata, stem: str, opened: Callable[[str], Any]) -> BandProduct:
    """`opened` gives the dataset of a layer such as B7 or QA_PIXEL, or None."""
    beside = cache(opened)
    spacecraft = metadata.get((_IMAGE, "SPACECRAFT_ID"), "an unnamed satellite")
    if (sensor := recognise_sensor(spacecraft)) not in ("landsat8", "landsat9"):
        raise InputError(f"{metadata.name} is from {spacecraft}. Use Landsat 8 or 9, Collection 2.")
    if not metadata.get(("PRODUCT_CONTENTS", "PROCESSING_LEVEL"), "L1").startswith("L1"):
        raise InputError(f"{metadata.name} is a Level-2 product. Use Level 1, which is not atmospherically corrected.")

    elevation = metadata.number(_IMAGE, "SUN_ELEVATION")

    def band(number: int) -> Band:
        if (image := beside(f"B{number}")) is None:
            raise InputError(f"Band B{number} is missing: put {stem}_B{number}.TIF beside {metadata.name}.")
        gain, add = (metadata.required(_RESCALING, f"REFLECTANCE_{k}_BAND_{number}") for k in ("MULT", "ADD"))
        if gain <= 0:
            raise InputError(f"{metadata.name} has no usable calibration for band {number}. Use the original.")
        lit = math.sin(math.radians(elevation)) if elevation and 0 < elevation <= 90 else 1.0
        return Band(image, 1, gain / lit, add / gain)

    bands, quality = {"B6": band(6), "B7": band(7)}, beside("QA_PIXEL")
    colours = tuple(map(band, (4, 3, 2))) if all(beside(f"B{number}") for number in (4, 3, 2)) else ()
    mask = partial(_screened, quality) if quality else None
    view = abs(metadata.number(_IMAGE, "ROLL_ANGLE") or 0.0)
    if angles := beside("VZA"):
        hundredths = read_band(angles, 1, grid_of(angles).box, max(angles.shape) // 100 + 1)
        view = float(np.mean(hundredths[hundredths > 0])) / 100 if (hundredths > 0).any() else view
    time = parse_time("T".join(metadata.get((_IMAGE, key), "") for key in ("DATE_ACQUIRED", "SCENE_CENTER_TIME")))
    sun = None if elevation is None else 90 - elevation
    return BandProduct(
        stem, str(sensor), grid_of(bands["B7"].dataset), bands, sun, view, time, colours=colours, provider_mask=mask
    )


def _read(product: ProductPath) -> BandProduct:
    mtl = _mtl_of(product.path) or product.path
    stem = mtl.stem.removesuffix("_MTL")

    def opened(layer: str) -> Any:
        images = looked_for(mtl.parent, f"{glob.escape(stem)}_{layer}.[Tt][Ii][Ff]")
        return product.files.enter_context(open_raster(images[0])) if images else None

    return read_landsat(read_metadata(mtl), stem, opened)


READER = SensorReader(
    "multispectral",
    lambda product: _mtl_of(product.path) is not None,
    _read,
    r".*_MTL\.txt",
    lambda path: re.fullmatch(r"L[CO]0[89]_L\w+_(T[12]|RT)_\w+\.TIF", path.name, re.IGNORECASE) and _has_mtl(path),
    r"L[CO]0[89]_L1\w+_B(1|5|8|9|10|11)\.TIF$",
)
