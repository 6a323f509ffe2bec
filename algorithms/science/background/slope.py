"""A background's level as a plane."""

from __future__ import annotations

import numpy as np

from .noise import median

__all__ = ["tilt_of"]


_BLOCKS, _BLOCK_SAMPLES = 8, 12
_MIN_BLOCKS = 12


def _block_medians(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows of (1, row, column) and the medians, for the blocks that are at least half data."""
    rows, cols = (np.linspace(0, size - 1, _BLOCKS * _BLOCK_SAMPLES).round().astype(int) for size in values.shape)
    blocks = values[rows][:, cols].reshape(_BLOCKS, _BLOCK_SAMPLES, _BLOCKS, _BLOCK_SAMPLES).swapaxes(1, 2)
    ordered = np.sort(blocks.reshape(_BLOCKS**2, -1), axis=1)
    counts = np.isfinite(ordered).sum(axis=1)
    down, across = np.reshape([rows, cols], (2, _BLOCKS, -1)).mean(axis=2)
    places = np.column_stack([np.ones(_BLOCKS**2), down.repeat(_BLOCKS), np.tile(across, _BLOCKS)])
    used = counts >= _BLOCK_SAMPLES**2 / 2
    return places[used], ordered[np.arange(_BLOCKS**2), counts // 2][used].astype(float)


def tilt_of(values: np.ndarray) -> np.ndarray | None:
    """The plane's departure from its central value at each pixel; None unless the slope is beyond doubt."""
    places, medians = _block_medians(values)
    if len(medians) < _MIN_BLOCKS or np.linalg.matrix_rank(places) < 3 or not np.ptp(medians):
        return None
    # Least absolute deviations, so that blocks under a plume do not tip it.
    weights, least = np.ones_like(medians), 1e-9 * np.ptp(medians)
    for _ in range(8):
        plane = np.linalg.solve((weighted := places.T * weights) @ places, weighted @ medians)
        misses = np.abs(medians - places @ plane)
        weights = 1 / np.maximum(misses, 0.3 * median(misses) + least)
    if np.std(places @ plane) < 1.5 * median(misses):
        return None
    rows, cols = (
        (np.arange(size, dtype=np.float32) - size / 2) * np.float32(step) for size, step in zip(values.shape, plane[1:])
    )
    return rows[:, None] + cols
