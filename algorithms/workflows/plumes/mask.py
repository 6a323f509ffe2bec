"""The mask step: from an origin to a row with an outline."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import InputError
from ...base.grid import Grid
from ...base.location import Located, locate
from ...base.methods import METHODS, choose_method
from ...base.outline import Outline
from ...base.plume import Plume
from ...base.scene import MAX_WINDOW_PIXELS, Scene, SceneSource
from ...science.masking.search import Search, Segmentation
from ...science.vetting.mask_checks import MaskEvidence
from ...science.vetting.significance import best_candidate
from ...science.vetting.visibility import hidden_around
from .findings import without_plume
from .flagging import checked
from .patches import patch_of
from .provenance import in_scene
from .settings import Settings

__all__ = ["Masked", "flag_shape", "mask_plume"]


@dataclass(frozen=True, eq=False)
class Masked:
    plume: Plume
    scene: Scene
    probability: np.ndarray | None = None


def _search_around(located: Located, parameters: dict[str, float], own_radius: bool) -> Search:
    scene, origin = located.read(parameters["radius"])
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
    plume = replace(
        plume, method=method, mask_method=METHODS[method].mask, noise_ppm_m=search.background.scatter, pixel_m=pixel_m
    )
    plume = plume.recording(search.settings | {"method": method, "min_snr": settings.min_snr})
    return plume.remarking(reading=search.scene.info.remark)


def _non_detection(plume: Plume, search: Search) -> Plume:
    return without_plume(plume, hidden_around(search.scene, search.origin), bool(search.scene.info.cutout))


def _with_outline(plume: Plume, segmentation: Segmentation, grid: Grid) -> Plume:
    return replace(
        plume,
        pixels=int(np.count_nonzero(segmentation.mask)),
        area_m2=float(grid.areas_m2[segmentation.mask].sum(dtype=float)),
        mask_method="provider" if segmentation.provided else plume.mask_method,
        mask_spread=segmentation.spread,
        outline=Outline.of_mask(segmentation.mask, grid),
    )


def mask_plume(source: SceneSource, origin: Plume, settings: Settings) -> Masked:
    """Mask the plume at a row's origin. Results of any earlier mask are dropped."""
    located = locate(source, origin.origin)
    method = choose_method(settings.method, source.info.sensor, source.info.gas)
    parameters = settings.mask_values(method, source.info.gas, located.pixel_m)
    search = _search_around(located, parameters, own_radius=settings.radius is not None)
    plume = _with_recipe(in_scene(origin.as_origin(), source, settings), method, search, located.pixel_m, settings)
    if not search.usable[search.near].any():
        return Masked(_non_detection(plume, search), search.scene, np.zeros(search.usable.shape, np.float32))
    candidate = best_candidate(METHODS[method].mask, search, settings.min_snr)
    plume, segmentation = replace(plume, snr=candidate.snr), candidate.segmentation
    if not candidate.is_plume(settings.min_snr):
        plume = _non_detection(plume, search)
    else:
        plume = _with_outline(plume, segmentation, search.scene.grid)
        plume = checked(plume, mask=MaskEvidence(candidate, METHODS[method]))
    return Masked(plume, search.scene, segmentation.probability)


def flag_shape(source: SceneSource, plume: Plume, others: Sequence[Plume]) -> Plume:
    """Flag edges, gaps and overlaps, which needs all the scene's masks."""
    return plume if plume.outline is None else checked(plume, shape=patch_of(source, plume, others))
