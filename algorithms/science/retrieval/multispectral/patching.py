"""Stand in for a reference date under its flare, which is often just where the plume begins."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ....base.grid import bounding_box, grow_box

__all__ = ["patch_reference"]


_AROUND_PX = 13


def patch_reference(scene: np.ndarray, reference: np.ndarray, holes: np.ndarray) -> np.ndarray:
    """Fill the reference's `holes`, in place, with the scene's first band times the ratio of the ground around.

    Both are (bands, rows, columns). There the retrieval is one of a single date. Return the error that this adds to
    the signal: the scatter of that ratio, and zero elsewhere.
    """
    box = grow_box(bounding_box(holes), _AROUND_PX, holes.shape)
    first, stack, hole = scene[0][box], reference[:, box[0], box[1]], holes[box]
    known = np.isfinite(stack.sum(axis=0) + first)
    cover = ndimage.uniform_filter(known.astype(float), _AROUND_PX)

    def around(image: np.ndarray) -> np.ndarray:
        sums = ndimage.uniform_filter(np.where(known, image, 0.0).astype(float), _AROUND_PX)[hole]
        return sums / np.where(cover[hole] > 0.2, cover[hole], np.nan)

    ratios, brightness = np.log(stack / stack[0]), around(np.log(stack[0] / first))
    for band, ratio in zip(stack, ratios):
        band[hole] = first[hole] * np.exp(brightness + around(ratio))
    error = np.zeros(holes.shape, np.float32)
    error[box][hole] = np.sqrt(np.fmax(around(ratios[-1] ** 2) - around(ratios[-1]) ** 2, 0))
    return error
