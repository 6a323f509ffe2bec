"""The mask step: from an origin to a row with an outline."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.errors import InputError
from ...base.grid import bounding_box, grow_box
from ...base.location import Located, locate
from ...base.methods import MASKS, METHODS, choose_method
from ...base.outline import Outline
from ...base.plume import Plume
from ...base.scene import MAX_WINDOW_PIXELS, Scene, SceneSource
from ...science.masking.footprint import MIN_RANGE_PX, footprint_of
from ...science.masking.search import Search, Segmentation
from ...science.morphology import dilate
from ...science.vetting.attribution import find_other_source
from ...science.vetting.mask_checks import MaskEvidence
from ...science.vetting.significance import Candidate, best_candidate
from ...science.vetting.visibility import hidden_around
from .findings import without_plume
from .flagging import checked, with_assumptions
from .neighbours import Neighbours
from .patches import patch_of
from .provenance import in_scene
from .settings import Settings

__all__ = ["Masked", "clear_of_neighbours", "flag_shape", "mask_plume", "search_around"]

_SURROUNDINGS_PX = 40
_CLEAR_OF_SOURCE_PX = 3


@dataclass(frozen=True, eq=False)
class Masked:
    plume: Plume
    scene: Scene
    probability: np.ndarray | None = None


def search_around(located: Located, parameters: dict[str, float], window_px: int, own_radius: bool) -> Search:
    scene, origin = located.read(max(parameters["radius"], window_px * located.pixel_m))
    grid = located.source.grid
    if scene.info.cutout == "mask" and not own_radius and math.prod(grid.shape) <= MAX_WINDOW_PIXELS:
        # A provider's mask counts whole, however long.
        parameters = parameters | {
            "radius": max(parameters["radius"], round(math.hypot(*grid.shape) * located.pixel_m))
        }
        scene, origin = located.read(parameters["radius"])
    search = Search.of(scene, origin, parameters)
    screened = search.scene.screened
    # A site under cloud is an observation, which a history should show.
    if not (search.usable[search.near].any() or (screened is not None and (screened[search.near] > 0).any())):
        raise InputError(
            f"The raster is all nodata within {parameters['search_distance']:g} pixels of the origin, so the "
            "scene says nothing about this source. Move the origin or use another scene."
        )
    return search


def _with_recipe(plume: Plume, method: str, search: Search, pixel_m: float, settings: Settings) -> Plume:
    plume = plume.changed(
        method=method, mask_method=METHODS[method].mask, noise_ppm_m=search.background.scatter, pixel_m=pixel_m
    )
    plume = plume.recording(search.settings | {"method": method, "min_snr": settings.min_snr})
    return plume.remarking(reading=search.scene.info.remark)


def _non_detection(plume: Plume, search: Search) -> Plume:
    return with_assumptions(
        without_plume(plume, hidden_around(search.scene, search.origin), bool(search.scene.info.cutout))
    )


def _as_footprint(candidate: Candidate) -> Segmentation:
    """Stop short of a second source, so that the rate is this one's alone."""
    search, mask = candidate.search, candidate.segmentation.mask
    box = grow_box(bounding_box(mask), _SURROUNDINGS_PX, mask.shape)
    origin = search.origin[0] - box[1].start, search.origin[1] - box[0].start
    other = find_other_source(search.background.crop(box), mask[box], origin, None)
    limit_m = (
        other.distance_m - _CLEAR_OF_SOURCE_PX * search.scene.grid.pixel_m
        if other and other.kind == "second"
        else math.inf
    )
    return Segmentation(footprint_of(search, mask, limit_m))


def _with_outline(plume: Plume, segmentation: Segmentation, scene: Scene) -> Plume:
    grid, seen = scene.grid, segmentation.mask & scene.valid
    return plume.changed(
        pixels=int(np.count_nonzero(seen)),
        area_m2=float(grid.areas_m2[seen].sum(dtype=float)),
        mask_method="provider" if segmentation.provided else plume.mask_method,
        mask_spread=segmentation.spread,
        outline=Outline.of_mask(segmentation.mask, grid),
    )


def mask_plume(source: SceneSource, origin: Plume, settings: Settings) -> Masked:
    """Mask the plume at a row's origin. Results of any earlier mask are dropped."""
    if fault := origin.taken.get("unread"):
        raise InputError(f"{fault[0].upper()}{fault[1:]}. Mend that row.")
    located = locate(source, origin.origin)
    method = choose_method(settings.method, source.info.sensor, source.info.gas)
    parameters = settings.mask_values(method, source.info.gas, located.pixel_m)
    own_radius = settings.radius is not None or METHODS[method].balance
    search = search_around(located, parameters, MASKS[METHODS[method].mask].window_px, own_radius)
    plume = _with_recipe(in_scene(origin.as_origin(), source, settings), method, search, located.pixel_m, settings)
    if not search.usable[search.near].any():
        return Masked(_non_detection(plume, search), search.scene, np.zeros(search.usable.shape, np.float32))
    candidate = best_candidate(METHODS[method].mask, search, settings.min_snr)
    plume, segmentation = plume.changed(snr=candidate.snr), candidate.segmentation
    if not candidate.is_plume(settings.min_snr):
        plume = _non_detection(plume, search)
    else:
        outlined = _as_footprint(candidate) if METHODS[method].balance else segmentation
        plume = _with_outline(plume, outlined, search.scene)
        plume = checked(plume, mask=MaskEvidence(candidate, METHODS[method]))
    return Masked(plume, search.scene, segmentation.probability)


def flag_shape(source: SceneSource, plume: Plume, others: Neighbours) -> Plume:
    """Flag edges, gaps and overlaps, which needs all the scene's masks."""
    return plume if plume.outline is None else checked(plume, shape=patch_of(source, plume, others))


def clear_of_neighbours(source: SceneSource, plume: Plume, others: Neighbours) -> Plume:
    """Shorten a footprint to where it meets another plume's outline, if enough of it is left."""
    if plume.outline is None or plume.origin is None or plume.mask_method != "footprint":
        return plume
    if not others.any_in(
        source.grid.crop(grow_box(plume.outline.box_in(source.grid, "It"), 2, source.grid.shape)), plume
    ):
        return plume
    patch = patch_of(source, plume, others)
    if not (shared := patch.outline & dilate(patch.others, 1)).any():
        return plume
    distance_m = np.hypot(*patch.scene.offsets_m(patch.scene.grid.pixel(*plume.origin)))
    range_m = float(distance_m[shared].min()) - patch.scene.grid.pixel_m / 2
    if range_m < MIN_RANGE_PX * patch.scene.grid.pixel_m:
        return plume
    return _with_outline(plume, Segmentation(patch.outline & (distance_m <= range_m)), patch.scene)
