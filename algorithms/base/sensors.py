"""The instruments that Plumeworks knows, one row each."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

__all__ = ["SENSORS", "SWIR_BANDS", "Sensor", "SwirBands", "recognise_sensor"]


@dataclass(frozen=True)
class SwirBands:
    names: tuple[str, ...]
    positions: dict[int, tuple[int, ...]]  # in a stack without band names, by the stack's size
    saturated: tuple[int, ...] = (65535,)
    edges_nm: tuple[tuple[float, float], ...] = ()  # where the absorption table has no measured response
    colours: tuple[str, ...] = ()  # red, green and blue
    counts_per_reflectance: float | None = None  # in its raw numbers, once their offset is added
    raw_offset: float = 0.0  # which is this, where they have one
    node_hour: float | None = None  # the local time at which it crosses the equator


_WORLDVIEW3 = SwirBands(
    tuple(f"B{number}" for number in range(1, 9)),
    {8: tuple(range(1, 9))},
    (2**14 - 1, 65535),
    ((1195, 1225), (1550, 1590), (1640, 1680), (1710, 1750), (2145, 2185), (2185, 2225), (2235, 2285), (2295, 2365)),
)
_SENTINEL2 = SwirBands(
    ("B11", "B12"),
    {2: (1, 2), 12: (11, 12), 13: (12, 13)},
    colours=("B4", "B3", "B2"),
    counts_per_reflectance=1e4,
    raw_offset=-1000,
    node_hour=10.5,
)
_SENTINEL2C = replace(_SENTINEL2, edges_nm=((1566.3, 1656.6), (2100.5, 2283.7)))
_LANDSAT = SwirBands(
    ("B6", "B7"),
    {2: (1, 2), **dict.fromkeys(range(7, 12), (6, 7))},
    colours=("B4", "B3", "B2"),
    counts_per_reflectance=5e4,
    raw_offset=-5000,
    node_hour=10.2,
)


@dataclass(frozen=True)
class Sensor:
    label: str
    pattern: str  # how tags and file names spell it
    method: str  # what METHOD=auto means for it
    pod_preset: str | None = None
    carbon_mapper_code: str | None = None
    calibrated: bool = True  # whether `method` was fitted for it
    bands: SwirBands | None = None  # of a multispectral sensor
    noise_ppm_m: float | None = None  # typical, for a file that has no background to measure it in


SENSORS = {
    "emit": Sensor("EMIT", r"emit(?![a-z])|emi\d{8}t", "carbonmapper", carbon_mapper_code="emi"),
    "tanager": Sensor("Tanager", r"tanager|tan\d{8}t", "carbonmapper", carbon_mapper_code="tan"),
    "aviris3": Sensor("AVIRIS-3", r"aviris.?3|av3\d{8}t", "carbonmapper_aviris", carbon_mapper_code="av3"),
    "avirisng": Sensor("AVIRIS-NG", r"aviris.?ng|ang\d{8}t", "carbonmapper_aviris", carbon_mapper_code="ang"),
    "gao": Sensor("GAO", r"gao(\d{8}t|$)", "carbonmapper_aviris", carbon_mapper_code="GAO"),
    "ghgsat": Sensor("GHGSat", r"ghgsat|c\d\d?_(\w+_)?\d{8}_\d{8}_", "ghgsat", "ghgsat", noise_ppm_m=157),
    "methaneair": Sensor(
        "MethaneAIR", r"methane.?air|mair_", "ghgsat", "methaneair_wavelet", calibrated=False, noise_ppm_m=280
    ),
    "methanesat": Sensor("MethaneSAT", r"methane.?sat|msat_", "ghgsat", "methaneair_wavelet", calibrated=False),
    "prisma": Sensor("PRISMA", r"prisma|prs_l\d", "prisma"),
    "enmap": Sensor("EnMAP", r"enmap", "prisma"),
    "worldview3": Sensor("WorldView-3", r"worldview.?3|wv-?0?3", "worldview3", bands=_WORLDVIEW3, noise_ppm_m=2000),
    "sentinel2a": Sensor("Sentinel-2A", r"sentinel.?2a|s2a(_|$)", "sentinel2", bands=_SENTINEL2),
    "sentinel2b": Sensor("Sentinel-2B", r"sentinel.?2b|s2b(_|$)", "sentinel2", bands=_SENTINEL2),
    "sentinel2c": Sensor("Sentinel-2C", r"sentinel.?2c|s2c(_|$)", "sentinel2", bands=_SENTINEL2C),
    "landsat8": Sensor("Landsat 8", r"landsat.?8|l[co]08_", "sentinel2", bands=_LANDSAT),
    "landsat9": Sensor("Landsat 9", r"landsat.?9|l[co]09_", "sentinel2", bands=_LANDSAT),
}
SWIR_BANDS = {name: sensor.bands for name, sensor in SENSORS.items() if sensor.bands}


def recognise_sensor(*texts: str | None) -> str | None:
    """The sensor that the first telling tag or file name begins with."""
    for text in filter(None, texts):
        for name, sensor in SENSORS.items():
            if re.match(sensor.pattern, text.strip(), re.IGNORECASE):
                return name
    return None
