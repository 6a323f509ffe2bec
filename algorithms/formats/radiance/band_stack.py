"""A multispectral sensor's bands without their provider's packaging: a stack, a VRT, or one file a band."""

from __future__ import annotations

import re
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import numpy as np

from ...base.account import Account
from ...base.errors import InputError
from ...base.sensors import SWIR_BANDS, recognise_sensor
from ...base.shown import Shown
from ...base.times import day_in_name, parse_time, time_in_name
from ...science.retrieval.sun import overpass_time, sun_zenith_deg
from ..containers.band_names import band_labels, refuse_reflectance, spectral_band
from ..containers.raster import grid_of, number_tag, open_raster, refuse_picture, source_of, tags_of, with_crs
from .acquisition import Acquisition
from .band_files import band_files, metadata_beside
from .bands import Band, BandProduct
from .offsets import Evidence, Levels, sample_of, scaling_of

__all__ = ["open_stack"]

_SENSOR_TAGS = ("sensor", "spacecraft_name", "datatake_1_spacecraft_name", "spacecraft_id", "platform")
_ID_TAGS = ("product_id", "product_uri", "tile_id", "granule_id", "landsat_product_id", "system_id", "system_index")
_LEVEL_TAGS = ("processing_level", "product_type", "collection")
_TIME_TAGS = ("acquisition_time", "sensing_time", "product_start_time", "datetime")
_ANY_SENTINEL2 = r"(?i)sentinel.?2|COPERNICUS/S2|(?<![a-z\d])(s2(?![a-z\d])|T\d\d[A-Z]{3}(?![a-z\d]))"


@dataclass(frozen=True)
class _Stack:
    name: str
    bands: list[tuple[str, Band]]  # with their labels
    tags: dict[str, str]
    names: list[str]  # of its files, its folder and its product


def _opened(source: str, shown: Shown, files: ExitStack) -> _Stack:
    paths = band_files(Path(source))
    stored = [files.enter_context(open_raster(path)) for path in [*map(str, paths)] or [source]]
    for dataset in stored:
        refuse_picture(dataset)
    views = [with_crs(dataset, shown.crs, files) for dataset in stored]
    if paths:
        bands = [(path.stem, Band(view, shown=shown)) for path, view in zip(paths, views)]
    else:
        bands = [(label, Band(views[0], number, shown=shown)) for number, label in band_labels(stored[0]).items()]
        paths = [behind[0]] if (behind := source_of(stored[0], stored[0].count)) else []
    tags = {re.sub(r"\W", "_", key): value for key, value in tags_of(stored[-1], stored[-1].count).items()}
    tags |= metadata_beside(paths[-1]) if paths else {}
    names = [Path(source).name, *(path.name for path in paths[-1:]), *(tags[key] for key in _ID_TAGS if key in tags)]
    # A product's folder bears its name. Any other says nothing.
    names += [path.parent.name for path in paths[-1:] if re.match(r"S2[A-D]_|L[CO]0[89]_", path.parent.name)]
    return _Stack(Path(source).name, bands, tags, names)


def _sensor(stack: _Stack, given: str, fallback: str | None, account: Account) -> str:
    ids = (name.rpartition("/")[2] for name in stack.names)
    sensor = given if given != "auto" else recognise_sensor(*map(stack.tags.get, _SENSOR_TAGS), *ids) or fallback
    if sensor is None and re.search(_ANY_SENTINEL2, " ".join([*stack.names, stack.tags.get("sensor", "")])):
        account.assume(f"that {stack.name} is from Sentinel-2A, whose bands differ from those of 2B and 2C")
        return "sentinel2a"
    if sensor not in SWIR_BANDS:
        raise InputError(f"{stack.name} does not tell its sensor. Set SENSOR to one of: {', '.join(SWIR_BANDS)}.")
    return str(sensor)


def _level(band: Band) -> float:
    return float(np.median(sample)) if (sample := sample_of(band)).size else 0.0


def _by_position(stack: _Stack, sensor: str, account: Account) -> dict[str, Band]:
    kind, bands = SWIR_BANDS[sensor], [band for _, band in stack.bands]
    if len(bands) not in kind.positions:
        raise InputError(
            f"{stack.name} has {len(bands)} unnamed band(s), so a SWIR band is missing or cannot be found. "
            f"Stack {', '.join(kind.names)} in that order, or name the bands."
        )
    numbers = dict(zip(kind.names, kind.positions[len(bands)]))
    if len(bands) == 13:
        # Stacked by file name, B8A comes last, and the black cirrus band tenth.
        cirrus = min((10, 11), key=lambda number: _level(bands[number - 1]))
        numbers = {"B10": cirrus, "B11": cirrus + 1, "B12": cirrus + 2}
    # Nearly all ground is darker in the longer band.
    shorter, longer = (_level(bands[numbers[name] - 1]) for name in kind.names[:2])
    if sensor != "worldview3" and not (len(bands) in (2, 13) and longer < 1.02 * shorter):
        places = " and ".join(f"{name} is band {numbers[name]}" for name in kind.names)
        account.assume(f"that in {stack.name}, whose bands have no names, {places}")
    # A stack as large as the whole product has its visible bands in their places too.
    numbers |= {name: int(name[1:]) for name in kind.colours if len(bands) > 2}
    return {name: bands[number - 1] for name, number in numbers.items()}


def _by_name(stack: _Stack, sensor: str, account: Account) -> dict[str, Band]:
    if sensor == "worldview3" and any(re.search(r"(?i)coastal|blue|band_[cbg]\b", label) for label, _ in stack.bands):
        raise InputError(f"{stack.name} is a VNIR product, which cannot see methane. Use the 8-band SWIR one.")
    kind, bands = SWIR_BANDS[sensor], {}
    labels: dict[str, str] = {}
    for label, band in stack.bands:
        if name := spectral_band(label, kind):
            if name in labels and name in kind.names:
                account.assume(f"that {name} of {stack.name} is the later {label}, not {labels[name]}")
            labels[name], bands[name] = label, band
    return bands


def _time(stack: _Stack) -> datetime | None:
    if (milliseconds := number_tag(stack.tags, "system_time_start")) and 0 < milliseconds < 1e13:
        return datetime.fromtimestamp(milliseconds / 1000, timezone.utc)
    told = (parse_time(stack.tags[key]) for key in _TIME_TAGS if ":" in stack.tags.get(key, ""))
    # The stamp in an OPER name is that of the processing, which may be years later.
    named = (time_in_name(name) for name in stack.names if "_OPER_" not in name)
    return next(filter(None, [*told, *named]), None)


def _with_sun(product: BandProduct, stack: _Stack) -> BandProduct:
    """For want of an angle and a time, from the date in a name and the satellite's orbit."""
    names, node_hour = " ".join(n for n in stack.names if "_OPER_" not in n), SWIR_BANDS[product.sensor].node_hour
    day = day_in_name(names)
    if product.sun_zenith is not None or product.time or not (day and node_hour):
        return product
    lon, lat = product.grid.centre
    zenith = sun_zenith_deg(overpass_time(day, lon, lat, node_hour), lon, lat)
    return replace(product, sun_zenith=zenith, sun_from=f"its date, {day:%Y-%m-%d}, and the usual overpass time")


def _number(tags: dict[str, Any], *keys: str) -> float | None:
    return next((value for key in keys if (value := number_tag(tags, key)) is not None), None)


def open_stack(source: str, given: Acquisition, shown: Shown, files: ExitStack, of: BandProduct | None) -> BandProduct:
    """`of` is the scene that this is a reference date of, if it is one."""
    stack, account = _opened(source, shown, files), Account(shown.clauses)
    labels, tags = [label for label, _ in stack.bands], stack.tags
    refuse_reflectance(stack.name, [*stack.names, *labels, *map(tags.get, _LEVEL_TAGS)])
    sensor = _sensor(stack, "auto" if of else given.sensor, of.sensor if of else None, account)
    kind, bands = SWIR_BANDS[sensor], _by_name(stack, sensor, account) or _by_position(stack, sensor, account)
    product = BandProduct(stack.name, sensor, grid_of(stack.bands[0][1].dataset), bands, time=_time(stack))
    swir = [product.band(name) for name in kind.names if name in bands or len(kind.names) == 2] or [product.band("B7")]
    if kind.raw_offset and swir[-1].dataset.dtypes[0] == "uint8":
        raise InputError(f"{stack.name} has 8-bit numbers, too coarse for methane. Export it with 16 or 32 bits.")
    where = {band: label or f"band {band.number}" for label, band in stack.bands}
    account.say(", ".join(f"{name} from {where[bands[name]]}" for name in kind.names if name in bands))
    levels = Levels.of(swir, bands.get("B10") if sensor.startswith("sentinel") else None)
    evidence = Evidence(
        sensor, tags, " ".join([*stack.names, tags.get("collection", "")]), product.time, levels, swir[-1]
    )
    offsets = (given.reference_offset, given.offset) if of else (given.offset, None)
    scaling = scaling_of(evidence, stack.name, *offsets, account)
    bands = {
        n: replace(b, gain=scaling.gain, offset=scaling.offset, saturated=kind.saturated) for n, b in bands.items()
    }
    elevation = number_tag(tags, "sun_elevation")
    product = replace(
        product,
        grid=grid_of(swir[-1].dataset),
        bands=bands,
        sun_zenith=_number(tags, "sun_zenith", "mean_solar_zenith_angle") if elevation is None else 90 - elevation,
        view_zenith=_number(tags, "view_zenith", "mean_incidence_zenith_angle_b12"),
        account=account,
        simulated="simulated" in tags,
        colours=tuple(bands[name] for name in kind.colours) if set(kind.colours) <= set(bands) else (),
        offset_in_doubt=scaling.in_doubt,
    )
    account.say(*Account.of(tags.get("inputs") if "simulated" in tags else None).guesses)
    return _with_sun(product, stack)
