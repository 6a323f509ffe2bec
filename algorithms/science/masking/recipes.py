"""Run a published mask by its name."""

from __future__ import annotations

import importlib

from ...base.methods import MASKS
from .search import Search, Segmentation

__all__ = ["segment_by"]


def segment_by(recipe: str, search: Search) -> Segmentation:
    """Imported on demand, since only WorldView-3's needs scikit-image."""
    return importlib.import_module(f".{MASKS[recipe].module}", __package__).segment(search)
