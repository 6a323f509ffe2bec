"""Cut a cube into groups of columns that share their statistics, and hand them out in batches."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

__all__ = ["PIXELS_PER_BAND", "Batch", "Estimate", "Group", "batched", "live_bands", "plan_groups"]

PIXELS_PER_BAND = 10
_MIN_LIVE_BANDS = 8
_BATCH_PIXELS = 100_000


@dataclass(frozen=True, eq=False)
class Group:
    """The pixels of `columns` give the statistics, in the `live` bands, for those columns that it `serves`."""

    columns: slice
    live: np.ndarray
    serves: np.ndarray


@dataclass(frozen=True, eq=False)
class Batch:
    """G groups of N pixels in B bands. Unusable pixels and dead bands are zero in `x` and `log_t`."""

    x: np.ndarray  # (G, N, B), float32
    use: np.ndarray  # (G, N)
    live: np.ndarray  # (G, B)
    log_t: np.ndarray  # (G, enhancements, B)
    image: tuple[int, int]  # N as (lines, columns)
    in_extent: np.ndarray  # (N,): the pixels inside the extent


@dataclass(frozen=True, eq=False)
class Estimate:
    """All (G, N). The error is `error_ppm_m` times the scatter of `score` at the pixel's brightness."""

    ppm_m: np.ndarray
    error_ppm_m: np.ndarray
    score: np.ndarray
    brightness: np.ndarray
    misfit_ppm_m: np.ndarray  # see `spectral_misfit`


def live_bands(sample: np.ndarray) -> np.ndarray:
    """From some lines of a cube, each column's bands that are neither stuck nor often missing."""
    missing = ~np.isfinite(sample)
    has_data = missing.sum(axis=2) < sample.shape[2] - _MIN_LIVE_BANDS
    pixels = has_data.sum(axis=0)[:, None]
    gaps = (missing & has_data[..., None]).sum(axis=0)
    # With a few gaps it costs less to lose those pixels than the band.
    patchy = (gaps >= np.minimum(3, np.maximum(pixels, 1))) & (gaps > 0.1 * pixels)
    stuck = (pixels >= 8) & (np.fmax.reduce(sample) == np.fmin.reduce(sample))
    return ~(patchy | stuck)


def plan_groups(live: np.ndarray, pixels: np.ndarray, pool: int | None) -> Iterator[Group]:
    """Join neighbouring columns until they hold enough `pixels`, or in runs of `pool`."""
    pixels = np.where(live.sum(axis=1) >= _MIN_LIVE_BANDS, pixels, 0)
    weight, enough = (np.ones_like(pixels), pool) if pool else (pixels, PIXELS_PER_BAND * live.shape[1])
    total, edges = np.cumsum(weight).tolist(), [0]
    start = 0
    for column, reached in enumerate(total):
        if reached - start >= enough and total[-1] - reached >= enough:
            edges.append(column + 1)
            start = reached
    patterns = [bands.tobytes() for bands in live]
    for first, last in zip(edges, [*edges[1:], len(total)]):
        for pattern, bands in dict(zip(patterns[first:last], live[first:last])).items():
            if pattern.count(True) >= _MIN_LIVE_BANDS:
                yield Group(slice(first, last), bands, np.array([own == pattern for own in patterns[first:last]]))


def batched(groups: Sequence[Group], lines: int) -> Iterator[list[Group]]:
    """Groups of equal width, enough of them to make numpy's overhead slight."""
    by_width: dict[int, list[Group]] = {}
    for group in groups:
        by_width.setdefault(group.serves.size, []).append(group)
    for width, alike in by_width.items():
        size = max(_BATCH_PIXELS // (lines * width), 1)
        yield from (alike[start : start + size] for start in range(0, len(alike), size))
