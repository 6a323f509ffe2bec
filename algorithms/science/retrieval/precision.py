"""How a retrieval's scatter depends on a pixel's brightness, measured in the scene itself."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..background.noise import level_and_scatter

__all__ = ["Precision"]

_BINS = 8
_MIN_BIN_PIXELS = 300
_MAX_SAMPLE = 200_000


@dataclass(frozen=True, eq=False)
class Precision:
    brightness: np.ndarray
    scatter: np.ndarray

    @classmethod
    def measure(cls, brightness: np.ndarray, signal: np.ndarray) -> Precision:
        """From flat arrays with some finite values. The signal grows with methane."""
        step = brightness.size // _MAX_SAMPLE | 1
        known = np.flatnonzero(np.isfinite(brightness + signal))
        known = known[::step] if known.size > _MAX_SAMPLE else known
        brightness, signal = brightness[known], signal[known]
        order = np.argsort(brightness)
        bins = np.array_split(order, min(max(order.size // _MIN_BIN_PIXELS, 1), _BINS))
        return cls(
            np.array([brightness[pixels[pixels.size // 2]] for pixels in bins]),
            np.array([level_and_scatter(signal[pixels])[1] for pixels in bins]),
        )

    def at(self, brightness: np.ndarray) -> np.ndarray:
        """Below the darkest bin the relative noise is taken to grow as read noise does."""
        knots, scatters = self.brightness.tolist(), self.scatter.tolist()
        # A sum of ramps is np.interp's line, in a third of its time.
        scatter = np.full_like(brightness, scatters[0])
        for start, stop, before, after in zip(knots, knots[1:], scatters, scatters[1:]):
            if stop > start:
                # In Debian 12's numpy, np.clip is several times slower.
                scatter += np.minimum(np.maximum(brightness - start, 0), stop - start) * (
                    (after - before) / (stop - start)
                )
            else:
                scatter += (after - before) * (brightness >= stop)
        return scatter * np.maximum(knots[0] / brightness, 1)
