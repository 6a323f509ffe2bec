"""GHGSat's local background: the mean of a ring around the mask (Ramier et al. 2026, equation 20)."""

from __future__ import annotations

import numpy as np

from ..morphology import dilate, drop_small
from ..noise import level_and_scatter

__all__ = ["background_ring"]


def background_ring(
    values: np.ndarray, mask: np.ndarray, others: np.ndarray, inner_px: int = 4, outer_px: int = 12
) -> tuple[np.ndarray, float]:
    """Return the ring's usable pixels, and their share of the whole ring.

    The distances are chessboard distances from the mask. The ring keeps its inner distance from `others` too,
    and from plumes that nobody outlined: clusters 4 σ above the rest of the ring.
    """
    whole = dilate(mask, outer_px) & ~dilate(mask, inner_px - 1)
    ring = whole & np.isfinite(values) & ~dilate(others, inner_px - 1)
    level, scatter = level_and_scatter(values[ring])
    if scatter > 0:
        ring &= ~dilate(drop_small(ring & (values > level + 4 * scatter), 3), inner_px - 1)
    return ring, np.count_nonzero(ring) / max(np.count_nonzero(whole), 1)
