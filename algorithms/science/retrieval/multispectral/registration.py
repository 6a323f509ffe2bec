"""The shift between two dates of one place."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

__all__ = ["MAX_SHIFT_PX", "measure_shift", "shifted"]

MAX_SHIFT_PX = 8
_LEAST_SHIFT_PX = 0.05
_MAX_WINDOWS = 3


def shifted(image: np.ndarray, shift: tuple[float, float]) -> np.ndarray:
    """Move an image by (rows, columns) with cubic convolution. What enters from outside is NaN."""
    for axis, amount in enumerate(shift):
        whole = math.floor(amount)
        t = amount - whole
        if whole:
            image = np.roll(image, whole, axis)
            np.moveaxis(image, axis, 0)[slice(whole) if whole > 0 else slice(whole, None)] = np.nan
        if t:
            # Keys's weights for the pixels two before to one after.
            taps = np.array([t**3 - t**2, -3 * t**3 + 4 * t**2 + t, 3 * t**3 - 5 * t**2 + 2, -(t**3) + 2 * t**2 - t])
            image = ndimage.correlate1d(image, taps / 2, axis, mode="constant", cval=np.nan)
    return image


def _texture(band: np.ndarray, known: np.ndarray) -> np.ndarray:
    image = np.where(known, np.log(band), np.log(band[known]).mean())
    detail = (image - ndimage.gaussian_filter(image, 4)) * known
    return detail * np.outer(*(np.hanning(size) for size in band.shape))


def _mismatch(pairs: Sequence[tuple[np.ndarray, np.ndarray]], shift: tuple[float, float]) -> float:
    ratios = (np.log(scene / shifted(reference, shift).clip(1e-9)) for scene, reference in pairs)
    return sum(float(ratio[np.isfinite(ratio)].var()) for ratio in ratios if np.isfinite(ratio).any())


def measure_shift(pairs: Sequence[tuple[np.ndarray, np.ndarray]]) -> tuple[float, float]:
    """How far to move a reference date onto the scene, by cross-correlation.

    Parameters
    ----------
    pairs : sequence of two (rows, columns) ndarray
        Windows of one band, as (scene, reference).

    Returns
    -------
    rows, columns : float
        In pixels. Zero unless the shift makes the dates more alike.
    """
    from skimage.registration import phase_cross_correlation

    pairs = [pair for pair in pairs if min(pair[0].shape) >= 16 and np.isfinite(pair[0] + pair[1]).mean() > 0.25]
    shifts = []
    for scene, reference in pairs[:_MAX_WINDOWS]:
        textures = [_texture(band, np.isfinite(scene + reference)) for band in (scene, reference)]
        if all(np.abs(texture).max() > 1e-5 for texture in textures):
            shifts.append(phase_cross_correlation(*textures, upsample_factor=20, normalization=None)[0])
    rows, cols = np.median(shifts, axis=0).tolist() if shifts else (0.0, 0.0)
    plausible = _LEAST_SHIFT_PX < max(abs(rows), abs(cols)) <= MAX_SHIFT_PX
    helps = plausible and _mismatch(pairs[:_MAX_WINDOWS], (rows, cols)) < _mismatch(pairs[:_MAX_WINDOWS], (0, 0))
    return (rows, cols) if helps else (0.0, 0.0)
