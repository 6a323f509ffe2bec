"""The background step: a row gains the mean of the ring around its mask."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..masking.step import in_scene
from ..noise import MIN_BACKGROUND_PIXELS, noise_around
from ..plume import RATE_FIELDS, Plume
from ..scene import SceneSource
from ..settings import Settings
from ..windows import Patch, patch_of
from .background import background_ring

__all__ = ["BACKGROUND_FIELDS", "correct_background", "ring_of"]

BACKGROUND_FIELDS = ("background_ppm_m", "bg_sd_ppm_m", "bg_pixels")
_MIN_RING_SHARE = 0.4


def ring_of(patch: Patch, settings: Settings) -> tuple[np.ndarray, float]:
    values = patch.scene.values
    return background_ring(values, patch.outline, patch.others, settings.ring_inner, settings.ring_outer)


def correct_background(source: SceneSource, plume: Plume, settings: Settings, others: Sequence[Plume] = ()) -> Plume:
    """Correct where the settings call for it. An earlier mass and rate are then out of date, and cleared."""
    if plume.outline is None or not settings.corrects_background(plume.method):
        return plume
    patch = patch_of(source, plume, others, settings.ring_outer)
    ring, share = ring_of(patch, settings)
    pixels = int(np.count_nonzero(ring))
    plume = in_scene(plume, source, settings).without([*RATE_FIELDS, *BACKGROUND_FIELDS, "ime_kg"])
    plume = replace(plume, bg_pixels=pixels).recording(settings.of("ring") | {"background": "on"})
    if pixels < MIN_BACKGROUND_PIXELS:
        return plume.flagged(["thin_ring"], "ring", "rate").saying("The background could not be corrected.")
    noise = noise_around(patch.scene.values, patch.outline | patch.others)
    plume = replace(
        plume,
        background_ppm_m=float(patch.scene.values[ring].mean(dtype=float)),
        bg_sd_ppm_m=noise.sd_of_sum(ring * noise.scatter) / pixels,
    )
    return plume.flagged(["thin_ring"] if share < _MIN_RING_SHARE else [], "ring", "rate")
