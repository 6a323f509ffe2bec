"""Fit a multispectral retrieval to each part of a scene, and apply it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...base.grid import Box, Grid, grow_box, strips, tiles
from ...base.outline import Outline
from ...base.progress import Progress
from ...base.scene import COLOURS
from ...base.threads import run_threaded
from ...formats.outputs.retrieved import Tally
from ...science.retrieval.multispectral.band_model import MIN_FIT_PIXELS
from ...science.retrieval.multispectral.band_retrieval import BandRetrieval
from ...science.retrieval.multispectral.screening import SCREEN_MARGIN_PX
from .band_options import Multispectral
from .dates import Block, Date, read_block, registered

__all__ = ["ZonedRetrieval"]


# A multiple of Sentinel-2's JPEG 2000 tiles, so that none is decoded twice.
_SAMPLE_SIDE = 640
_SAMPLE_PIXELS = 1_200_000
_MANY_TILES = 16
_CACHED_ROWS = 64
_MIN_IDENTICAL = 0.25


def _zone_map(zones: Sequence[Outline], grid: Grid) -> np.ndarray:
    """Each pixel's part, counted from 1; 0 for the rest of the scene."""
    numbers = np.zeros(grid.shape, np.int16)
    for number, zone in enumerate(zones, 1):
        if zone.touches(grid):
            numbers[zone.mask(grid)] = number
    return numbers


@dataclass(eq=False)
class ZonedRetrieval:
    """`fit` fills in the rest, and co-registers the dates on the first zone with data."""

    dates: list[Date]
    zones: Sequence[Outline]
    settings: Multispectral
    fits: dict[int, BandRetrieval] = field(default_factory=dict)
    seen: Tally = field(default_factory=Tally)  # while sampling
    shares_pixels: bool = False  # with a reference, to the last digit, as only a simulation does

    def _sample(self, box: Box, zone: int, progress: Progress) -> list[list[np.ndarray]]:
        """Windows from all over a zone, until they hold enough pixels with data."""
        windows, pixels = [], 0
        boxes = list(tiles(box, _SAMPLE_SIDE))
        if len(boxes) > _MANY_TILES and not self.zones:
            # With the screen's margin, each is then one tile again.
            inner = (grow_box(tile, -2 * SCREEN_MARGIN_PX, self.dates[0].grid.shape) for tile in boxes)
            boxes = [tile for tile in inner if all(side.stop > side.start for side in tile)]
        for index in np.random.default_rng(0).permutation(len(boxes)):
            progress(min(pixels / _SAMPLE_PIXELS, 1))
            inside = _zone_map(self.zones, self.dates[0].grid.crop(boxes[index])) == zone
            if not inside.any():
                continue
            block = read_block(self.dates, boxes[index], self.settings.screen)
            usable = inside & np.isfinite(block.stacks[0][-1])
            if block.stacks[1:]:
                usable &= np.any([np.isfinite(stack[-1]) for stack in block.stacks[1:]], axis=0)
            self.seen.add(usable[inside], block.screened[inside])
            if usable.any():
                windows.append([np.where(inside, stack, np.float32("nan")) for stack in block.stacks])
                pixels += np.count_nonzero(usable)
            if pixels >= _SAMPLE_PIXELS:
                break
        return windows

    def _without_hidden_references(self, windows: list[list[np.ndarray]]) -> list[list[np.ndarray]]:
        kept = [
            n for n in range(len(self.dates)) if sum(np.isfinite(w[n][-1]).sum() for w in windows) >= MIN_FIT_PIXELS
        ]
        if kept[:1] == [0] and kept[1:]:
            self.dates = [self.dates[n] for n in kept]
            return [[window[n] for n in kept] for window in windows]
        return windows

    def fit(self, box: Box, with_intercept: bool, progress: Progress) -> None:
        for zone in range(len(self.zones) + 1):
            windows = self._sample(box, zone, progress)
            if not windows:
                continue
            if self.seen.screened and self.seen.pixels < MIN_FIT_PIXELS:
                break
            if not self.fits:
                windows = self._without_hidden_references(windows)
                scene, *references = windows[0]
                self.shares_pixels = any((scene == other).all(axis=0).mean() > _MIN_IDENTICAL for other in references)
                self.dates = registered(self.dates, windows) if self.settings.coregister else self.dates
            log_t = [date.log_t for date in self.dates]
            self.fits[zone] = BandRetrieval.fit(windows, log_t, with_intercept, self.settings.subtract == "after")
        if not self.fits:
            raise self.seen.nothing_left(self.dates[0].product.name)

    @property
    def surface_bands(self) -> list[str]:
        return ["albedo", *["change"] * (len(self.dates) > 1), *COLOURS * bool(self.dates[0].colours)]

    def retrieve(self, box: Box) -> tuple[list[np.ndarray], Block]:
        """Enhancement, error and `surface_bands`; and the pixels that they come from."""
        block, zone_map = (
            read_block(self.dates, box, self.settings.screen),
            _zone_map(self.zones, self.dates[0].grid.crop(box)),
        )
        layers = np.full((3 + (len(self.dates) > 1), *zone_map.shape), np.nan, np.float32)

        def work(rows: slice) -> None:
            error = None if block.patch_error is None else block.patch_error[rows]
            for zone, fit in self.fits.items():
                if (inside := zone_map[rows] == zone).any():
                    for layer, values in zip(layers, fit([stack[:, rows] for stack in block.stacks], error)):
                        np.copyto(layer[rows], values, "same_kind", inside)

        run_threaded(work, list(strips(slice(0, len(zone_map)), _CACHED_ROWS)))
        return [*layers, *(() if block.colour is None else block.colour)], block
