"""The mask step: from an origin to a row with an outline."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ... import __version__
from ..errors import InputError
from ..grid import bounding_box, grow_box
from ..methods import MASKS, METHODS, choose_method
from ..morphology import dilate
from ..noise import noise_around
from ..outline import Outline
from ..plume import Plume
from ..quantification.quality import shape_flags
from ..scene import Scene, SceneSource
from ..settings import Settings
from ..times import format_time
from ..windows import locate, patch_of
from .search import Search

__all__ = ["Masked", "flag_shape", "in_scene", "mask_plume"]

_NOISE_MARGIN_PX = 80


@dataclass(frozen=True, eq=False)
class Masked:
    plume: Plume
    scene: Scene
    probability: np.ndarray | None = None


def in_scene(plume: Plume, source: SceneSource, settings: Settings) -> Plume:
    """Record which raster a row is measured in, and how it is read."""
    info = source.info
    acquired = format_time(info.time) or plume.acquired
    plume = replace(plume, scene=source.name or None, sensor=info.sensor, gas=info.gas, acquired=acquired)
    reading = {"units": info.unit, "gas": info.gas, "band": settings.band, "version": __version__}
    return plume.recording(reading).saying("The scene is simulated." if info.simulated else None)


def _signal_to_noise(search: Search, mask: np.ndarray) -> float:
    """Of the whole mask or of its core above 4.5 σ, whichever is higher: clutter dilutes the first."""
    box = grow_box(bounding_box(mask), _NOISE_MARGIN_PX, mask.shape)
    excess, inside = search.scene.values[box] - search.background[0], mask[box]
    noise, sigma = noise_around(excess, inside), np.broadcast_to(search.noise, mask.shape)[box]
    core = inside & (excess > 4.5 * sigma)
    ratios = []
    for pixels in (inside, core) if np.count_nonzero(core) >= 3 else (inside,):
        error = noise.sd_of_sum(np.where(pixels, sigma, 0.0))
        ratios.append(float(excess[pixels].sum(dtype=float)) / error if error > 0 else 0.0)
    return max(ratios)


def mask_plume(source: SceneSource, origin: Plume, settings: Settings) -> Masked:
    """Mask the plume at a row's origin. Results of any earlier mask are dropped."""
    located = locate(source, origin.origin)
    method = choose_method(settings.method, source.info.sensor, source.info.gas)
    values = settings.mask_values(method, source.info.gas, located.pixel_m)
    scene, centre = located.read(values["radius"])
    search = Search(scene, centre, values)
    if not search.usable[search.near].any():
        raise InputError(
            f"The raster is all nodata within {values['search_distance']:g} pixels of the origin, so the "
            "scene says nothing about this source. Move the origin or use another scene."
        )
    recipe = METHODS[method].mask
    found = importlib.import_module(f".{MASKS[recipe].module}", __package__).segment(search)
    snr = _signal_to_noise(search, found.mask) if found.mask.any() else None

    plume = in_scene(origin.as_origin(), source, settings)
    plume = plume.recording(values | {"method": method, "min_snr": settings.min_snr}).saying(scene.info.remark)
    plume = replace(
        plume, method=method, mask_method=recipe, noise_ppm_m=search.background[1], pixel_m=located.pixel_m, snr=snr
    )
    if snr is None or snr < settings.min_snr:
        unseen = not search.usable[search.near][: max(len(search.near[0]) // 8, 1)].all()
        plume = replace(plume, status="no_plume", pixels=0, flags="gaps" if unseen else "")
        return Masked(plume, scene, found.probability)

    cut = (dilate(found.mask, 1) & scene.valid & ~search.usable).any() and not METHODS[method].chord
    plume = replace(
        plume,
        pixels=int(np.count_nonzero(found.mask)),
        area_m2=float(scene.grid.areas_m2[found.mask].sum(dtype=float)),
        mask_spread=found.spread,
        outline=Outline.of_mask(found.mask, scene.grid),
    )
    return Masked(plume.flagged([*found.flags, *["truncated"] * bool(cut)], "mask"), scene, found.probability)


def flag_shape(source: SceneSource, plume: Plume, others: Sequence[Plume]) -> Plume:
    """Flag edges, gaps and overlaps, which needs all the scene's masks."""
    if plume.outline is None:
        return plume
    patch = patch_of(source, plume, others)
    return plume.flagged(shape_flags(patch.scene, patch.outline, patch.others), "shape")
