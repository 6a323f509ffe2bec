"""The mask step: from an origin to a row with an outline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import InputError
from ...base.grid import Grid
from ...base.location import Located, locate
from ...base.methods import METHODS, choose_method
from ...base.outline import Outline
from ...base.plume import Plume
from ...base.scene import Scene, SceneSource
from ...science.masking.recipes import segment_by
from ...science.masking.search import Search, Segmentation
from ...science.vetting.mask_checks import MaskEvidence
from ...science.vetting.significance import signal_to_noise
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


def _search_around(located: Located, parameters: dict[str, float]) -> Search:
    search = Search(*located.read(parameters["radius"]), parameters)
    if not search.usable[search.near].any():
        raise InputError(
            f"The raster is all nodata within {parameters['search_distance']:g} pixels of the origin, so the "
            "scene says nothing about this source. Move the origin or use another scene."
        )
    return search


def _with_recipe(plume: Plume, method: str, search: Search, pixel_m: float, settings: Settings) -> Plume:
    plume = replace(
        plume, method=method, mask_method=METHODS[method].mask, noise_ppm_m=search.background[1], pixel_m=pixel_m
    )
    plume = plume.recording(search.settings | {"method": method, "min_snr": settings.min_snr})
    return plume.remarking(reading=search.scene.info.remark)


def _without_plume(plume: Plume, search: Search) -> Plume:
    unseen = not search.usable[search.near][: max(len(search.near[0]) // 8, 1)].all()
    return replace(plume, status="no_plume", pixels=0, flags="gaps" if unseen else "")


def _with_outline(plume: Plume, segmentation: Segmentation, grid: Grid) -> Plume:
    return replace(
        plume,
        pixels=int(np.count_nonzero(segmentation.mask)),
        area_m2=float(grid.areas_m2[segmentation.mask].sum(dtype=float)),
        mask_spread=segmentation.spread,
        outline=Outline.of_mask(segmentation.mask, grid),
    )


def mask_plume(source: SceneSource, origin: Plume, settings: Settings) -> Masked:
    """Mask the plume at a row's origin. Results of any earlier mask are dropped."""
    located = locate(source, origin.origin)
    method = choose_method(settings.method, source.info.sensor, source.info.gas)
    search = _search_around(located, settings.mask_values(method, source.info.gas, located.pixel_m))
    segmentation = segment_by(METHODS[method].mask, search)
    snr = signal_to_noise(search, segmentation.mask) if segmentation.mask.any() else None

    plume = in_scene(replace(origin.as_origin(), snr=snr), source, settings)
    plume = _with_recipe(plume, method, search, located.pixel_m, settings)
    if snr is None or snr < settings.min_snr:
        plume = _without_plume(plume, search)
    else:
        plume = _with_outline(plume, segmentation, search.scene.grid)
        plume = checked(plume, mask=MaskEvidence(search, segmentation, METHODS[method]))
    return Masked(plume, search.scene, segmentation.probability)


def flag_shape(source: SceneSource, plume: Plume, others: Sequence[Plume]) -> Plume:
    """Flag edges, gaps and overlaps, which needs all the scene's masks."""
    return plume if plume.outline is None else checked(plume, shape=patch_of(source, plume, others))
