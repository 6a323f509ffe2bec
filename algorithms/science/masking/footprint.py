"""The mass balance's footprint: all the ground that the gas can lie over, out to some range.

A threshold loses the faint gas, by an amount that depends on rate, noise and weather. So here the mask only says
where the plume goes, and no threshold cuts the sum. No wind enters, so that masking needs none.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from ...base.grid import bounding_box
from ..background.elsewhere import Ground
from ..background.measurements import beyond_swath
from ..background.model import vicinity
from ..geometry import bearing_vector, direction
from ..morphology import dilate
from .search import Search

__all__ = ["MIN_RANGE_PX", "footprint_of", "wake_of"]


MIN_RANGE_PX = 4
_RANGE_PER_REACH = 1.2
_WEDGE = 0.2
_SHORTER = (0.65, 0.42, 0.27)
_TURBULENCE = 0.22  # that of `turbulence_error` in a wind of 3 m/s, at no range
_MARGIN_PX, _MARGIN_PER_M = 1.5, 0.1
_CLEAR_OF_EDGE_PX = 2.5
_WAKE = math.cos(math.radians(35))


def wake_of(east: np.ndarray, north: np.ndarray, axis: np.ndarray) -> np.ndarray:
    """The sector down an axis, where the gas goes on beyond any range: it is no background."""
    return axis[0] * east + axis[1] * north >= _WAKE * np.hypot(east, north)


def _range_m(search: Search, footprint: np.ndarray, distance_m: np.ndarray, range_m: float) -> float:
    """Stop short of the data's end, unless hardly any plume would be left."""
    scene, pixel_m = search.scene, search.scene.grid.pixel_m
    if scene.info.cutout:
        return range_m
    ends = beyond_swath(scene) if not scene.valid[footprint].all() else np.zeros_like(footprint)
    ends[[0, -1]] = ends[:, [0, -1]] = True
    shorter = distance_m[ends & footprint].min(initial=np.inf) - _CLEAR_OF_EDGE_PX * pixel_m
    return min(range_m, shorter) if shorter >= MIN_RANGE_PX * pixel_m else range_m


def _within(search: Search, mask: np.ndarray, distance_m: np.ndarray, range_m: float) -> np.ndarray:
    scene, pixel_m = search.scene, search.scene.grid.pixel_m
    in_range = distance_m <= range_m
    box = bounding_box(in_range)
    (east, north), distance_m, gas = (
        (offset[box] for offset in search.offsets_m),
        distance_m[box],
        (mask & in_range)[box],
    )
    axis = bearing_vector(direction(east[gas], north[gas], search.background.excess[box][gas])[0])
    along, across = axis[0] * east + axis[1] * north, np.abs(axis[1] * east - axis[0] * north)
    wedge = (along > -pixel_m / 2) & (across <= np.maximum(_WEDGE * along, pixel_m / 2)) & in_range[box]
    outside_m = ndimage.distance_transform_edt(~(gas | wedge), np.linalg.norm(scene.grid.frame, axis=0)[::-1])
    in_range[box] &= outside_m <= _MARGIN_PX * pixel_m + _MARGIN_PER_M * distance_m
    return in_range


def _least_uncertain(search: Search, mask: np.ndarray, footprints: dict[float, np.ndarray]) -> float:
    """The range at which clutter, which grows with it, and turbulence, which shrinks, add up to least."""
    box = vicinity(search.origin, mask.shape, max(128, round(1.2 * max(footprints) / search.scene.grid.pixel_m)))
    ground = search.background.crop(box)
    east, north, gas = (image[box] for image in (*search.offsets_m, mask))
    wake = wake_of(east, north, bearing_vector(direction(east[gas], north[gas], ground.excess[gas])[0]))
    clear = ground.scene.valid & ~dilate(gas | footprints[max(footprints)][box], 3) & ~wake
    # Clutter in a footprint raises its sum, and must not thereby recommend it.
    per_metre = np.median([ground.score[footprint[box]].sum() / range_m for range_m, footprint in footprints.items()])

    elsewhere = Ground(ground.score, clear)

    def error(range_m: float) -> float:
        sums = elsewhere.sums(footprints[range_m][box])
        spread = float(sums.std()) if sums.size else 0.0
        return math.hypot(spread / (per_metre * range_m), _TURBULENCE / math.sqrt(1 + range_m / 300))

    return min(footprints, key=error) if per_metre > 0 else max(footprints)


def footprint_of(search: Search, mask: np.ndarray, limit_m: float = math.inf) -> np.ndarray:
    """Grow a mask into its footprint.

    The range is 1.2 times the mask's reach, from 4 pixels to the radius. On cluttered ground it is
    shortened, as long as that lowers the error. Within it, the footprint is the mask and a wedge about its axis,
    with a margin that widens downwind. Holes in the data stay inside it.

    Parameters
    ----------
    search : Search
        The scene around the origin.
    mask : (rows, columns) ndarray of bool
        Where the plume stands out; not empty.
    limit_m : float
        A shorter range, as where another source lies beyond. One too near to stop short of is ignored.

    Returns
    -------
    (rows, columns) ndarray of bool
    """
    scene, pixel_m, distance_m = search.scene, search.scene.grid.pixel_m, np.hypot(*search.offsets_m)
    least_m = max(MIN_RANGE_PX * pixel_m, float(distance_m[mask].min()) + 2 * pixel_m)
    reach_m = float(distance_m[mask].max()) * (1 if scene.info.cutout else _RANGE_PER_REACH)
    range_m = max(min(reach_m, search.settings["radius"], limit_m if limit_m >= least_m else math.inf), least_m)
    footprints = {range_m: _within(search, mask, distance_m, range_m)}
    if search.background.measured:
        shorter = (range_m * share for share in _SHORTER if range_m * share >= 1.5 * least_m)
        footprints |= {shorter_m: _within(search, mask, distance_m, shorter_m) for shorter_m in shorter}
        range_m = _least_uncertain(search, mask, footprints) if len(footprints) > 1 else range_m
    footprint = footprints[range_m] & (distance_m <= _range_m(search, footprints[range_m], distance_m, range_m))
    return footprint & (scene.valid if scene.info.cutout else True)
