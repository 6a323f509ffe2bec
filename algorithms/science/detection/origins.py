"""From a detector's significance map to ranked origins at the plumes' upwind ends."""

from __future__ import annotations

import importlib
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from ...base.grid import Box, Grid, box_outside, box_within, grow_box
from ...base.progress import Progress, silent
from ...base.scene import Scene
from ...base.units import MOL_M2_PER_PPM_M, MOLAR_MASS_KG
from ...base.wind import Wind
from ..background.model import Background
from ..background.survey import background_across
from ..geometry import bearing_vector
from ..morphology import EIGHT, dilate, dilate_cross
from ..vetting.surface import surface_signs
from .detectors import Detector
from .divergence import growing_box
from .wavelet import approximations

__all__ = ["SURROUNDINGS_PX", "Origin", "Region", "Search", "detect"]

_OUTLINE_SIGMAS = 3.0
_CORE_SHARE = 0.35
_BOX_PX = 10
SURROUNDINGS_PX = 16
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
class Region:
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
) -> Region:
    rows, cols = np.nonzero(inside)
    strength = np.maximum(fine[inside], 1e-6)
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
    return Region(pixel, places[first], axis, along.max() - along[first], score, strength.max(), rows.size, box, inside)


def _without_tails(regions: list[Region], pixel_m: float, limit: int) -> list[Region]:
    """Drop puffs that have come loose: fainter than a plume, and close behind its end."""
    kept: list[Region] = []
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


def _on_surface(region: Region, background: Background, at: Box) -> bool:
    box = box_within(region.box, at)
    window = grow_box(box, SURROUNDINGS_PX, background.score.shape)
    mask = np.zeros(background.score[window].shape, bool)
    mask[box_within(box, window)] = region.inside
    # The outline is that of the coarsest scale, so far wider than a mask.
    tight = mask & dilate_cross(ndimage.uniform_filter(background.score[window], 3) > 1, 1)
    return bool(surface_signs(background.crop(window), tight if tight.any() else mask))


@dataclass(frozen=True, eq=False)
class Search:
    """One search of a scene. `at` is where in it a background's window lies."""

    detector: Detector
    wind: Wind
    grid: Grid

    @cached_property
    def _downwind(self) -> np.ndarray | None:
        return None if self.wind.wind_from is None else bearing_vector(self.wind.wind_from + 180)

    @cached_property
    def _flow(self) -> np.ndarray | None:
        if self._downwind is None or self.wind.wind_speed is None:
            return None
        return np.linalg.solve(self.grid.frame, self.wind.wind_speed * self._downwind)

    def regions(self, background: Background, at: Box, seeds_in: Box | None = None) -> list[Region]:
        """All that reach the threshold, or only those that do so in a part of the scene."""
        fine, *coarser = approximations(background)
        enhanced, threshold = np.maximum.reduce([fine, *coarser]), self.detector.threshold
        del coarser
        detector = importlib.import_module(f".{self.detector.method}", __package__)
        significance = detector.significance(background, enhanced, self._flow)
        outline = (enhanced > min(_OUTLINE_SIGMAS, threshold)) & background.scene.valid
        labels, _ = ndimage.label(dilate(outline, 1), EIGHT)
        boxes, regions, core = ndimage.find_objects(labels), [], box_within(seeds_in or at, at)
        for label in np.unique(labels[core][outline[core] & (significance[core] >= threshold)]):
            box = boxes[label - 1]
            inside, placed = (labels[box] == label) & outline[box], box_outside(box, at)
            score = float(significance[box][inside].max())
            regions.append(_region(inside, placed, fine[box], score, self.grid.frame, self._downwind))
        return regions

    def plumes_among(self, regions: list[Region]) -> list[Region]:
        return _without_tails(regions, self.grid.pixel_m, max(2 * self.detector.limit, _MIN_VETTED))

    def origin(self, region: Region, background: Background, at: Box) -> Origin:
        scene, flow = background.scene, self._flow
        pixel = region.pixel[0] - at[0].start, region.pixel[1] - at[1].start
        box = tuple(slice(max(middle - _BOX_PX, 0), middle + _BOX_PX + 1) for middle in pixel)
        pad = [
            (side.start - middle + _BOX_PX, max(side.stop - size, 0))
            for side, middle, size in zip(box, pixel, scene.grid.shape)
        ]
        excess, valid = np.pad(np.nan_to_num(background.excess[box]), pad), np.pad(scene.valid[box], pad)
        kg_per_ppm_m = MOL_M2_PER_PPM_M * MOLAR_MASS_KG[scene.info.gas] * scene.grid.areas_m2[pixel]
        rate = growing_box(excess * kg_per_ppm_m, valid, flow) if flow is not None and flow.any() else ()
        row, col = region.pixel
        on_surface = _on_surface(region, background, at)
        return Origin(col + 0.5, row + 0.5, region.score, float(excess.max()), region.pixels, on_surface, *rate)

    def ranked(self, origins: list[Origin]) -> list[Origin]:
        return sorted(origins, key=lambda origin: (origin.on_surface, -origin.score))[: self.detector.limit]


def detect(scene: Scene, detector: Detector, wind: Wind, progress: Progress = silent) -> list[Origin]:
    """The strongest first, and suspected surface last. With a whole wind, each has its growing-box rate."""
    search, background, whole = Search(detector, wind, scene.grid), background_across(scene), scene.grid.box
    progress(0.4)
    regions = search.plumes_among(search.regions(background, whole))
    progress(0.9)
    return search.ranked([search.origin(region, background, whole) for region in regions])
