"""The tests behind the flags (Carbon Mapper's ATBD, section 6; Ramier et al. 2026, section 2.3)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ..morphology import EIGHT, dilate
from ..noise import MIN_BACKGROUND_PIXELS, Noise
from ..scene import Scene
from .geometry import angle_between

__all__ = ["scene_flags", "shape_flags", "wind_flags"]

_CALM_M_S = 1.0
_MAX_ANGLE_DEG = 60
_MIN_ONE_SIDEDNESS = 0.5
_MAX_ALBEDO_CORRELATION = 0.5
_MAX_OFFSET_SHARE = 0.2
_GAP_PX = 6


def _border(array: np.ndarray) -> np.ndarray:
    return np.concatenate([array[0], array[-1], array[:, 0], array[:, -1]])


def shape_flags(scene: Scene, outline: np.ndarray, others: np.ndarray) -> Iterator[str]:
    """`scene` has a margin around `outline` wherever the raster has one."""
    rim = dilate(outline, 1)
    if _border(outline).any():
        yield "edge"
    if (rim & ~scene.valid).any():
        # No data that runs out of the window is the swath's end; the rest is a hole.
        voids, _ = ndimage.label(~scene.valid, EIGHT)
        outside = np.isin(voids, _border(voids)) & ~scene.valid
        if (rim & outside).any():
            yield "edge"
        if (rim & ~scene.valid & ~outside).any() or (outline & ~scene.valid).any():
            yield "gaps"
    parts = ndimage.label(outline, EIGHT)[1]
    if parts > 1 and (not scene.valid.all() or ndimage.label(dilate(outline, _GAP_PX // 2), EIGHT)[1] > 1):
        yield "gaps"
    if (rim & others).any():
        yield "overlap"


def wind_flags(axis_deg: float, one_sided: float, speed_m_s: float, from_deg: float | None) -> Iterator[str]:
    if speed_m_s < _CALM_M_S:
        yield "calm_wind"
    if one_sided < _MIN_ONE_SIDEDNESS:
        yield "pooled"
    elif from_deg is not None and angle_between(axis_deg, from_deg + 180) > _MAX_ANGLE_DEG:
        yield "wind_axis"


def _follows_albedo(values: np.ndarray, albedo: np.ndarray, mask: np.ndarray) -> bool:
    around = dilate(mask, 4) & np.isfinite(values + albedo)
    if around.sum() < MIN_BACKGROUND_PIXELS or not (np.ptp(albedo[around]) and np.ptp(values[around])):
        return False
    return abs(np.corrcoef(values[around], albedo[around])[0, 1]) > _MAX_ALBEDO_CORRELATION


def scene_flags(scene: Scene, mask: np.ndarray, noise: Noise, background: float | None) -> Iterator[str]:
    inside = scene.values[mask]
    ring = dilate(mask, 12) & ~dilate(mask, 3)
    if noise.pixels < max(MIN_BACKGROUND_PIXELS, inside.size / 2) or scene.valid[ring].mean() < 0.5:
        yield "little_background"
    if background is None and abs(noise.level) > _MAX_OFFSET_SHARE * abs(inside.mean()):
        yield "background_offset"
    if scene.albedo is not None and _follows_albedo(scene.values, scene.albedo, mask):
        yield "albedo"
    if scene.info.retrieval == "sparse":
        yield "sparse_retrieval"
    if scene.info.table_limit_ppm_m and inside.max() > scene.info.table_limit_ppm_m:
        yield "beyond_table"
