"""Checks of how a mask and its background ring came about."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.flags import check
from ...base.methods import Method
from ..background.noise import MIN_BACKGROUND_PIXELS
from ..background.ring import Ring
from ..morphology import dilate
from .significance import Candidate

__all__ = ["MaskEvidence", "clutter", "empty_wedges", "thin_ring", "truncated"]


_MIN_RING_SHARE = 0.4
_MAX_RIVAL_CHANCE = 0.015


@dataclass(frozen=True, eq=False)
class MaskEvidence:
    candidate: Candidate
    method: Method


@check("mask", "The mask reaches the radius limit. A larger radius may change the rate.")
def truncated(evidence: MaskEvidence) -> bool:
    beyond_radius = evidence.candidate.search.scene.valid & ~evidence.candidate.search.usable
    # Carbon Mapper's recipe and the mass balance mean to cut there.
    return not (evidence.method.chord or evidence.method.balance) and bool(
        (dilate(evidence.candidate.segmentation.mask, 1) & beyond_radius).any()
    )


@check("mask", "Some directions from the origin have no data to set the threshold by.")
def empty_wedges(evidence: MaskEvidence) -> bool:
    return evidence.candidate.segmentation.empty_wedges > 0


@check("mask", "Features as strong lie elsewhere in the scene, so this one may be no plume.")
def clutter(evidence: MaskEvidence) -> bool:
    return evidence.candidate.rivals > _MAX_RIVAL_CHANCE


@check("ring", "Too few clear pixels surround the plume for a sound background correction.")
def thin_ring(ring: Ring) -> bool:
    return ring.pixels < MIN_BACKGROUND_PIXELS or ring.share < _MIN_RING_SHARE
