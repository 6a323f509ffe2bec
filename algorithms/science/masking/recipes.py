"""Run a published mask by its name."""

from __future__ import annotations

import importlib

import numpy as np

from ...base.methods import MASKS
from ..morphology import dilate
from .search import Search, Segmentation, nearest_cluster

__all__ = ["segment_by"]

_LOOSE_PX = 3


def _is_weighed_whole(recipe: str, search: Search) -> bool:
    """A provider's mask is already made. In a looser outline, the wedges have no background to set a threshold by."""
    cutout = search.scene.info.cutout
    return cutout == "mask" or bool(cutout and "wedges" in MASKS[recipe].defaults and not search.background.noise_free)


def segment_by(recipe: str, search: Search) -> Segmentation:
    if _is_weighed_whole(recipe, search):
        # One file may hold several plumes, and one plume may have loose parts.
        mask = nearest_cluster(dilate(search.usable, _LOOSE_PX), search.near) & search.usable
        return Segmentation(mask, probability=mask.astype(np.float32), provided=True)
    # Imported on demand, since only WorldView-3's needs scikit-image.
    return importlib.import_module(f".{MASKS[recipe].module}", __package__).segment(search)
