"""A scene in units of its own local noise, so that one threshold serves every unit and pixel size."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...base.errors import InputError
from ...base.scene import Scene
from ..background.noise import MIN_BACKGROUND_PIXELS, level_and_scatter
from ..background.tiling import Blocks

__all__ = ["Normalized", "normalize", "standardized"]

_NOISE_BLOCK_PX = 24
_BACKGROUND_BLOCK_M = 2000
_NOISE_FREE = 0.002  # of the peak


@dataclass(frozen=True, eq=False)
class Normalized:
    excess: np.ndarray  # ppm·m above the local background; 0 where there is no data
    score: np.ndarray  # that over the local noise
    valid: np.ndarray


def _by_block(values: np.ndarray, blocks: Blocks) -> np.ndarray:
    """Level and scatter, (2, rows, columns); NaN for a block with little data."""
    statistics = np.full((*blocks.counts, 2), np.nan)
    for row, rows in enumerate(blocks.spans(0)):
        for col, cols in enumerate(blocks.spans(1)):
            block = values[rows, cols]
            if np.count_nonzero(np.isfinite(block)) >= block.size / 8:
                statistics[row, col] = level_and_scatter(block)
    if np.isnan(statistics).all():
        statistics[:] = level_and_scatter(values)
    return np.moveaxis(statistics, 2, 0)


def _without_spikes(score: np.ndarray) -> np.ndarray:
    """No instrument sees a plume in one pixel only."""
    padded = np.pad(score, 1)
    beside = np.maximum(
        np.maximum(padded[:-2, 1:-1], padded[2:, 1:-1]), np.maximum(padded[1:-1, :-2], padded[1:-1, 2:])
    )
    return np.clip(score, -4, np.maximum(2 * beside + 3, 3))


def normalize(scene: Scene) -> Normalized:
    valid = scene.valid
    if np.count_nonzero(valid) < MIN_BACKGROUND_PIXELS:
        raise InputError("The raster is all nodata here, or nearly. Choose another scene or extent.")
    wide = Blocks(valid.shape, int(np.clip(_BACKGROUND_BLOCK_M / scene.grid.pixel_m, 64, 256)))
    excess = scene.values - wide.spread(_by_block(scene.values, wide)[0], sloping=True)
    blocks = Blocks(valid.shape, _NOISE_BLOCK_PX)
    scatter = _by_block(excess, blocks)[1]
    excess[~valid] = 0
    # Where the noise steps up, the higher value holds on both sides of the step.
    noise = blocks.spread(np.where(np.isnan(scatter), np.nan, ndimage.maximum_filter(np.nan_to_num(scatter), 3)))
    # A small noisy patch shows in its negative values, which no plume makes.
    below = 2 * ndimage.uniform_filter(np.square(np.maximum(np.minimum(excess, 0), -20 * noise)), 11)
    noise = np.maximum(noise, 0.8 * np.sqrt(np.maximum(below, 0)))
    if scene.sigma is not None:
        noise = np.fmax(noise, scene.sigma)
    if not noise.all():
        noise[noise == 0] = _NOISE_FREE * excess.max() or 1.0
    return Normalized(excess, _without_spikes(excess / noise), valid)


def standardized(filtered: np.ndarray, valid: np.ndarray, white_sd: float) -> np.ndarray:
    """A filtered score over its own scatter, which correlated noise lifts above that of white noise."""
    level, scatter = level_and_scatter(filtered[::2, ::2][valid[::2, ::2]])
    return (filtered - max(level, 0)) / max(white_sd, scatter)
