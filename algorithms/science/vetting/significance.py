"""Whether a mask holds more than noise."""

from __future__ import annotations

import numpy as np

from ...base.grid import bounding_box, grow_box
from ..background.noise import noise_around
from ..masking.search import Search

__all__ = ["signal_to_noise"]


_NOISE_MARGIN_PX = 80


def signal_to_noise(search: Search, mask: np.ndarray) -> float:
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
