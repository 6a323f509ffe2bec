"""Which pixels are measurements: not fill, and whether they were clipped or cut to a plume."""

from __future__ import annotations

import math

import numpy as np

from ...base.scene import Scene
from ..morphology import components_at, dilate, dilate_cross
from .noise import thin

__all__ = ["beyond_swath", "cutout_kind", "fill_pixels", "is_clipped"]


_MIN_FLOOR_SHARE = 0.05
_MIN_SPECKLE = 0.3
_MAX_CONSTANTS = 4
_SENTINELS = (255, 999, 9999, 32_767, 65_535, 99_999, 999_999)
# ln of the chance at which a square of clipped noise is all floor. Far below what a scene's size asks for, since
# real sparse retrievals are much emptier on some ground than on average.
_LOG_CHANCE = -80.0


def _flat_squares(equal: np.ndarray, side: int) -> np.ndarray:
    """The centres of squares that are true throughout. Beyond the edge counts as true."""
    return ~dilate(~equal, side // 2)


def _repeated_values(values: np.ndarray) -> list[float]:
    """The commonest values of those that fill a square of 3 × 3 pixels."""
    alike = values[:, 1:] == values[:, :-1]
    threes = alike[:, 1:] & alike[:, :-1]
    if not threes.any():
        return []
    middle = values[:, 1:-1]
    squares = threes[2:] & threes[1:-1] & threes[:-2] & (middle[2:] == middle[1:-1]) & (middle[:-2] == middle[1:-1])
    constants, counts = np.unique(thin(middle[1:-1][squares], 20_000), return_counts=True)
    return constants[np.argsort(-counts, kind="stable")[:_MAX_CONSTANTS]].tolist()


def _is_floor(values: np.ndarray, constant: float) -> bool:
    """Whether the other values lie above it, but for rounding."""
    others = thin(values[values != constant], 20_000)
    return not others.size or np.quantile(others, 0.002) > constant - 1e-3 * (others.max() - constant)


def _speckle(above: np.ndarray, floor: np.ndarray) -> float:
    """Of the pixels above the floor, the share that touch it: most in clipped noise, few in a smooth plume."""
    return np.count_nonzero(above & dilate_cross(floor, 1)) / max(np.count_nonzero(above), 1)


def _fill_of(values: np.ndarray, constant: float, simulated: bool) -> np.ndarray:
    equal = values == constant
    others = np.isfinite(values) & ~equal
    if _is_floor(values, constant):
        if _speckle(others, equal) > _MIN_SPECKLE:
            amid = dilate(others, 7) & (equal | others)
            side = math.sqrt(_LOG_CHANCE / math.log(min(max(float(equal[amid].mean()), 0.05), 0.999)))
            return dilate(_flat_squares(equal, int(side)), int(side) // 2) & equal
        if simulated:
            return np.zeros_like(equal)
    # Rounded or resampled values repeat by themselves, so there it takes a larger square.
    pairs = others[:, 1:] & others[:, :-1]
    repeats = np.count_nonzero((values[:, 1:] == values[:, :-1]) & pairs) / max(np.count_nonzero(pairs), 1)
    if repeats < 0.02:
        return components_at(equal, _flat_squares(equal, 3))
    side = min(int(6 / max(1 - repeats, 0.01)), 99)
    return dilate(_flat_squares(equal, side), side // 2) & equal


def _reaching_border(mask: np.ndarray) -> np.ndarray:
    border = np.ones(mask.shape, bool)
    border[1:-1, 1:-1] = False
    return components_at(mask, border)


def fill_pixels(values: np.ndarray, simulated: bool = False) -> np.ndarray:
    """Pixels that hold a constant where no instrument measures one.

    Parameters
    ----------
    values : (rows, columns) ndarray
        As stored, with NaN for declared nodata.
    simulated : bool
        Whether the scene says so. Only then is a smooth plume on a constant floor taken as it is.

    Returns
    -------
    (rows, columns) ndarray of bool

    Examples
    --------
    >>> values = np.pad(np.random.default_rng(0).normal(size=(20, 20)), 5)
    >>> int(fill_pixels(values).sum()) == 30**2 - 20**2
    True
    """
    fill = np.zeros(values.shape, bool)
    for constant in _repeated_values(values):
        region = _fill_of(np.where(fill, np.float32("nan"), values), constant, simulated)
        # A high plateau amid data may be a plume's saturated core.
        fill |= region if constant <= 0 or constant in _SENTINELS else _reaching_border(region)
    return fill


def is_clipped(values: np.ndarray) -> bool:
    """Whether many pixels sit at one lowest value, with the rest scattered among them. Fill must be NaN."""
    sample = thin(values, 20_000)
    if not sample.size or np.mean(sample <= sample.min() + 1e-4 * np.ptp(sample)) < _MIN_FLOOR_SHARE:
        return False
    # A simulated plume that was laid in lifts the floor a little everywhere.
    floor = sample.min() + 1e-4 * (np.quantile(sample, 0.99) - sample.min())
    if not _MIN_FLOOR_SHARE <= np.mean(sample <= floor) < 1:
        return False
    return _speckle(values > floor, values <= floor) > _MIN_SPECKLE


def cutout_kind(values: np.ndarray) -> str | None:
    """For a whole raster that is an island of gas in nodata: "mask" if thresholded, else "outline"."""
    valid = np.isfinite(values)
    if not 0 < valid.mean() < 0.85:
        return None
    lowest, low, median, high, top = np.quantile(thin(values), [0, 0.1587, 0.5, 0.8413, 0.98]).tolist()
    # A background is symmetric about its level, even with an offset. Gas lies to one side.
    lopsided = high - median > 1.2 * (median - low) and top - median > 3 * (median - low)
    if not (lopsided and median > 0.4 * (median - low)):
        return None
    return "mask" if lowest > 0.2 * median else "outline"


def beyond_swath(scene: Scene) -> np.ndarray:
    """No data that runs out of the window is the swath's end; the rest is a hole."""
    return _reaching_border(~scene.valid)
