"""A retrieval's output raster, written in blocks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable

import numpy as np

from ...base.errors import InputError
from ...base.grid import Box, Grid, box_within
from ...base.scene import SceneInfo, Screened
from .geotiff import ENHANCEMENT_BANDS, create_geotiff, enhancement_tags

__all__ = ["NothingLeft", "Retrieved", "Tally", "retrieved_raster"]


class NothingLeft(InputError):
    """No pixel can be retrieved. `cause` is the main one: the name of a `Screened` code in lower case, or gaps."""

    def __init__(self, message: str, cause: str = "gaps") -> None:
        super().__init__(message)
        self.cause = cause


@dataclass
class Tally:
    """How many pixels have a result, and how many were screened for each reason."""

    pixels: int = 0
    screened: Counter[str] = field(default_factory=Counter)

    def add(self, known: np.ndarray, codes: np.ndarray) -> None:
        self.pixels += int(np.count_nonzero(known & (codes == 0)))
        counts = np.bincount(codes[codes > 0].astype(int), minlength=len(Screened) + 1)
        self.screened += Counter({code.name.lower(): int(counts[code]) for code in Screened})

    @property
    def screened_share(self) -> float:
        return sum(self.screened.values()) / max(self.pixels + sum(self.screened.values()), 1)

    @property
    def words(self) -> str:
        if not self.screened:
            return "Nothing was screened."
        total = self.pixels + sum(self.screened.values())
        shares = ", ".join(f"{100 * count / total:.3g} % {cause}" for cause, count in self.screened.most_common())
        return f"Screened: {shares}." + " To retrieve over water, turn SCREEN off." * ("water" in self.screened)

    def nothing_left(self, name: str) -> InputError:
        if not self.screened:
            return NothingLeft(f"{name} is all nodata here. Choose another extent or scene.")
        cause = self.screened.most_common(1)[0][0]
        return NothingLeft(f"{name} has too little to retrieve here. {self.words} Try another date.", cause)


@dataclass
class Retrieved:
    """Takes the blocks, and tells afterwards what they held."""

    put: Callable[[Box, Sequence[np.ndarray]], None]
    box: Box
    limit_ppm_m: float
    remarks: list[str] = field(default_factory=list)
    made_from: str | None = None
    tally: Tally = field(default_factory=Tally)
    beyond_table: int = 0

    def write(self, block: Box, layers: Sequence[np.ndarray], screened: np.ndarray) -> None:
        """`layers` are the enhancement, its error, and the surface bands."""
        values, sigma, *surface = layers
        known = np.isfinite(values)
        self.tally.add(known, screened)
        self.beyond_table += int(np.count_nonzero(values > self.limit_ppm_m))
        self.put(box_within(block, self.box), [values, np.where(known, sigma, np.float32("nan")), *surface, screened])


@contextmanager
def retrieved_raster(
    path: str | Path,
    grid: Grid,
    box: Box,
    info: SceneInfo,
    angles: tuple[float, float],
    surface: Sequence[str],
    remarks: list[str],
) -> Iterator[Retrieved]:
    """The part `box` of `grid`. Blocks are placed in the whole grid."""
    tags = enhancement_tags(info, SUN_ZENITH=f"{angles[0]:.3f}", VIEW_ZENITH=f"{angles[1]:.3f}")
    with create_geotiff(path, grid.crop(box), [*ENHANCEMENT_BANDS, *surface, "screened"], tags) as put:
        result = Retrieved(put, box, info.table_limit_ppm_m or np.inf, remarks, info.made_from)
        yield result
        if not result.tally.pixels:
            raise result.tally.nothing_left("The scene")
        tags["SCREENED"] = result.tally.words
        tags["PIXELS_BEYOND_TABLE"] = result.beyond_table
    if result.beyond_table:
        result.remarks.append(
            f"{result.beyond_table} pixels lie beyond the absorption table's {result.limit_ppm_m:.0f} ppm·m and "
            "are extrapolated. A plume with much of its mass there is flagged."
        )
