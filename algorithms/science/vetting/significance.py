"""Whether a mask holds more than the same test finds elsewhere in the scene."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from ..background.elsewhere import Ground, tail_of
from ..background.model import Background, vicinity
from ..background.noise import median
from ..geometry import bearing_vector, direction
from ..masking.recipes import segment_by
from ..masking.search import Search, Segmentation
from ..morphology import EIGHT, dilate

__all__ = ["Candidate", "best_candidate", "rival_chance", "signal_to_noise"]


_CORE_SIGMAS = 4.5
_SEED_SIGMAS = 4.0
_RIVAL_SCALES_PX = (1.0, 2.5)
_RIVAL_SHARE = 0.8
_RIVAL_REACH_PX = 8
_COMMONPLACE = 0.1
_BEYOND_CLUTTER_SNR = 20
_CONE = math.cos(math.radians(40))


@dataclass(frozen=True, eq=False)
class Candidate:
    """A mask, and how it stands out."""

    search: Search
    segmentation: Segmentation
    snr: float | None  # None for an empty mask

    @cached_property
    def rivals(self) -> float:
        """As `rival_chance`. Those of a very strong mask are other plumes, and do not count."""
        doubtful = self.search.background.measured and (self.snr or 0.0) < _BEYOND_CLUTTER_SNR
        return rival_chance(self.search, self.segmentation.mask) if doubtful else 0.0

    def is_plume(self, min_snr: float) -> bool:
        """A limit of zero accepts any mask."""
        return self.snr is not None and self.snr >= min_snr and (min_snr == 0 or self.rivals < _COMMONPLACE)


def signal_to_noise(background: Background, mask: np.ndarray, ground: Ground | None = None) -> float:
    """A mask's sum over the scatter of that sum elsewhere in the scene, tails included.

    It is that of the whole mask or of its core above 4.5 σ, whichever is higher, since clutter dilutes the first.

    Parameters
    ----------
    background : Background
    mask : (rows, columns) ndarray of bool
        Not empty.
    ground : Ground, optional
        Where to lay the mask, if not in the rest of this scene.

    Returns
    -------
    float
        In σ. A mask is chosen for being high, so pure noise reaches about 4.
    """
    score, clipped = background.score, background.scene.info.clipped
    if ground is None and background.measured:
        ground = Ground(score, background.scene.valid & ~dilate(mask, 3))
    core, ratios = mask & (score > _CORE_SIGMAS), []
    for pixels in (mask, core) if np.count_nonzero(core) >= 3 else (mask,):
        sums = ground.sums(pixels) if ground else np.empty(0)
        # Noise that is clipped or skewed sums to more than zero anywhere.
        usual = max(median(sums), 0.0) if sums.size else 0.0
        scatter = max(math.sqrt(np.count_nonzero(pixels)), tail_of(sums, clipped))
        ratios.append((float(score[pixels].sum(dtype=float)) - usual) / scatter)
    return max(ratios)


def _near_origin(search: Search, mask: np.ndarray) -> tuple[Background, np.ndarray, tuple[float, float]]:
    box = vicinity(search.origin, mask.shape)
    return search.background.crop(box), mask[box], (search.origin[0] - box[1].start, search.origin[1] - box[0].start)


def _candidate(recipe: str, search: Search) -> Candidate:
    segmentation = segment_by(recipe, search)
    background, mask, _ = _near_origin(search, segmentation.mask)
    mask = mask & ~background.scene.patched
    return Candidate(
        search, segmentation, signal_to_noise(background, mask, search.trial_ground) if mask.any() else None
    )


def _strongest_spot(search: Search) -> tuple[float, float] | None:
    """The column and row within the search distance that stands out most, if any does."""
    box = vicinity(search.origin, search.usable.shape, int(search.settings["search_distance"]) + 4)
    smoothed = ndimage.uniform_filter(search.background.crop(box).score, 3, mode="constant")
    rows, cols = search.near
    strength = 3 * smoothed[rows - box[0].start, cols - box[1].start]
    best = int(strength.argmax())
    return (cols[best] + 0.5, rows[best] + 0.5) if strength[best] > _SEED_SIGMAS else None


def best_candidate(recipe: str, search: Search, min_snr: float) -> Candidate:
    """The recipe's mask. Where the cluster nearest the origin is a speck, that of the strongest one in reach."""
    nearest = _candidate(recipe, search)
    if nearest.segmentation.provided or (seed := _strongest_spot(search)) is None:
        return nearest
    is_plume = (nearest.snr or 0.0) >= min_snr
    if nearest.segmentation.mask[int(seed[1]), int(seed[0])] and is_plume:
        return nearest
    second = _candidate(recipe, replace(search, seed=seed))
    # A speck can pass the test by a little, and still not be what the analyst clicked.
    margin = 3 if is_plume else 1
    return (
        second
        if (second.snr or 0.0) > margin * (nearest.snr or 0.0) and (nearest.snr or 0.0) < 2 * min_snr
        else nearest
    )


def _beside_plume(background: Background, mask: np.ndarray, origin: tuple[float, float]) -> np.ndarray:
    east, north = background.scene.offsets_m(origin)
    axis = bearing_vector(direction(east[mask], north[mask], background.score[mask])[0])
    return (
        background.scene.valid & ~dilate(mask, 4) & (axis[0] * east + axis[1] * north < _CONE * np.hypot(east, north))
    )


def rival_chance(search: Search, mask: np.ndarray) -> float:
    """The share of other places in the scene that have something about as strong within 8 pixels.

    The plume's own puffs, in a cone down its axis, are no rivals. Nor are one or two, which may be other plumes.
    """
    background, mask, origin = _near_origin(search, mask)
    wider = search.trial_ground
    clear, counts = wider.clear if wider else _beside_plume(background, mask, origin), []
    for scale in _RIVAL_SCALES_PX:
        own = ndimage.gaussian_filter(background.score, scale, mode="constant", truncate=3.0)
        own -= median(own[::3, ::3])
        strong = ((wider.smoothed(scale) if wider else own) >= _RIVAL_SHARE * own[mask].max()) & clear
        counts.append(ndimage.label(dilate(strong, 2), EIGHT)[1] if np.count_nonzero(strong) > 2 else 0)
        if counts[-1] <= 2:
            return 0.0
    return min(counts) * math.pi * _RIVAL_REACH_PX**2 / np.count_nonzero(clear)
