"""From a detector's significance map to ranked origins at the plumes' upwind ends."""

from __future__ import annotations

import importlib
import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...base.grid import Box, box_within, grow_box
from ...base.progress import Progress, silent
from ...base.scene import Scene
from ...base.units import MOL_M2_PER_PPM_M, MOLAR_MASS_KG
from ...base.wind import Wind
from ..background.model import Background, background_across
from ..geometry import bearing_vector
from ..morphology import EIGHT, dilate, dilate_cross
from ..vetting.surface import surface_signs
from .detectors import Detector
from .divergence import growing_box
from .wavelet import approximations

__all__ = ["Origin", "detect"]

_OUTLINE_SIGMAS = 3.0
_CORE_SHARE = 0.35
_BOX_PX = 10
_SURROUNDINGS_PX = 16
_MIN_VETTED = 100
_CONE = math.cos(math.radians(35))


@dataclass(frozen=True)
class Origin:
    col: float
    row: float
    score: float
    peak_ppm_m: float
    pixels: int
    on_surface: bool  # it looks like a feature of the ground
    box_rate_kg_h: float = math.nan
    box_sd_kg_h: float = math.nan


@dataclass(frozen=True, eq=False)
class _Region:
    """Places are in metres east and north of the scene's first corner."""

    pixel: tuple[int, int]  # row, column of the upwind end
    start_m: np.ndarray
    axis: np.ndarray
    length_m: float
    score: float
    sharpness: float
    pixels: int
    box: Box
    inside: np.ndarray


def _region(
    inside: np.ndarray, box: Box, fine: np.ndarray, score: float, frame: np.ndarray, downwind: np.ndarray | None
) -> _Region:
    rows, cols = np.nonzero(inside)
    strength = np.maximum(fine[box][inside], 1e-6)
    places = (frame @ [cols + box[1].start + 0.5, rows + box[0].start + 0.5]).T
    centred = places - np.average(places, axis=0, weights=strength)
    spreads, axes = np.linalg.eigh((centred.T * strength) @ centred)
    # A plume is densest at its source. The wind says more only if it lies along a shape that has an axis.
    axis = axes[:, 1] * (1 if centred[strength.argmax()] @ axes[:, 1] <= 0 else -1)
    if downwind is not None and spreads[1] < 2 * spreads[0]:
        axis = downwind
    elif downwind is not None and axis @ downwind < -0.3:
        axis = -axis
    along = places @ axis
    first = np.where(strength >= _CORE_SHARE * strength.max(), along, np.inf).argmin()
    # Smoothing has spread the core upwind, so step back to the strongest pixel close by.
    first = np.where(np.maximum(abs(rows - rows[first]), abs(cols - cols[first])) <= 1, strength, 0).argmax()
    pixel = int(rows[first] + box[0].start), int(cols[first] + box[1].start)
    return _Region(
        pixel, places[first], axis, along.max() - along[first], score, strength.max(), rows.size, box, inside
    )


def _without_tails(regions: list[_Region], pixel_m: float, limit: int) -> list[_Region]:
    """Drop puffs that have come loose: fainter than a plume, and close behind its end."""
    kept: list[_Region] = []
    # For each kept plume: where it starts, its axis, how far it reaches so far, and how sharp it is.
    table = np.zeros((min(len(regions), limit), 6))
    for region in sorted(regions, key=lambda region: -region.sharpness):
        start, axis, reach, sharpness = np.split(table[: len(kept)], [2, 4, 5], axis=1)
        distance = np.linalg.norm(offset := region.start_m - start, axis=1)
        behind = ((offset * axis).sum(axis=1) > _CONE * distance) & (distance < 2 * reach[:, 0] + 10 * pixel_m)
        parents = np.flatnonzero(behind & (region.sharpness < 0.6 * sharpness[:, 0]))
        if parents.size:
            reach[parents[0]] = max(reach[parents[0], 0], distance[parents[0]] + region.length_m)
        elif len(kept) < limit:
            table[len(kept)] = [*region.start_m, *region.axis, region.length_m, region.sharpness]
            kept.append(region)
    return kept


def _on_surface(region: _Region, background: Background) -> bool:
    window = grow_box(region.box, _SURROUNDINGS_PX, background.score.shape)
    mask = np.zeros(background.score[window].shape, bool)
    mask[box_within(region.box, window)] = region.inside
    # The outline is that of the coarsest scale, so far wider than a mask.
    tight = mask & dilate_cross(ndimage.uniform_filter(background.score[window], 3) > 1, 1)
    return bool(surface_signs(background.crop(window), tight if tight.any() else mask))


def _origin(region: _Region, scene: Scene, background: Background, flow: np.ndarray | None) -> Origin:
    row, col = region.pixel
    box = tuple(slice(max(at - _BOX_PX, 0), at + _BOX_PX + 1) for at in region.pixel)
    pad = [
        (side.start - at + _BOX_PX, max(side.stop - size, 0))
        for side, at, size in zip(box, region.pixel, scene.grid.shape)
    ]
    excess, valid = np.pad(np.nan_to_num(background.excess[box]), pad), np.pad(scene.valid[box], pad)
    kg_per_ppm_m = MOL_M2_PER_PPM_M * MOLAR_MASS_KG[scene.info.gas] * scene.grid.areas_m2[row, col]
    rate = growing_box(excess * kg_per_ppm_m, valid, flow) if flow is not None and flow.any() else ()
    return Origin(
        col + 0.5, row + 0.5, region.score, float(excess.max()), region.pixels, _on_surface(region, background), *rate
    )


def detect(scene: Scene, detector: Detector, wind: Wind, progress: Progress = silent) -> list[Origin]:
    """The strongest first, and suspected surface last. With a whole wind, each has its growing-box rate."""
    downwind = None if wind.wind_from is None else bearing_vector(wind.wind_from + 180)
    flow = None
    if downwind is not None and wind.wind_speed is not None:
        flow = np.linalg.solve(scene.grid.frame, wind.wind_speed * downwind)
    background = background_across(scene)
    progress(0.4)
    fine, *coarser = approximations(background)
    enhanced = np.maximum.reduce([fine, *coarser])
    progress(0.6)
    significance = importlib.import_module(f".{detector.method}", __package__).significance(background, enhanced, flow)
    progress(0.9)
    outline = (enhanced > min(_OUTLINE_SIGMAS, detector.threshold)) & scene.valid
    labels, _ = ndimage.label(dilate(outline, 1), EIGHT)
    boxes, regions = ndimage.find_objects(labels), []
    for label in np.unique(labels[outline & (significance >= detector.threshold)]):
        box = boxes[label - 1]
        inside = (labels[box] == label) & outline[box]
        regions.append(_region(inside, box, fine, float(significance[box][inside].max()), scene.grid.frame, downwind))
    regions = _without_tails(regions, scene.grid.pixel_m, max(2 * detector.limit, _MIN_VETTED))
    origins = [_origin(region, scene, background, flow) for region in regions]
    return sorted(origins, key=lambda origin: (origin.on_surface, -origin.score))[: detector.limit]
