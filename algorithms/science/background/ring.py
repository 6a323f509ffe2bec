"""GHGSat's local background: the mean of a ring around the mask (Ramier et al. 2026, equation 20)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..morphology import dilate, drop_small
from .noise import level_and_scatter

__all__ = ["Ring", "background_ring"]


@dataclass(frozen=True, eq=False)
class Ring:
    mask: np.ndarray  # its usable pixels
    share: float  # of the whole ring

    @property
    def pixels(self) -> int:
        return int(np.count_nonzero(self.mask))


def background_ring(
    values: np.ndarray, mask: np.ndarray, others: np.ndarray, inner_px: int = 4, outer_px: int = 12
) -> Ring:
    """The ring whose mean is a plume's local background.

    It keeps its inner distance from `others` too, and from plumes that nobody outlined: clusters 4 σ above the
    rest of the ring.

    Parameters
    ----------
    values : (rows, columns) ndarray
        Enhancement, with NaN for no data.
    mask, others : (rows, columns) ndarray of bool
        This plume, and all other plumes.
    inner_px, outer_px : int
        Chessboard distances from the mask, both included.

    Returns
    -------
    Ring
        Its usable pixels, and their share of the whole ring.

    References
    ----------
    .. [1] Ramier et al. 2026, Performance validation of the GHGSat Methane Constellation via controlled
       releases, equation 20.

    Examples
    --------
    >>> mask = np.pad([[True]], 20)
    >>> background_ring(np.zeros(mask.shape), mask, np.zeros_like(mask)).pixels == 25**2 - 7**2
    True
    """
    whole = dilate(mask, outer_px) & ~dilate(mask, inner_px - 1)
    ring = whole & np.isfinite(values) & ~dilate(others, inner_px - 1)
    level, scatter = level_and_scatter(values[ring])
    if scatter > 0:
        ring &= ~dilate(drop_small(ring & (values > level + 4 * scatter), 3), inner_px - 1)
    return Ring(ring, np.count_nonzero(ring) / max(np.count_nonzero(whole), 1))
