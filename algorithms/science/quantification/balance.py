"""Our mass balance: all the gas within a range R of the source left it in the last R / V seconds."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..background.elsewhere import sd_of_sum
from ..background.noise import MIN_BACKGROUND_PIXELS, standing_out
from ..background.ring import Ring
from ..geometry import bearing_vector, direction
from ..masking.footprint import wake_of
from ..masking.patch import Patch
from ..morphology import components_at, dilate
from .ime import Measurement
from .mass import pixel_errors

__all__ = ["Balance", "balance_ring", "weigh_footprint"]


_RING_PX = (2, 16)


def _axis(patch: Patch, origin: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
    """Every pixel's distance down the plume's axis in m, and whether it lies in the wake."""
    east, north = patch.scene.offsets_m(origin)
    axis = bearing_vector(direction(east[patch.core], north[patch.core], patch.background.excess[patch.core])[0])
    return axis[0] * east + axis[1] * north, wake_of(east, north, axis)


def balance_ring(patch: Patch, origin: tuple[float, float]) -> Ring:
    """The ground around a footprint, clear of the gas that goes on downwind, and of any other."""
    background, scene = patch.background, patch.scene
    whole = dilate(patch.outline, _RING_PX[1]) & ~dilate(patch.outline, _RING_PX[0]) & ~_axis(patch, origin)[1]
    if scene.info.cutout:
        return Ring(np.zeros_like(whole), 1.0)
    gas = standing_out(background.excess) if background.measured else background.excess > background.scatter
    # Only what hangs together with the footprint, or is plainly a plume. Leaving out all high ground would bias it.
    gas = components_at(gas, patch.rim | (background.score > 8)) if gas.any() else gas
    ring = whole & scene.valid & ~dilate(gas | patch.others, 2)
    return Ring(ring, np.count_nonzero(ring) / max(np.count_nonzero(whole), 1))


def _with_holes_filled(excess: np.ndarray, holes: np.ndarray) -> np.ndarray:
    known = np.isfinite(excess)
    weight = ndimage.gaussian_filter(known.astype(np.float32), 1.0)
    smoothed = ndimage.gaussian_filter(np.where(known, excess, 0), 1.0) / np.maximum(weight, 0.02)
    return np.where(holes, smoothed, excess)


@dataclass(frozen=True)
class Balance:
    mass: Measurement
    background_ppm_m: float | None  # under the footprint; None where no ring gives one
    background_sd_ppm_m: float | None


def weigh_footprint(patch: Patch, origin: tuple[float, float], ring: Ring | None, kg_per_ppm_m: np.ndarray) -> Balance:
    """The mass over a footprint, negative pixels too, less the level of its ring; and its range.

    Parameters
    ----------
    patch : Patch
        Whose outline is the footprint, ours or drawn.
    origin : (float, float)
        Column and row.
    ring : Ring or None
        From `balance_ring`. Without one, or with too few pixels, the background is taken as zero.
    kg_per_ppm_m : (rows, columns) ndarray

    Returns
    -------
    Balance
        The retrieval error is that of "footprint less ring" laid elsewhere in the scene. Half of the mass that was
        filled into holes counts as the mask's error.
    """
    ground, scene = patch.background, patch.scene
    corrected = ring is not None and ring.pixels >= MIN_BACKGROUND_PIXELS
    around = ring.mask if ring and corrected else np.zeros_like(patch.mask)
    offset = float(ground.excess[around].mean(dtype=float)) if corrected else 0.0
    excess = ground.excess - offset if corrected else scene.values
    # What a cut-out lacks is ground without gas. Any other hole hides as much gas as lies around it.
    holes = patch.outline & ~scene.valid & (not scene.info.cutout)
    counted = patch.mask | holes
    excess = _with_holes_filled(excess, holes) if holes.any() else excess
    weights = np.where(counted, kg_per_ppm_m, 0.0)
    ime_kg = float(np.sum(excess[counted] * weights[counted]))

    ring_weights = around * (weights.sum() / max(np.count_nonzero(around), 1))
    errors = pixel_errors(ground, counted | around) * (weights - ring_weights)
    along_m, wake = _axis(patch, origin)
    white_kg, retrieval_kg = math.sqrt(np.square(errors).sum()), sd_of_sum(ground, patch.gas | wake, errors)
    hidden_kg = 0.5 * abs(float(np.sum(excess[holes] * weights[holes])))
    range_m = max(float(along_m[counted].max()) + 0.2 * scene.grid.pixel_m, scene.grid.pixel_m)
    # The origin is seldom known to better than half a pixel.
    mass = Measurement(ime_kg, range_m, retrieval_kg, hidden_kg, scene.grid.pixel_m / 2, white_kg)
    if not corrected:
        return Balance(mass, None, None)
    ring_sd = math.sqrt(np.square(ground.sigma_in(around), dtype=float).sum()) / np.count_nonzero(around)
    return Balance(mass, ground.level_in(counted) + offset, ring_sd)
