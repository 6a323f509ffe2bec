"""xᵀx for a stack of tall, narrow matrices, which is most of a filter's time."""

from __future__ import annotations

from functools import cache

import numpy as np

__all__ = ["gram"]

_STRIP = 8


@cache
def _has_small_kernels() -> bool:
    """OpenBLAS has them for AVX-512. There strips take half the time of one product; elsewhere, twice."""
    try:
        from threadpoolctl import threadpool_info
    except ImportError:
        return False
    return any(blas.get("architecture") in ("SkylakeX", "Cooperlake", "SapphireRapids") for blas in threadpool_info())


def gram(x: np.ndarray) -> np.ndarray:
    """From (G, N, B) to (G, B, B)."""
    turned = x.swapaxes(1, 2)
    if not _has_small_kernels() or _STRIP * x[0].size > 1_000_000:
        return turned @ x
    result = np.empty((len(x), x.shape[2], x.shape[2]))
    for start in range(0, x.shape[2], _STRIP):
        stop = start + _STRIP
        result[:, start:stop, :stop] = strip = turned[:, start:stop] @ x[..., :stop]
        result[:, :stop, start:stop] = strip.swapaxes(1, 2)
    return result
