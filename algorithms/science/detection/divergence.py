"""The divergence integral: by Gauss's theorem, what the wind carries out of a box was emitted inside it."""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from ...base.errors import InputError
from ...base.units import SECONDS_PER_HOUR
from ..background.elsewhere import standardized
from ..background.model import Background

__all__ = ["growing_box", "significance"]

_SEARCH_HALF_SIDES_PX = (2, 4, 8)
_GROWING_HALF_SIDES_PX = range(2, 11)
_MIN_SEEN = 0.7


def _outflow(image: np.ndarray, flow: np.ndarray, half: int) -> np.ndarray:
    """The flux out of the box around every pixel, with each side averaged over half the box's radius."""
    offsets = np.arange(-half, half + 1)
    sides = np.sign(offsets) * (np.abs(offsets) >= half / 2) / (half // 2 + 1)
    flux = np.zeros_like(image)
    for axis, speed in ((1, flow[0]), (0, flow[1])):
        along = ndimage.uniform_filter1d(image, 2 * half + 1, 1 - axis, mode="constant")
        flux += ndimage.correlate1d(along, speed * sides, axis, mode="constant")
    return flux


def significance(background: Background, enhanced: np.ndarray, flow: np.ndarray | None) -> np.ndarray:
    """The outflow in σ of its own noise, where the column is enhanced too. `flow` is in pixels a second."""
    if flow is None or not flow.any():
        raise InputError("The divergence integral needs the wind. Give WIND_SPEED above zero, and WIND_FROM.")
    unit = flow / np.linalg.norm(flow)
    best = np.zeros_like(background.score)
    for half in _SEARCH_HALF_SIDES_PX:
        white_sd = math.sqrt(2 / (half // 2 + 1) / (2 * half + 1))
        np.maximum(
            best, standardized(_outflow(background.score, unit, half), background, white_sd, f"box {half}"), out=best
        )
    return np.minimum(best, enhanced)


def growing_box(mass_kg: np.ndarray, valid: np.ndarray, flow: np.ndarray) -> tuple[float, float]:
    """The rate as the outflow of ever larger boxes around a source.

    Missing pixels count as background; a box whose downwind sides are largely missing is left out.

    Parameters
    ----------
    mass_kg, valid : (21, 21) ndarray
        Each pixel's mass above the background, and whether it has data. The source is the central pixel.
    flow : (2,) ndarray
        The wind, in columns and rows a second.

    Returns
    -------
    rate, spread : float
        The mean and σ over the boxes, in kg/h. NaN with under two boxes.

    Examples
    --------
    >>> mass_kg = np.zeros((21, 21))
    >>> mass_kg[10, 10:] = 2.0
    >>> round(growing_box(mass_kg, np.ones((21, 21), bool), np.array([0.1, 0.0]))[0])
    720
    """
    centre = len(mass_kg) // 2
    rows, cols = np.ogrid[-centre : centre + 1, -centre : centre + 1]
    fluxes = []
    for half in _GROWING_HALF_SIDES_PX:
        span_rows, span_cols = (np.clip(half + 0.5 - np.abs(offset), 0, 1) for offset in (rows, cols))
        outward = flow[0] * np.sign(cols) * (np.abs(cols) == half) * span_rows
        outward = outward + flow[1] * np.sign(rows) * (np.abs(rows) == half) * span_cols
        if outward[valid & (outward > 0)].sum() >= _MIN_SEEN * outward[outward > 0].sum():
            fluxes.append((mass_kg * outward).sum() * SECONDS_PER_HOUR)
    return (float(np.mean(fluxes)), float(np.std(fluxes, ddof=1))) if len(fluxes) > 1 else (math.nan, math.nan)
