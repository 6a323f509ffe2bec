"""The background step: a row gains the mean of the ring around its mask."""

from __future__ import annotations

from dataclasses import replace

from ...base.methods import METHODS
from ...base.plume import RATE_FIELDS, Plume
from ...base.scene import SceneSource
from ...science.background.elsewhere import sd_of_sum
from ...science.background.noise import MIN_BACKGROUND_PIXELS
from ...science.background.ring import Ring, background_ring
from ...science.masking.patch import Patch
from ...science.quantification.balance import balance_ring
from .flagging import checked
from .neighbours import ALONE, Neighbours
from .patches import patch_of
from .provenance import in_scene
from .settings import Settings

__all__ = ["BACKGROUND_FIELDS", "correct_background", "ring_of"]

BACKGROUND_FIELDS = ("background_ppm_m", "bg_sd_ppm_m", "bg_pixels")


def _has_own_ring(plume: Plume) -> bool:
    return plume.method in METHODS and METHODS[plume.method].balance


def ring_of(plume: Plume, patch: Patch, settings: Settings) -> Ring:
    if _has_own_ring(plume) and plume.origin:
        return balance_ring(patch, patch.scene.grid.pixel(*plume.origin))
    values = patch.scene.values
    return background_ring(values, patch.outline, patch.others, settings.ring_inner, settings.ring_outer)


def correct_background(source: SceneSource, plume: Plume, settings: Settings, others: Neighbours = ALONE) -> Plume:
    """Correct where the settings call for it. An earlier mass and rate are then out of date, and cleared."""
    if plume.outline is None or not settings.corrects_background(plume.method):
        return plume
    patch = patch_of(source, plume, others, settings.ring_outer)
    ring = ring_of(plume, patch, settings)
    plume = in_scene(plume, source, settings).without([*RATE_FIELDS, *BACKGROUND_FIELDS, "ime_kg"])
    sizes = {} if _has_own_ring(plume) else settings.of("ring")
    plume = plume.changed(bg_pixels=ring.pixels).recording(sizes | {"background": "on"})
    plume = checked(plume, ring=ring, rate=None)
    if ring.pixels < MIN_BACKGROUND_PIXELS:
        return plume.remarking(ring="The background could not be corrected.")
    return replace(
        plume.remarking(ring=None),
        background_ppm_m=float(patch.scene.values[ring.mask].mean(dtype=float)),
        bg_sd_ppm_m=sd_of_sum(patch.background, patch.gas, ring.mask * patch.background.sigma) / ring.pixels,
    )
