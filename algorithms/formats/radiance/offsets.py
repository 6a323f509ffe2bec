"""The offset in a plain stack's numbers. Left in, it makes rates a quarter too low; taken out twice, too high."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime, timezone

import numpy as np

from ...base.account import Account
from ...base.sensors import SWIR_BANDS
from ..containers.raster import number_tag, read_band
from .bands import Band

__all__ = ["Evidence", "Levels", "Scaling", "sample_of", "scaling_of"]

_BASELINE_4 = datetime(2022, 1, 25, tzinfo=timezone.utc)
_BROWSER = r"Sentinel-2_L1C_B\w+_\(Raw\)"


def sample_of(band: Band) -> np.ndarray:
    """Some of a band's numbers, as stored and without the empty ones."""
    height, width = band.dataset.shape
    values = read_band(
        band.dataset, band.number, np.s_[0:height, 0:width], max(height, width) // 300 + 1, shown=band.shown
    )
    return values[values > 0]


@dataclass(frozen=True)
class Levels:
    typical: float
    darkest: float  # the first percentile of the darkest band
    cirrus: float | None  # the median of a band in which the ground is black

    @classmethod
    def of(cls, swir: list[Band], cirrus: Band | None) -> Levels:
        samples = [sample if (sample := sample_of(band)).size else np.ones(1) for band in swir]
        black = sample_of(cirrus) if cirrus else np.empty(0)
        darkest = min(float(np.quantile(sample, 0.01)) for sample in samples)
        return cls(float(np.median(samples[0])), darkest, float(np.median(black)) if black.size else None)


@dataclass(frozen=True)
class Evidence:
    sensor: str
    tags: dict[str, str]
    names: str  # of its files and its product, in one text
    time: datetime | None
    levels: Levels
    band: Band  # the methane band


@dataclass(frozen=True)
class Scaling:
    offset: float = 0.0
    gain: float = 1.0  # where the numbers are neither reflectance nor the sensor's own counts
    in_doubt: bool = False


def _count(stack: Evidence) -> float:
    """One raw count, in the stack's numbers."""
    return 1 / (SWIR_BANDS[stack.sensor].counts_per_reflectance or 1) if stack.levels.typical < 2 else 1.0


def _seen(stack: Evidence) -> tuple[float, str] | None:
    """What the pixels prove: nothing is darker than the offset, and the cirrus band is little brighter."""
    raw, levels = SWIR_BANDS[stack.sensor].raw_offset * _count(stack), stack.levels
    if min(levels.darkest, levels.cirrus or np.inf) < -0.85 * raw:
        return 0.0, "since its darkest pixels are below any offset"
    if levels.cirrus and -0.98 * raw < levels.cirrus < -1.15 * raw:
        return raw, "as its cirrus band shows"
    return None


def _told(stack: Evidence) -> tuple[float, str] | None:
    """What the metadata and the names say of raw numbers."""
    raw = SWIR_BANDS[stack.sensor].raw_offset * _count(stack)
    if stack.band.dataset.offsets[stack.band.number - 1]:
        return 0.0, "beyond the file's own"
    if re.search(f"(?i)harmoni[sz]ed|{_BROWSER}", stack.names):
        return 0.0, "as it is a harmonized export"
    if stack.levels.typical < 2 and stack.band.dataset.scales[stack.band.number - 1] == 1:
        return None
    if (stated := number_tag(stack.tags, "radio_add_offset")) is not None:
        return stated * _count(stack), "from its metadata"
    if stack.sensor.startswith("landsat"):
        return (raw, "as it is Level 1") if re.search(r"(?i)L[CO]0[89]_L1\w+_B\d|C02/T\d(?!_)", stack.names) else None
    named = re.search(r"_N(\d\d)\.?(\d\d)(?!\d)", stack.names)
    if baseline := number_tag(stack.tags, "processing_baseline") or (named and float(f"{named[1]}.{named[2]}")):
        return raw if baseline >= 4 else 0.0, f"for baseline {baseline:05.2f}"
    return None


def _guessed(stack: Evidence) -> float:
    raw = SWIR_BANDS[stack.sensor].raw_offset
    as_delivered = re.search(r"T\d\d[A-Z]{3}_\d{8}T\d{6}_B", stack.names) and stack.time and stack.time >= _BASELINE_4
    return raw if stack.sensor.startswith("landsat") or as_delivered else 0.0


def _own_offset(stack: Evidence) -> tuple[float, str] | None:
    told, seen = _told(stack), _seen(stack)
    # A service that removes the offset may keep the tags.
    if seen and not (told and told[0] == seen[0]):
        return seen
    keeps_baseline = (number_tag(stack.tags, "processing_baseline") or 0) >= 4
    return told or (None if stack.levels.typical >= 2 or keeps_baseline else (0.0, "as it holds reflectance"))


def _gain(stack: Evidence, offset: float) -> float:
    if stack.levels.typical < 2:
        return 1.0
    if re.search(_BROWSER, stack.names):
        return 1 / 65_535
    return 1e-4 if stack.sensor.startswith("landsat") and not offset else 1.0


def scaling_of(stack: Evidence, name: str, given: float | None, fallback: float | None, account: Account) -> Scaling:
    """`given` overrides what the stack tells, and `fallback` serves where it tells nothing."""
    if not SWIR_BANDS[stack.sensor].raw_offset:
        return Scaling((fallback if given is None else given) or 0.0)
    own = _own_offset(stack)
    if given is None and own:
        account.say(f"offset {own[0]:g} {own[1]}")
        return Scaling(own[0], _gain(stack, own[0]))
    offset = next((value for value in (given, fallback) if value is not None), None)
    if offset is None:
        offset = _guessed(stack) if stack.levels.typical >= 2 else 0.0
        account.assume(f"an offset of {offset:g} for {name}, since nothing tells whether its numbers are raw")
        return Scaling(offset, _gain(stack, offset), in_doubt=not offset)
    account.say(f"offset {offset:g} as given")
    if own and abs(own[0] - offset) > _count(stack) and own[1] != "as it holds reflectance":
        account.assume(f"that the given offset of {name} is right, though it would be {own[0]:g} {own[1]}")
    return Scaling(offset, _gain(stack, offset))
