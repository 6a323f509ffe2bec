"""Whose plume it is: where the gas begins, and whether a second source adds to it.

A plume is narrow and dense at its source and has nothing upwind of it. The limits were set on large-eddy
simulations; docs/accuracy.md has their hits and false alarms.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..background.elsewhere import tail_of
from ..background.model import Background
from ..background.noise import median, thin
from ..geometry import bearing_vector
from ..morphology import block_sums, components_at, dilate, pixels_near

__all__ = ["OtherSource", "find_other_source"]


# Finer pixels are joined to this, since near a source they resolve eddies that look like sources.
_WORKING_PIXEL_M = 12.5
_SMOOTHING_PX, _BRIDGING_PX = 0.8, 2.5
_TOLERANCE_PX = 3.5
_GAS_SIGMAS, _CLEAR_SIGMAS = 3.0, 5.0
_UPWIND_SHARE = 0.3
_FAINT_SHARE = 0.3
_HEAD_SHARE, _BEHIND_HEAD, _HEAD_SIGMAS = 0.3, 0.25, 9.0
_MIN_STEP, _STEADY = 0.4, 7.0
_STEP_REACH_PX, _AFTER_STEP_PX = 40, 16
_MAX_HEADS = 12


@dataclass(frozen=True)
class OtherSource:
    kind: str  # "elsewhere": the gas begins away from the origin; "second": it begins there and here
    place: tuple[float, float]  # column and row
    distance_m: float
    bearing_deg: float  # from the origin


@dataclass(frozen=True, eq=False)
class _Gas:
    """The gas that hangs together with a mask. Places are in working pixels east and north of the origin."""

    image: np.ndarray  # smoothed, in σ of that
    rows: np.ndarray
    cols: np.ndarray
    places: np.ndarray  # (pixels, 2)
    counted: np.ndarray  # in or beside the mask
    to_pixels: np.ndarray  # from a step in `places` to (column, row)
    origin_seen: bool

    @property
    def strength(self) -> np.ndarray:
        return self.image[self.rows, self.cols]

    @property
    def distance(self) -> np.ndarray:
        return np.linalg.norm(self.places, axis=1)


def _smoothed(image: np.ndarray, width_px: float, clear: np.ndarray) -> np.ndarray:
    """In σ of itself on the `clear` pixels, tails included, or of white noise."""
    smoothed, white = ndimage.gaussian_filter(image, width_px, mode="constant", truncate=3.0), 0.282 / width_px
    ground = thin(smoothed[clear], 4000)
    return (smoothed - median(ground)) / max(tail_of(ground), white) if ground.size else smoothed / white


def _in_line(places: np.ndarray, masked: np.ndarray, strength: np.ndarray) -> np.ndarray:
    """Whether places lie along the line through the origin that a mask follows. A round mask rules none out."""
    spreads, axes = np.linalg.eigh((places[masked].T * np.maximum(strength[masked], 1e-6)) @ places[masked])
    return (np.abs(places @ axes[:, 1]) > 0.9 * np.linalg.norm(places, axis=1)) | (spreads[1] < 8 * spreads[0])


def _gas_of(background: Background, mask: np.ndarray, origin: tuple[float, float], side: int) -> _Gas:
    valid, inside = block_sums(background.scene.valid, side) > 0, block_sums(mask, side) > 0
    # In ppm·m, so that a change of the noise does not pass for a change of the gas.
    excess = block_sums(background.score * (background.sigma / np.float32(max(background.scatter, 1e-6))), side) / side
    clear = valid & ~dilate(inside, 3) & background.measured
    image, wide = (_smoothed(excess, width, clear) for width in (_SMOOTHING_PX, _BRIDGING_PX))
    gas = inside | (valid & (image > _GAS_SIGMAS))
    # Turbulence tears a plume into puffs, with faint gas or short gaps between them.
    bridged = dilate(inside | (valid & (image > _CLEAR_SIGMAS)), 3) | gas | (wide > _GAS_SIGMAS)
    rows, cols = np.nonzero(gas & components_at(bridged, inside))
    frame = background.scene.grid.frame / background.scene.grid.pixel_m
    places = (frame @ [cols + 0.5 - origin[0] / side, rows + 0.5 - origin[1] / side]).T
    kept = _in_line(places, inside[rows, cols], image[rows, cols]) | components_at(gas, inside)[rows, cols]
    rows, cols, places = rows[kept], cols[kept], places[kept]
    near = valid[pixels_near((origin[0] / side, origin[1] / side), _TOLERANCE_PX, valid.shape)]
    # A cut-out has nodata wherever its provider saw no gas.
    seen = bool(background.scene.info.cutout) or np.count_nonzero(near) > 0.7 * math.pi * _TOLERANCE_PX**2
    return _Gas(image, rows, cols, places, dilate(inside, 1)[rows, cols], np.linalg.inv(frame), seen)


def _downwind(gas: _Gas, wind_from_deg: float | None) -> np.ndarray:
    """Along the gas's own axis, from its dense end to its faint one. A wind only says which end is which."""
    weights = np.maximum(gas.strength, 1e-6)
    centred = gas.places - np.average(gas.places, axis=0, weights=weights)
    spreads, axes = np.linalg.eigh((centred.T * weights) @ centred)
    if wind_from_deg is not None:
        wind = bearing_vector(wind_from_deg + 180)
        agreement = axes[:, 1] @ wind
        if spreads[1] < 2 * spreads[0] or abs(agreement) > 0.5:
            return wind if spreads[1] < 2 * spreads[0] else axes[:, 1] * np.sign(agreement)
    densest = np.average(centred, axis=0, weights=weights**4)
    # Without a clear dense end, the origin has the benefit of the doubt.
    clear = abs(densest @ axes[:, 1]) > 0.6 * math.sqrt(spreads[1] / weights.sum())
    from_origin = -np.average(gas.places, axis=0, weights=weights)
    own = gas.strength[gas.distance <= _TOLERANCE_PX].max(initial=0) > 0.5 * weights.max()
    return axes[:, 1] * (-1 if (densest if clear and not own else from_origin) @ axes[:, 1] > 0 else 1)


def _upwind_end(gas: _Gas, downwind: np.ndarray, strong: np.ndarray) -> int:
    first = np.where(strong, gas.places @ downwind, np.inf).argmin()
    # Smoothing has spread the gas upwind, so step back to the strongest pixel close by.
    return int(np.where(np.linalg.norm(gas.places - gas.places[first], axis=1) < 1.5, gas.strength, -np.inf).argmax())


def _begins_elsewhere(gas: _Gas, downwind: np.ndarray, at_origin: float) -> int | None:
    strength, along, away = gas.strength, gas.places @ downwind, gas.distance > _TOLERANCE_PX
    clear = strength > _CLEAR_SIGMAS
    upwind = clear & away & (along < -0.7 * gas.distance) & (strength > _UPWIND_SHARE * at_origin)
    faint = gas.origin_seen and clear.any() and at_origin < _FAINT_SHARE * strength.max()
    if not (upwind.any() or faint):
        return None
    first = _upwind_end(gas, downwind, strength > 0.35 * strength[upwind if upwind.any() else clear].max())
    return first if away[first] else None


def _second_head(gas: _Gas, downwind: np.ndarray, at_origin: float) -> int | None:
    """A peak away from the origin with little gas on any side but downwind. A puff is fed from upwind."""
    strength = gas.strength
    peaks = strength == ndimage.maximum_filter(gas.image, 3)[gas.rows, gas.cols]
    peaks &= (
        gas.counted & (gas.distance > 1.5 * _TOLERANCE_PX) & (strength > max(_HEAD_SIGMAS, _HEAD_SHARE * at_origin))
    )
    turns = math.atan2(*downwind[::-1]) + np.radians(np.arange(110, 251, 10))
    steps = gas.to_pixels @ (3.2 * np.array([np.cos(turns), np.sin(turns)]))
    for peak in sorted(np.flatnonzero(peaks), key=lambda index: -strength[index])[:_MAX_HEADS]:
        behind = ndimage.map_coordinates(gas.image, [gas.rows[peak] + steps[1], gas.cols[peak] + steps[0]], order=1)
        if behind.max() < _BEHIND_HEAD * strength[peak]:
            return int(peak)
    return None


def _step_in_flux(gas: _Gas, downwind: np.ndarray, at_origin: float) -> int | None:
    """A source under the plume shows as a lasting step in the mass per metre, if that is otherwise steady."""
    along = gas.places @ downwind
    section, share = np.maximum(along, 0).astype(int), np.maximum(along, 0) % 1
    count = section.max() + 2
    profile = np.bincount(section, gas.strength * (1 - share), count) + np.bincount(
        section + 1, gas.strength * share, count
    )
    best, steepest = None, _STEADY
    for step in range(6, min(_STEP_REACH_PX, count - _AFTER_STEP_PX)):
        before, after = profile[2 : step - 1], profile[step + 2 : step + _AFTER_STEP_PX]
        level = before.sum() / before.size
        if (rise := after.sum() / after.size - level) <= _MIN_STEP * level:
            continue
        unsteady = math.sqrt((before.var() * before.size + after.var() * after.size) / (before.size + after.size))
        if level > 0 and rise > steepest * unsteady:
            best, steepest = step, rise / max(unsteady, 1e-6)
    if best is None or not (there := gas.counted & (np.abs(along - best - 0.5) < 1.5)).any():
        return None
    return int(np.where(there, gas.strength, -np.inf).argmax())


def find_other_source(
    background: Background, mask: np.ndarray, origin: tuple[float, float], wind_from_deg: float | None
) -> OtherSource | None:
    """Look for a source other than the origin behind the gas in a mask.

    Parameters
    ----------
    background : Background
        Of a window with a margin around the mask.
    mask : (rows, columns) ndarray of bool
        Not empty.
    origin : (float, float)
        Column and row.
    wind_from_deg : float or None
        Without it, the plume's shape tells which way it blows.

    Returns
    -------
    OtherSource or None
        None where the gas begins within 3.5 pixels of the origin, and nowhere else.
    """
    pixel_m = background.scene.grid.pixel_m
    side = max(round(_WORKING_PIXEL_M / pixel_m), 1)
    gas = _gas_of(background, mask, origin, side)
    downwind = _downwind(gas, wind_from_deg)
    at_origin = float(gas.strength[gas.distance <= _TOLERANCE_PX].max(initial=0))
    for kind, test in (("elsewhere", _begins_elsewhere), ("second", _second_head), ("second", _step_in_flux)):
        if (pixel := test(gas, downwind, at_origin)) is not None:
            place = float(gas.cols[pixel] + 0.5) * side, float(gas.rows[pixel] + 0.5) * side
            bearing_deg = math.degrees(math.atan2(*gas.places[pixel])) % 360
            return OtherSource(kind, place, float(gas.distance[pixel]) * side * pixel_m, bearing_deg)
    return None
