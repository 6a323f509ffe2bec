"""A statistic in squares of an image, spread smoothly back over its pixels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

__all__ = ["Blocks"]


@dataclass(frozen=True)
class Blocks:
    """Blocks of nearly equal size, about `side` pixels wide."""

    shape: tuple[int, ...]
    side: int

    @property
    def counts(self) -> tuple[int, ...]:
        return tuple(max(round(size / self.side), 1) for size in self.shape)

    def spans(self, axis: int) -> list[slice]:
        edges = np.linspace(0, self.shape[axis], self.counts[axis] + 1).astype(int).tolist()
        return [slice(*pair) for pair in zip(edges, edges[1:])]

    def spread(
        self, values: np.ndarray, rows: slice | None = None, sloping: bool = False, cols: slice | None = None
    ) -> np.ndarray:
        """Interpolate between the blocks' centres; a NaN block takes its nearest neighbour's value.

        With `sloping`, a gradient goes on to the image's edge.
        """
        nearest = ndimage.distance_transform_edt(np.isnan(values), return_distances=False, return_indices=True)
        image = values[tuple(nearest)].astype(np.float32)
        for axis, span in ((1, cols or slice(None)), (0, rows or slice(None))):
            count = self.counts[axis]
            place = ((np.arange(self.shape[axis]) + 0.5) * count / self.shape[axis] - 0.5)[span]
            low = np.clip(np.floor(place), 0, max(count - 2, 0)).astype(int)
            share = (place - low if sloping else np.clip(place - low, 0, 1)).astype(np.float32)
            below, above = image.take(low, axis), image.take(np.minimum(low + 1, count - 1), axis)
            image = below + (above - below) * np.expand_dims(share, 1 - axis)
        return image
