"""The means and covariances of groups of spectra, which are much of a filter's time."""

from __future__ import annotations

from functools import cache

import numpy as np

from ....base.blas import product

__all__ = ["moments"]

_STRIP = 8


@cache
def _has_small_kernels() -> bool:
    """OpenBLAS has them for AVX-512. There strips take half the time of one product; elsewhere, twice."""
    try:
        from threadpoolctl import threadpool_info
    except ImportError:
        return False
    return any(blas.get("architecture") in ("SkylakeX", "Cooperlake", "SapphireRapids") for blas in threadpool_info())


def _gram(x: np.ndarray) -> np.ndarray:
    if not _has_small_kernels() or _STRIP * x.size > 1_000_000:
        return product(x.T, x)
    result = np.empty((x.shape[1],) * 2)
    for start in range(0, x.shape[1], _STRIP):
        stop = start + _STRIP
        result[start:stop, :stop] = strip = product(x.T[start:stop], x[:, :stop])
        result[:stop, start:stop] = strip.T
    return result


def moments(x: np.ndarray, use: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean (G, B) and the covariance (G, B, B) of those spectra (G, N, B) that are in `use` (G, N).

    The sums need float64, and then need no centring. One group at a time, its copy stays in the processor's cache.
    """
    groups, pixels, bands = x.shape
    sums, padded = np.empty((groups, bands + 1, bands + 1)), np.empty((pixels, bands + 1))
    for group, whole in enumerate(use.all(axis=1)):
        # A band of ones brings the plain sums along.
        padded[:, :bands], padded[:, bands] = x[group], 1
        if not whole:
            padded[~use[group]] = 0
        sums[group] = _gram(padded)
    sums /= np.maximum(sums[:, -1:, -1:], 1)
    mean = sums[:, -1, :-1]
    return mean, sums[:, :-1, :-1] - mean[:, :, None] * mean[:, None, :]
