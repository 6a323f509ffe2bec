"""A plain stack of a multispectral sensor's bands."""

from __future__ import annotations

import re
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.sensors import SWIR_BANDS, recognise_sensor
from ...base.times import parse_time, time_in_name
from ..containers.raster import grid_of, number_tag, open_raster, refuse_picture, tags_of
from .acquisition import Acquisition
from .bands import Band, BandProduct

__all__ = ["open_stack"]


def _band_numbers(dataset: Any, sensor: str) -> dict[str, int]:
    name, swir = Path(dataset.name).name, SWIR_BANDS[sensor].names
    labels = [(label or "").lower() for label in dataset.descriptions]
    if sensor == "worldview3" and any(re.search(r"coastal|blue|band_[cbg]\b", label) for label in labels):
        raise InputError(f"{name} is a VNIR product, which cannot see methane. Use the 8-band SWIR one.")
    named = {}
    for number, label in enumerate(labels, 1):
        if match := re.match(r"(?:toa_|sr_|band_)?(?:b|s|swir[-_ ]?)0?(\d+)\b", label):
            common = {"1": 0, "16": 0, "2": 1, "22": 1} if "swir" in label and len(swir) == 2 else {}
            named[swir[common[match[1]]] if match[1] in common else f"B{match[1]}"] = number
    if named:
        return named
    sizes = SWIR_BANDS[sensor].positions
    if dataset.count not in sizes:
        raise InputError(
            f"{name} has {dataset.count} unnamed band(s), so a SWIR band is missing or cannot be found. "
            f"Stack {', '.join(swir)} in that order, or name the bands."
        )
    # A stack as large as the whole product has its visible bands in their places too.
    visible = {band: int(band[1:]) for band in SWIR_BANDS[sensor].colours if dataset.count > 2}
    return visible | dict(zip(swir, sizes[dataset.count]))


def open_stack(path: Path, given: Acquisition, fallback: str | None, files: ExitStack) -> BandProduct:
    dataset = files.enter_context(open_raster(path))
    refuse_picture(dataset)
    tags = tags_of(dataset)
    named = recognise_sensor(tags.get("sensor"), tags.get("spacecraft_name"))
    sensor = given.sensor if given.sensor != "auto" else named or recognise_sensor(path.name) or fallback
    if sensor not in SWIR_BANDS:
        raise InputError(f"{path.name} does not tell its sensor. Set SENSOR to one of: {', '.join(SWIR_BANDS)}.")
    numbers = _band_numbers(dataset, str(sensor))
    raw = dataset.dtypes[0] == "uint16" and not any(dataset.offsets) and sensor != "worldview3"
    doubt = f"{path.name} holds whole numbers. If they are raw, they may need OFFSET, or rates come out low."
    saturated = SWIR_BANDS[str(sensor)].saturated
    bands = {name: Band(dataset, number, 1.0, given.offset or 0.0, saturated) for name, number in numbers.items()}
    colours = SWIR_BANDS[str(sensor)].colours
    return BandProduct(
        path.name,
        str(sensor),
        grid_of(dataset),
        bands,
        number_tag(tags, "sun_zenith"),
        number_tag(tags, "view_zenith"),
        parse_time(tags.get("acquisition_time", "")) or time_in_name(path.name),
        doubt if raw and given.offset is None else None,
        "simulated" in tags,
        colours=tuple(bands[name] for name in colours) if set(colours) <= set(bands) else (),
        offset_in_doubt=raw and given.offset is None,
    )
