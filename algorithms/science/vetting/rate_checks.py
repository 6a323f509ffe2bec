"""Checks of a weighed plume (Carbon Mapper's ATBD, section 6; Ramier et al. 2026, section 2.3)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.flags import check
from ...base.methods import MASKS, Method
from ..background.noise import MIN_BACKGROUND_PIXELS
from ..geometry import angle_between
from ..masking.patch import Patch
from ..morphology import dilate
from ..quantification.profile import Profile
from .attribution import OtherSource

__all__ = [
    "RateEvidence",
    "albedo",
    "background_offset",
    "beyond_table",
    "calibration_mismatch",
    "calibration_switch",
    "calm_wind",
    "little_background",
    "other_source",
    "pooled",
    "sparse_retrieval",
    "surface",
    "wind_axis",
]


_CALM_M_S = 1.0
_MAX_SWITCH_CHANCE = 0.025
_MAX_ANGLE_DEG = 60
_MIN_ONE_SIDEDNESS = 0.5
_MAX_ALBEDO_CORRELATION = 0.5
_MAX_OFFSET_SHARE = 0.1
_MAX_EXTRAPOLATED_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class RateEvidence:
    patch: Patch
    other_source: OtherSource | None
    surface_signs: list[str]
    profile: Profile
    wind_m_s: float
    wind_from_deg: float | None
    corrected: bool  # for its background
    method: Method
    mask_recipe: str | None  # None for a drawn outline
    fitted_method: Method  # the one that the wind calibration was made with
    fitted_corrected: bool | None  # None where either will do
    pixel_m: float
    other_line_chance: float

    @property
    def inside(self) -> np.ndarray:
        return self.patch.scene.values[self.patch.mask]


@check("rate", "The gas seems to come from somewhere else, or another source adds to it.")
def other_source(evidence: RateEvidence) -> bool:
    return evidence.other_source is not None


@check("rate", "It looks like a feature of the ground, or a change in it.")
def surface(evidence: RateEvidence) -> bool:
    return bool(evidence.surface_signs)


@check("rate", "The plume does not point downwind.")
def wind_axis(evidence: RateEvidence) -> bool:
    if evidence.wind_from_deg is None or pooled.fires(evidence):
        return False
    return angle_between(evidence.profile.axis_deg, evidence.wind_from_deg + 180) > _MAX_ANGLE_DEG


@check("rate", "The gas pools around the origin, or the origin is not at the plume's upwind end.")
def pooled(evidence: RateEvidence) -> bool:
    return evidence.profile.one_sided < _MIN_ONE_SIDEDNESS


@check("rate", "The wind is too calm for a mass balance.")
def calm_wind(evidence: RateEvidence) -> bool:
    return evidence.wind_m_s < _CALM_M_S


@check("rate", "The enhancement follows the surface's brightness, so it may be an artifact.")
def albedo(evidence: RateEvidence) -> bool:
    values, brightness = evidence.patch.scene.values, evidence.patch.scene.surface.get("albedo")
    if brightness is None:
        return False
    around = dilate(evidence.patch.mask, 4) & np.isfinite(values + brightness)
    if around.sum() < MIN_BACKGROUND_PIXELS or not (np.ptp(brightness[around]) and np.ptp(values[around])):
        return False
    return abs(np.corrcoef(values[around], brightness[around])[0, 1]) > _MAX_ALBEDO_CORRELATION


@check("rate", "There is too little background around the plume to measure the noise.")
def little_background(evidence: RateEvidence) -> bool:
    patch = evidence.patch
    ring = dilate(patch.mask, 12) & ~dilate(patch.mask, 3)
    clear = np.count_nonzero(patch.scene.valid & ~dilate(patch.gas, 3))
    too_few = clear < max(MIN_BACKGROUND_PIXELS, evidence.inside.size / 2)
    return too_few or patch.scene.valid[ring].mean() < 0.5


@check("rate", "The background is not zero and shifts the mass. Correct the background.")
def background_offset(evidence: RateEvidence) -> bool:
    level = evidence.patch.background.level_in(evidence.patch.mask)
    return not evidence.corrected and abs(level) > _MAX_OFFSET_SHARE * abs(evidence.inside.mean())


@check("rate", "The wind calibration was made for another mask or background step.")
def calibration_mismatch(evidence: RateEvidence) -> bool:
    method, fitted = evidence.method, evidence.fitted_method
    wrong_background = evidence.fitted_corrected not in (None, evidence.corrected)
    provided = evidence.mask_recipe == "provider" and method.chord
    other_mask = not (provided or evidence.mask_recipe in (None, fitted.mask)) or fitted.chord != method.chord
    # Carbon Mapper's plain wind holds for masks cut at its radius.
    too_long = method.chord and evidence.profile.reach_m > MASKS[method.mask].defaults["radius"] + evidence.pixel_m
    return wrong_background or other_mask or too_long


@check("rate", "The length is near a jump of the calibration, so the rate could be twice or half this.")
def calibration_switch(evidence: RateEvidence) -> bool:
    return evidence.other_line_chance > _MAX_SWITCH_CHANCE


@check("rate", "The sparse retrieval is for finding plumes; it reads their mass low.")
def sparse_retrieval(evidence: RateEvidence) -> bool:
    return evidence.patch.scene.info.retrieval == "sparse"


@check("rate", "Much of the mass lies beyond the absorption table and is extrapolated.")
def beyond_table(evidence: RateEvidence) -> bool:
    beyond = np.maximum(evidence.inside - (evidence.patch.scene.info.table_limit_ppm_m or np.inf), 0)
    return beyond.sum() > _MAX_EXTRAPOLATED_SHARE * evidence.inside.sum()
