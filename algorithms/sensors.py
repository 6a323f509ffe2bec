"""The instruments that Plumeworks knows, one row each."""

from __future__ import annotations

import re
from dataclasses import dataclass

__all__ = ["SENSORS", "Sensor", "recognise_sensor"]


@dataclass(frozen=True)
class Sensor:
    label: str
    pattern: str  # how tags and file names spell it
    method: str  # what METHOD=auto means for it
    pod_preset: str | None = None
    carbon_mapper_code: str | None = None


SENSORS = {
    "emit": Sensor("EMIT", r"emit(?![a-z])|emi\d{8}t", "carbonmapper", carbon_mapper_code="emi"),
    "tanager": Sensor("Tanager", r"tanager|tan\d{8}t", "carbonmapper", carbon_mapper_code="tan"),
    "aviris3": Sensor("AVIRIS-3", r"aviris.?3|av3\d{8}t", "carbonmapper_aviris", carbon_mapper_code="av3"),
    "avirisng": Sensor("AVIRIS-NG", r"aviris.?ng|ang\d{8}t", "carbonmapper_aviris", carbon_mapper_code="ang"),
    "gao": Sensor("GAO", r"gao(\d{8}t|$)", "carbonmapper_aviris", carbon_mapper_code="GAO"),
    "ghgsat": Sensor("GHGSat", r"ghgsat|c\d\d?_(\w+_)?\d{8}_\d{8}_", "ghgsat", "ghgsat"),
    "methaneair": Sensor("MethaneAIR", r"methane.?air|mair_", "ghgsat", "methaneair_wavelet"),
    "methanesat": Sensor("MethaneSAT", r"methane.?sat|msat_", "ghgsat", "methaneair_wavelet"),
    "prisma": Sensor("PRISMA", r"prisma|prs_l\d", "prisma"),
    "enmap": Sensor("EnMAP", r"enmap", "prisma"),
    "worldview3": Sensor("WorldView-3", r"worldview.?3|wv-?0?3", "worldview3"),
    "sentinel2a": Sensor("Sentinel-2A", r"sentinel.?2a|s2a(_|$)", "sentinel2"),
    "sentinel2b": Sensor("Sentinel-2B", r"sentinel.?2b|s2b(_|$)", "sentinel2"),
    "sentinel2c": Sensor("Sentinel-2C", r"sentinel.?2c|s2c(_|$)", "sentinel2"),
    "landsat8": Sensor("Landsat 8", r"landsat.?8|l[co]08_", "sentinel2"),
    "landsat9": Sensor("Landsat 9", r"landsat.?9|l[co]09_", "sentinel2"),
}


def recognise_sensor(*texts: str | None) -> str | None:
    """The sensor that the first telling tag or file name begins with."""
    for text in filter(None, texts):
        for name, sensor in SENSORS.items():
            if re.match(sensor.pattern, text.strip(), re.IGNORECASE):
                return name
    return None
