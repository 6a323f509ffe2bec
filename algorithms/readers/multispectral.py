"""Open a multispectral product as delivered, or a plain stack of its bands."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..retrieval.choices import BAND_SENSORS, Acquisition
from ..sensors import recognise_sensor
from ..times import parse_time, time_in_name
from .bands import SWIR_BANDS, Band, BandProduct
from .landsat import open_landsat
from .raster import grid_of, number_tag, open_raster, refuse_picture, tags_of
from .sentinel2 import open_sentinel2
from .worldview import open_worldview

__all__ = ["open_delivered", "open_multispectral"]

# Where the SWIR bands are in a stack without band names, by the stack's size.
_POSITIONS: dict[str, dict[int, Sequence[int]]] = {
    "worldview3": {8: range(1, 9)},
    "sentinel2": {2: (1, 2), 12: (11, 12), 13: (12, 13)},
    "landsat": {2: (1, 2), **dict.fromkeys(range(7, 12), (6, 7))},
}


def _band_numbers(dataset: Any, sensor: str) -> dict[str, int]:
    name, wanted = Path(dataset.name).name, SWIR_BANDS[sensor]
    labels = [(label or "").lower() for label in dataset.descriptions]
    if sensor == "worldview3" and any(re.search(r"coastal|blue|band_[cbg]\b", label) for label in labels):
        raise InputError(f"{name} is a VNIR product, which cannot see methane. Use the 8-band SWIR one.")
    named = {}
    for number, label in enumerate(labels, 1):
        if match := re.match(r"(?:toa_|sr_|band_)?(?:b|s|swir[-_ ]?)0?(\d+)\b", label):
            common = {"1": 0, "16": 0, "2": 1, "22": 1} if "swir" in label and len(wanted) == 2 else {}
            named[wanted[common[match[1]]] if match[1] in common else f"B{match[1]}"] = number
    if named:
        return {band: number for band, number in named.items() if band in wanted}
    sizes = next(sizes for family, sizes in _POSITIONS.items() if sensor.startswith(family))
    if dataset.count not in sizes:
        raise InputError(
            f"{name} has {dataset.count} unnamed band(s), so a SWIR band is missing or cannot be found. "
            f"Stack {', '.join(wanted)} in that order, or name the bands."
        )
    return dict(zip(wanted, sizes[dataset.count]))


def _open_stack(path: Path, given: Acquisition, fallback: str | None, files: ExitStack) -> BandProduct:
    dataset = files.enter_context(open_raster(path))
    refuse_picture(dataset)
    tags = tags_of(dataset)
    named = recognise_sensor(tags.get("sensor"), tags.get("spacecraft_name"))
    sensor = given.sensor if given.sensor != "auto" else named or recognise_sensor(path.name) or fallback
    if sensor not in SWIR_BANDS:
        raise InputError(f"{path.name} does not tell its sensor. Set SENSOR to one of: {', '.join(BAND_SENSORS)}.")
    numbers = _band_numbers(dataset, str(sensor))
    raw = dataset.dtypes[0] == "uint16" and not any(dataset.offsets) and sensor != "worldview3"
    doubt = f"{path.name} holds whole numbers. If they are raw, they may need OFFSET, or rates come out low."
    saturated = (2**14 - 1, 65535) if sensor == "worldview3" else (65535,)
    return BandProduct(
        path.name,
        str(sensor),
        grid_of(dataset),
        {name: Band(dataset, number, 1.0, given.offset or 0.0, saturated) for name, number in numbers.items()},
        number_tag(tags, "sun_zenith"),
        number_tag(tags, "view_zenith"),
        parse_time(tags.get("acquisition_time", "")) or time_in_name(path.name),
        doubt if raw and given.offset is None else None,
        "simulated" in tags,
    )


def open_delivered(source: str, files: ExitStack) -> BandProduct | None:
    """None for anything but a product with its provider's metadata."""
    # QGIS names a sublayer of a SAFE folder after its metadata file.
    sublayer = re.fullmatch(r"SENTINEL2_L\w+:(?:/vsizip/(.+\.zip)/.+|(.+\.xml)):\w+:\w+", source)
    path = Path(sublayer[1] or sublayer[2] if sublayer else source)
    if not path.exists():
        raise InputError(f"The file {path} does not exist. Check the path.")
    readers = (open_sentinel2, open_landsat, open_worldview)
    return next(filter(None, (reader(path, files) for reader in readers)), None)


def open_multispectral(source: str, given: Acquisition, files: ExitStack, fallback: str | None = None) -> BandProduct:
    """`fallback` is the sensor of a stack that tells none."""
    product = open_delivered(source, files)
    if product is None:
        return _open_stack(Path(source), given, fallback, files)
    if given.sensor not in ("auto", product.sensor):
        raise InputError(f"{product.name} is from {product.sensor}, not {given.sensor}. Set SENSOR to auto.")
    return product
