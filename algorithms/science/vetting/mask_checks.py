"""Checks of how a mask and its background ring came about."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.flags import check
from ...base.methods import Method
from ..background.noise import MIN_BACKGROUND_PIXELS
from ..background.ring import Ring
from ..masking.search import Search, Segmentation
from ..morphology import dilate

__all__ = ["MaskEvidence", "empty_wedges", "thin_ring", "truncated"]


_MIN_RING_SHARE = 0.4


@dataclass(frozen=True, eq=False)
class MaskEvidence:
    search: Search
    segmentation: Segmentation
    method: Method


@check("mask", "The mask reaches the radius limit. A larger radius may change the rate.")
def truncated(evidence: MaskEvidence) -> bool:
    beyond_radius = evidence.search.scene.valid & ~evidence.search.usable
    # Carbon Mapper's recipe means to cut there.
    return not evidence.method.chord and bool((dilate(evidence.segmentation.mask, 1) & beyond_radius).any())


@check("mask", "Some directions from the origin have no data to set the threshold by.")
def empty_wedges(evidence: MaskEvidence) -> bool:
    return evidence.segmentation.empty_wedges > 0


@check("ring", "Too few clear pixels surround the plume for a sound background correction.")
def thin_ring(ring: Ring) -> bool:
    return ring.pixels < MIN_BACKGROUND_PIXELS or ring.share < _MIN_RING_SHARE
