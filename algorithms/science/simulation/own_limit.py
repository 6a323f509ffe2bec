"""The rate that our own test would find on some ground, measured by laying plumes into it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import InputError
from ...base.units import SECONDS_PER_HOUR
from ..background.elsewhere import Ground
from ..background.model import vicinity
from ..background.sharpness import resampling_blur_px
from ..masking.search import Search
from ..morphology import pixels_near
from ..pod.staircase import Staircase
from ..quantification.transport import transport_speed
from ..vetting.significance import best_candidate
from .puffs import release, render_kg

__all__ = ["OwnLimit", "own_limit"]

_TRIALS = 24
_REACH_PX = 36
_AROUND_PX = 12
_NEAR_FIELD_M = 300
_LONGEST_S = 6 * 3600
_FIRST_GUESS_SIGMAS = 8
# Convection tears a real plume more than it does the puffs. Set on large-eddy simulations: see docs/accuracy.md.
_TORN = 1.3


@dataclass(frozen=True)
class OwnLimit:
    q50_kg_h: float
    q90_kg_h: float


def _nearby(search: Search) -> Search:
    """A small window for the masks. They are tested against as much ground as an analysis has."""
    around = search.background.crop(vicinity(search.origin, search.scene.grid.shape))
    box = vicinity(search.origin, search.scene.grid.shape, max(_REACH_PX, int(search.settings["search_distance"]) + 28))
    origin = search.origin[0] - box[1].start, search.origin[1] - box[0].start
    return Search(search.background.crop(box), origin, search.settings, None, Ground(around.score, around.scene.valid))


def _is_found(search: Search, place: tuple[float, float], plume: np.ndarray, recipe: str, min_snr: float) -> bool:
    background = replace(search.background, scene=replace(search.scene, values=search.scene.values + plume))
    return best_candidate(recipe, replace(search, background=background, origin=place), min_snr).is_plume(min_snr)


def _places(search: Search, rng: np.random.Generator) -> tuple[np.ndarray, float]:
    """Columns and rows around the origin, and how many times noisier the origin is than they."""
    rows, cols = pixels_near(search.origin, _AROUND_PX, search.scene.grid.shape)
    seen = (search.scene.valid & ~search.scene.patched)[rows, cols]
    if not seen.any():
        raise InputError("There is no ground around the origin to try plumes on.")
    sigma = np.broadcast_to(search.background.sigma, search.scene.grid.shape)[rows[seen], cols[seen]]
    chosen = rng.choice(np.flatnonzero(seen), _TRIALS)
    places = np.column_stack([cols[chosen], rows[chosen]]) + rng.random((_TRIALS, 2))
    return places, max(float(sigma[:9].mean() / sigma.mean()), 1.0)


def own_limit(
    search: Search, recipe: str, min_snr: float, wind: tuple[float, float | None], kg_m2_per_ppm_m: float, seed: int = 0
) -> OwnLimit:
    """Lay turbulent plumes into the ground at a site, and see from what rate the mask and its tests find them.

    They start around the origin and not at it, where gas that fell just short of a plume would make any limit small.

    Parameters
    ----------
    search : Search
        The scene around the origin, with the mask's settings.
    recipe : str
        The mask.
    min_snr : float
    wind : (float, float or None)
        The 10 m speed in m/s, and where it blows from. Without that, each plume takes another direction.
    kg_m2_per_ppm_m : float
        For the scene's gas.
    seed : int

    Returns
    -------
    OwnLimit
    """
    if not (search.background.measured and search.background.scatter > 0):
        raise InputError("The scene has no noise to measure.")
    search, rng = _nearby(search), np.random.default_rng(seed)
    grid, speed = search.scene.grid, transport_speed(wind[0], _NEAR_FIELD_M)[0]
    kg_per_ppm_m, (places, unevenness) = kg_m2_per_ppm_m * grid.pixel_m**2, _places(search, rng)
    # The rate that puts one σ into a pixel.
    unit_kg_h = float(np.median(search.background.sigma)) * kg_per_ppm_m * speed / grid.pixel_m * SECONDS_PER_HOUR
    blur_m = resampling_blur_px(search.scene.values) * grid.pixel_m
    staircase = Staircase(math.log(_FIRST_GUESS_SIGMAS * unit_kg_h))
    for place in map(tuple, places.tolist()):
        bearing = rng.uniform(0, 360) if wind[1] is None else wind[1]
        log_rate = staircase.next_level()
        puffs = release(math.exp(log_rate), speed, bearing, _REACH_PX * grid.pixel_m, rng, _LONGEST_S)
        plume = (render_kg(puffs, grid.shape, grid.frame, place, blur_m) / kg_per_ppm_m).astype(np.float32)
        staircase.record(log_rate, _is_found(search, place, plume, recipe, min_snr))
    if not staircase.has_settled:
        raise InputError("The mask finds plumes here at any rate, or at none. Check its settings.")
    return OwnLimit(*(_TORN * unevenness * math.exp(staircase.level_at(pod)) for pod in (0.5, 0.9)))
