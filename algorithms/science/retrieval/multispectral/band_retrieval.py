"""Methane from band stacks in memory: one date alone, or against reference dates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....base.errors import InputError
from ...background.noise import level_and_scatter, standing_out
from ..absorption import Curve
from ..precision import Precision
from .band_model import BandModel, fit_band_model

__all__ = ["BandRetrieval"]

# A band this much brighter than predicted, and far outside the noise, is lit by a flare.
_FLARE_SIGNAL = -0.2


def _combined(layers: list[np.ndarray]) -> np.ndarray:
    """The median of the dates that have data, which passes over a plume on one of three."""
    if len(layers) == 1:
        return layers[0]
    ordered = np.sort(layers, axis=0)
    count = np.isfinite(ordered).sum(axis=0, keepdims=True)
    low, high = (np.take_along_axis(ordered, index, 0)[0] for index in (np.maximum(count - 1, 0) // 2, count // 2))
    return (low + high) / 2


@dataclass(frozen=True, eq=False)
class _Signal:
    """Each date's model and curve; the scene's come first."""

    models: list[BandModel]
    curves: list[Curve]
    after_inversion: bool

    def of(self, dates: Sequence[np.ndarray]) -> np.ndarray:
        signals = [model.signal(stack) for model, stack in zip(self.models, dates)]
        if self.after_inversion and len(signals) > 1:
            first, *others = (curve.invert(signal) for curve, signal in zip(self.curves, signals))
            return np.interp(first - _combined(others), self.curves[0].ppm_m, self.curves[0].signal)
        return signals[0] - _combined(signals[1:]) if signals[1:] else signals[0]


@dataclass(frozen=True, eq=False)
class BandRetrieval:
    """Each date is a stack (bands, rows, columns) with the methane band last; the scene's is the first."""

    signal: _Signal
    level: float
    precision: Precision

    @classmethod
    def fit(
        cls,
        windows: Sequence[Sequence[np.ndarray]],
        log_t: Sequence[np.ndarray],
        with_intercept: bool,
        after_inversion: bool = False,
    ) -> BandRetrieval:
        """Fit to some windows of all dates. `log_t` is each date's band transmittance."""
        models = [fit_band_model(stacks, with_intercept) for stacks in zip(*windows)]
        signal = _Signal(models, [model.curve(t) for model, t in zip(models, log_t)], after_inversion)
        images = [signal.of(dates) for dates in windows]
        clear = np.concatenate([np.where(standing_out(image), np.nan, image).ravel() for image in images])
        if not np.isfinite(clear).any():
            raise InputError("The scene and its references have no pixel with data in common. Choose others.")
        brightness = np.concatenate([dates[0][0].ravel() for dates in windows])
        return cls(signal, level_and_scatter(clear)[0], Precision.measure(brightness, clear))

    def __call__(self, dates: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Enhancement and its 1σ error, in ppm·m."""
        signal = self.signal.of(dates) - self.level
        scatter, curve = self.precision.at(dates[0][0]), self.signal.curves[0]
        signal[(signal < _FLARE_SIGNAL) & (signal < -8 * scatter)] = np.nan
        return curve.invert(signal), scatter * curve.gain(signal)
