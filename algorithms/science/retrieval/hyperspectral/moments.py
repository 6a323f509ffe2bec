"""The means and covariances of groups of spectra, which are much of a filter's time."""

from __future__ import annotations

from functools import cache

import numpy as np

from ....base.blas import product

__all__ = ["moments", "sums_of", "sums_without"]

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


def sums_of(x: np.ndarray, use: np.ndarray) -> np.ndarray:
    """Sums of products (G, B + 1, B + 1) over those spectra (G, N, B) that are in `use` (G, N).

    A last band of ones brings the plain sums and the count along. They need float64, and then need no centring. One
    group at a time, its copy stays in the processor's cache.
    """
    groups, pixels, bands = x.shape
    # BLAS is faster on an even number of columns.
    sums, padded = np.empty((groups, bands + 1, bands + 1)), np.zeros((pixels, bands + 2 - bands % 2))
    for group, whole in enumerate(use.all(axis=1)):
        padded[:, :bands], padded[:, bands] = x[group], 1
        if not whole:
            padded[~use[group]] = 0
        sums[group] = _gram(padded)[: bands + 1, : bands + 1]
    return sums


def sums_without(sums: np.ndarray, x: np.ndarray, use: np.ndarray, left_out: np.ndarray) -> np.ndarray:
    """One group's sums less some of the spectra (N, B) in them, which are usually few."""
    removed = _gram(np.column_stack([x[left_out], np.ones(np.count_nonzero(left_out))]))
    # Taking away a flare that outshines all the rest would leave rounding errors.
    if (2 * removed.diagonal() > sums.diagonal()).any():
        return sums_of(x[None], (use & ~left_out)[None])[0]
    return sums - removed


def moments(sums: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The count (G,), the mean (G, B) and the covariance (G, B, B)."""
    count, share = sums[:, -1, -1], 1 / np.maximum(sums[:, -1, -1:], 1)
    mean, covariance = sums[:, -1, :-1] * share, sums[:, :-1, :-1] * share[..., None]
    covariance -= np.einsum("gb,gc->gbc", mean, mean)
    return count, mean, covariance
