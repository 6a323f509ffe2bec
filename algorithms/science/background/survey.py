"""The background of a whole scene, measured block by block, so that any window of it can be modelled alike."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from scipy import ndimage

from ...base.errors import InputError
from ...base.grid import Box, box_within, union_box
from ...base.progress import Progress, part, silent
from ...base.scene import Scene, SceneSource
from .model import Background, of_cutout, peak_of, stated_sigma, with_uneven_noise, without_noise
from .noise import MIN_BACKGROUND_PIXELS, level_and_scatter, thin
from .pool import ALONE, Pool
from .tiling import Blocks

__all__ = ["Survey", "background_across", "survey_of"]

_NOISE_BLOCK_PX = 24
_LEVEL_BLOCK_M, _BLOCK_SAMPLE = 2000, 10_000
# A scene is surveyed in the same pieces, whatever tiles it is searched in.
_PIECE_PX = 1536


@dataclass(frozen=True, eq=False)
class Survey:
    wide: Blocks
    levels: np.ndarray
    fine: Blocks
    scatters: np.ndarray
    scatter: float
    clipped: bool
    still: Background | None = None  # of a scene without noise
    pool: Pool = ALONE

    def background(self, scene: Scene, box: Box) -> Background:
        """For the window `scene`, which lies at `box`."""
        scene = (
            scene
            if scene.info.clipped == self.clipped
            else replace(scene, info=replace(scene.info, clipped=self.clipped))
        )
        if self.still:
            return replace(self.still, scene=scene, sigma=stated_sigma(scene, self.still.scatter))
        level, local = (
            self.wide.spread(self.levels, box[0], True, box[1]),
            self.fine.spread(self.scatters, box[0], cols=box[1]),
        )
        sigma = np.fmax(local, stated_sigma(scene, self.scatter / 2 if scene.sensitivity is None else self.scatter))
        return with_uneven_noise(Background(scene, level, self.scatter, sigma, pool=self.pool), scene.grid.box)


def _pieces(blocks: Blocks, progress: Progress) -> Iterator[tuple[Box, dict[tuple[int, int], Box]]]:
    """Windows of whole blocks, with each block's place in its window."""
    step, rows, cols = _PIECE_PX // blocks.side, blocks.spans(0), blocks.spans(1)
    step = step if math.prod(blocks.shape) > 2 * _PIECE_PX**2 else max(blocks.counts)
    for top in range(0, len(rows), step):
        for left in range(0, len(cols), step):
            progress((top + left / len(cols) * step) / (len(rows) + step))
            boxes = {
                (row, col): (rows[row], cols[col])
                for row in range(top, min(top + step, len(rows)))
                for col in range(left, min(left + step, len(cols)))
            }
            window = union_box(list(boxes.values()))
            yield window, {place: box_within(box, window) for place, box in boxes.items()}


def _by_block(blocks: Blocks, values_in: Callable[[Box], np.ndarray], progress: Progress) -> np.ndarray:
    """Level and scatter, (2, rows, columns); NaN for a block with little data."""
    statistics, samples = np.full((*blocks.counts, 2), np.nan), []
    for window, boxes in _pieces(blocks, progress):
        samples.append(thin(values := values_in(window), 20_000))
        for place, box in boxes.items():
            if np.count_nonzero(np.isfinite(block := values[box])) >= block.size / 8:
                statistics[place] = level_and_scatter(block, _BLOCK_SAMPLE)
    if np.isnan(statistics).all():
        statistics[:] = level_and_scatter(np.concatenate(samples))
    return np.moveaxis(statistics, 2, 0)


def survey_of(source: SceneSource, progress: Progress = silent) -> Survey:
    """Level and scatter in blocks, from two passes over the scene."""
    shape, pieces = source.grid.shape, []

    def looked_at(window: Box) -> np.ndarray:
        scene = source.read(window)
        peak = peak_of(scene.values) if scene.info.simulated else 0.0
        pieces.append((np.count_nonzero(scene.valid), scene.info.clipped, peak, thin(scene.values, 20_000)))
        return scene.values

    wide = Blocks(shape, int(np.clip(_LEVEL_BLOCK_M / source.grid.pixel_m, 64, 256)))
    levels = _by_block(wide, looked_at, part(progress, 0, 0.3))[0]
    counts, floors, peaks, samples = zip(*pieces)
    if sum(counts) < MIN_BACKGROUND_PIXELS:
        raise InputError("The raster is all nodata here, or nearly. Choose another scene or extent.")
    clipped = bool(np.average(floors, weights=counts) > 0.5)
    corner = replace(source.read(np.s_[0:1, 0:1]), info=replace(source.info, clipped=clipped))
    if still := without_noise(corner, np.concatenate(samples), max(peaks)):
        return Survey(wide, levels, wide, levels, still.scatter, clipped, still)

    def levelled(window: Box) -> np.ndarray:
        values = source.read(window).values
        return values if clipped else values - wide.spread(levels, window[0], True, window[1])

    # Few pixels of a sparse scene tell anything.
    fine = Blocks(shape, _NOISE_BLOCK_PX * (4 if clipped else 1))
    scatters = _by_block(fine, levelled, part(progress, 0.3, 1))[1]
    # Where the noise steps up, the higher value holds on both sides of the step.
    highest = np.where(np.isnan(scatters), np.nan, ndimage.maximum_filter(np.nan_to_num(scatters), 3))
    return Survey(wide, levels, fine, highest, float(np.nanmedian(scatters)), clipped)


def background_across(scene: Scene) -> Background:
    """The model of `background_around` for a whole scene in memory."""
    if scene.info.cutout and np.count_nonzero(scene.valid) >= MIN_BACKGROUND_PIXELS:
        return of_cutout(scene, peak_of(scene.values))
    return survey_of(SceneSource(scene)).background(scene, scene.grid.box)
