"""Operations on masks that several steps share."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

__all__ = [
    "EIGHT",
    "block_sums",
    "components_at",
    "dilate",
    "dilate_cross",
    "drop_small",
    "framed",
    "label_large",
    "pixels_near",
]

EIGHT = np.ones((3, 3), bool)


def framed(image: np.ndarray) -> np.ndarray:
    """With a border of zeros, in a fraction of np.pad's time."""
    padded = np.zeros((image.shape[0] + 2, image.shape[1] + 2), image.dtype)
    padded[1:-1, 1:-1] = image
    return padded


def dilate(mask: np.ndarray, pixels: int) -> np.ndarray:
    """Grow the last two axes by a square of side 2·pixels + 1. Shifts beat scipy's dilation tenfold."""
    grown = mask.copy()
    for view in (grown, grown.swapaxes(-1, -2)):
        done = 0
        while done < pixels:
            # What has grown by n can grow by n + 1 in one step.
            step, before = min(done + 1, pixels - done), view.copy(order="K")
            view[..., step:] |= before[..., :-step]
            view[..., :-step] |= before[..., step:]
            done += step
    return grown


def dilate_cross(mask: np.ndarray, steps: int) -> np.ndarray:
    """Grow by the four direct neighbours, `steps` times: the usual binary dilation."""
    for _ in range(steps):
        padded = framed(mask)
        mask = mask | padded[:-2, 1:-1] | padded[2:, 1:-1] | padded[1:-1, :-2] | padded[1:-1, 2:]
    return mask


def label_large(mask: np.ndarray, min_pixels: int, structure: np.ndarray = EIGHT) -> np.ndarray:
    """Number the clusters, with 0 for those of fewer than `min_pixels`."""
    labels = ndimage.label(mask, structure)[0]
    flat, inside = labels.reshape(-1), np.flatnonzero(mask)
    numbers = flat[inside]
    flat[inside[np.bincount(numbers)[numbers] < min_pixels]] = 0
    return labels


def drop_small(mask: np.ndarray, min_pixels: int) -> np.ndarray:
    return mask if min_pixels <= 1 else label_large(mask, min_pixels) > 0


def pixels_near(
    origin: tuple[float, float], distance_px: float, shape: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Rows and columns of the pixels within a distance of `origin` (column, row), nearest first."""
    col, row = origin
    rows, cols = np.meshgrid(
        *(
            np.arange(max(int(centre - distance_px) - 1, 0), min(int(centre + distance_px) + 2, size))
            for centre, size in zip((row, col), shape)
        ),
        indexing="ij",
    )
    # Rounded, so that a coordinate transform's last digits cannot decide a tie.
    distance = np.hypot(rows + 0.5 - row, cols + 0.5 - col).ravel().round(4)
    order = np.argsort(distance, kind="stable")[: np.count_nonzero(distance <= distance_px)]
    return rows.ravel()[order], cols.ravel()[order]


def components_at(mask: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """The clusters of `mask` that hold one of the `seeds`."""
    labels, count = ndimage.label(mask, EIGHT)
    seeded = np.zeros(count + 1, bool)
    seeded[labels[seeds]] = True
    seeded[0] = False
    return seeded.take(labels)


def block_sums(image: np.ndarray, side: int) -> np.ndarray:
    """Sums over squares of `side` pixels, as float32. The last squares may be partly outside."""
    if side == 1:
        return image.astype(np.float32, copy=False)
    padded = np.pad(image.astype(np.float32, copy=False), [(0, -size % side) for size in image.shape])
    rows = sum(padded[start::side] for start in range(side))
    return np.sum([np.asarray(rows)[:, start::side] for start in range(side)], axis=0)
