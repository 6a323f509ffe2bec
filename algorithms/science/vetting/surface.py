"""Gas or ground: the signs that an enhancement is a feature of the surface.

A real source stands on a pad that differs from the land around it, so no sign rests on a plume's head alone. The
limits were set on Sentinel-2 pairs of two cities; docs/accuracy.md has their hits and false alarms.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from ...base.grid import bounding_box, grow_box
from ...base.scene import COLOURS
from ..background.model import Background
from ..background.noise import MIN_BACKGROUND_PIXELS, thin
from ..morphology import components_at, dilate, dilate_cross

__all__ = ["surface_signs"]


_MAX_EXPLAINED = 0.5
_MAX_CHANGE_RATIO, _MIN_CHANGE = 2.2, 0.03
_MAX_MISFIT = 0.25
_MAX_HOLLOW = 0.5
_MIN_PLATEAU_SHARE, _MAX_SKIRT = 0.8, 0.06
_MIN_ROAD_PX = 24
_MIN_SHAPE_SIGMAS = 3.0


@dataclass(frozen=True, eq=False)
class _Feature:
    background: Background
    mask: np.ndarray

    def around(self, outer_px: int, inner_px: int | None = None) -> np.ndarray:
        within = dilate(self.mask, outer_px) & self.background.scene.valid
        return within if inner_px is None else within & ~dilate(self.mask, inner_px)

    @cached_property
    def ring(self) -> np.ndarray:
        return self.around(12, 2)

    @cached_property
    def levelled(self) -> np.ndarray:
        """The excess with its peaks cut, so that the whole feature has a say."""
        excess = self.background.excess
        top = np.quantile(excess[self.mask], 0.9)
        return np.clip(excess, -top, top)

    def anomaly(self, image: np.ndarray) -> np.ndarray | None:
        """An image less its median in the ring, and 0 where it has no data. None without a ring."""
        ring = thin(image[self.ring])
        return np.nan_to_num(image - np.median(ring)) if ring.size >= MIN_BACKGROUND_PIXELS else None


def _ground_images(surface: dict[str, np.ndarray]) -> list[np.ndarray]:
    logs = {
        name: np.log(np.where(surface[name] > 0, surface[name], np.nan))
        for name in ("albedo", *COLOURS)
        if name in surface
    }
    hues = [logs[name] - logs["green"] for name in ("red", "blue") if {name, "green"} <= set(logs)]
    return [image for image in (logs.get("albedo"), surface.get("change"), *hues) if image is not None]


def _follows_ground(feature: _Feature) -> bool:
    near = feature.around(3)
    anomalies = [
        image[near]
        for image in map(feature.anomaly, _ground_images(feature.background.scene.surface))
        if image is not None
    ]
    if not anomalies:
        return False
    values, ground = feature.levelled[near], np.column_stack([*anomalies, *np.abs(anomalies[:2])])
    values, ground = values - values.mean(), ground - ground.mean(axis=0)
    explained = ground @ np.linalg.lstsq(ground, values, rcond=None)[0]
    # Smooth ground explains some of a small feature by chance. About one pixel in eight is independent.
    chance = 8 * ground.shape[1] / values.size
    return bool(explained @ explained > (_MAX_EXPLAINED**2 + min(chance, 1) / 2) * (values @ values))


def _has_changed(feature: _Feature) -> bool:
    change = feature.background.scene.surface.get("change")
    if change is None or (anomaly := feature.anomaly(change)) is None:
        return False
    # Most of the mass must lie on changed ground, since a true plume may cross some.
    changed = np.abs(anomaly) > max(_MAX_CHANGE_RATIO * np.median(np.abs(anomaly[feature.ring])), _MIN_CHANGE)
    return bool(np.average(changed[feature.mask], weights=np.maximum(feature.levelled[feature.mask], 1e-6)) > 0.5)


def _is_not_methane(feature: _Feature) -> bool:
    misfit = feature.background.scene.surface.get("spectral_misfit")
    if misfit is None or (anomaly := feature.anomaly(misfit)) is None:
        return False
    # From means of nine, since a map repeats some raw pixels.
    error = math.sqrt(np.count_nonzero(feature.mask)) * 3 * ndimage.uniform_filter(anomaly, 3)[feature.ring].std()
    limit = max(_MAX_MISFIT * feature.background.excess[feature.mask].sum(), 3 * error)
    return bool(abs(anomaly[feature.mask].sum()) > limit)


def _has_hollow(feature: _Feature) -> bool:
    excess, height = np.nan_to_num(feature.background.excess), feature.levelled[feature.mask].max()
    # Only what is about as deep as the feature is high, and hardly farther off than it is wide.
    reach = int(np.clip(math.sqrt(np.count_nonzero(feature.mask)), 4, 15))
    low = feature.around(reach) & (excess < -max(0.25 * height, 2 * feature.background.scatter))
    hollow = components_at(low, feature.around(4) & (excess < -max(0.7 * height, 3.5 * feature.background.scatter)))
    return bool(-excess[hollow].sum() > _MAX_HOLLOW * excess[feature.mask].sum() and np.count_nonzero(hollow) >= 5)


def _has_sharp_edges(feature: _Feature) -> bool:
    """A plume is highest along its middle, and thins out into a skirt."""
    excess, noise = feature.background.excess, feature.background.scatter
    plateau = feature.mask & (feature.levelled > 0.4 * feature.levelled[feature.mask].max())
    inner = ~dilate_cross(~plateau, 1)
    skirt = dilate(plateau, 3) & ~dilate(plateau, 1) & feature.background.scene.valid
    if not skirt.any() or np.count_nonzero(inner) < 4 or (height := excess[inner].mean()) < _MIN_SHAPE_SIGMAS * noise:
        return False
    # The threshold alone makes a faint, slender plume look flat.
    if height < 5 * noise and np.count_nonzero(inner) < 0.45 * np.count_nonzero(plateau):
        return False
    flat = excess[inner].var() - noise**2 < (0.15 * height) ** 2 and excess[plateau & ~inner].mean() > 0.72 * height
    whole = excess[plateau].sum() > _MIN_PLATEAU_SHARE * excess[feature.mask].sum()
    return bool(flat and whole and excess[skirt].mean() < _MAX_SKIRT * height)


def _is_a_line(feature: _Feature) -> bool:
    """A plume widens and fades along its length. A road does neither."""
    rows, cols = np.nonzero(feature.mask & (feature.levelled > 0.4 * feature.levelled[feature.mask].max()))
    if rows.size < _MIN_ROAD_PX:
        return False
    places = np.column_stack([rows - rows.mean(), cols - cols.mean()])
    across, along = (places @ np.linalg.eigh(places.T @ places)[1]).T
    if np.ptp(along) < max(_MIN_ROAD_PX, 25 * across.std()):
        return False
    ends = along < along.min() + np.ptp(along) / 3, along > along.max() - np.ptp(along) / 3
    heights = [feature.background.excess[rows[end], cols[end]].mean() for end in ends]
    areas = [np.count_nonzero(end) for end in ends]
    return bool(
        min(heights) > max(0.8 * max(heights), _MIN_SHAPE_SIGMAS * feature.background.scatter)
        and min(areas) > 0.7 * max(areas)
    )


_BY_BANDS = {
    _follows_ground: "It follows the ground's brightness, colour or change.",
    _has_changed: "The ground under it changed between the dates, outside the methane band.",
    _is_not_methane: "Its spectrum does not have methane's shape.",
}
_BY_SHAPE = {
    _has_hollow: "A hollow of like size lies beside it, as at a shifted edge.",
    _has_sharp_edges: "It is flat, with sharp edges, like a roof or a field.",
    _is_a_line: "It is a line that neither widens nor fades, like a road.",
}


def surface_signs(background: Background, mask: np.ndarray) -> list[str]:
    """The reasons, in words, to take a mask for a feature of the ground.

    Parameters
    ----------
    background : Background
        Whose scene may have surface bands. Without them, only the shape can tell.
    mask : (rows, columns) ndarray of bool
        Pixels with data; not empty.

    Returns
    -------
    list of str
        Empty for what looks like gas.
    """
    box = grow_box(bounding_box(mask), 16, mask.shape)
    feature = _Feature(background.crop(box), mask[box])
    if not feature.levelled[feature.mask].max() > 0:
        return []
    # The edges of a cut-out are its provider's.
    signs = _BY_BANDS | (_BY_SHAPE if background.measured else {})
    return [words for shows, words in signs.items() if shows(feature)]
