"""Methane from band stacks in memory: one date alone, or against reference dates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....base.errors import InputError
from ...background.noise import level_and_scatter, standing_out, thin
from ..absorption import CURVE_PPM_M, Curve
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


def _log_change(dates: Sequence[np.ndarray]) -> np.ndarray:
    return np.log(dates[0][0] / _combined([stack[0] for stack in dates[1:]]))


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
    first_log_t: np.ndarray  # how the first band, which stands for the ground, absorbs
    usual_change: float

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
        changes = np.concatenate([thin(_log_change(dates), 20_000) for dates in windows]) if log_t[1:] else np.zeros(1)
        precision = Precision.measure(brightness, clear)
        return cls(signal, level_and_scatter(clear)[0], precision, log_t[0][:, 0], float(np.median(changes)))

    def __call__(self, dates: Sequence[np.ndarray], extra_error: np.ndarray | None = None) -> list[np.ndarray]:
        """Enhancement and its 1σ error in ppm·m; the albedo; and with a reference date, the change."""
        signal = self.signal.of(dates) - self.level
        scatter, curve = self.precision.at(dates[0][0]), self.signal.curves[0]
        scatter = scatter if extra_error is None else np.hypot(scatter, extra_error)
        signal[(signal < _FLARE_SIGNAL) & (signal < -8 * scatter)] = np.nan
        # The curve is convex. Mirrored below zero, it leaves noise with a mean of zero.
        ppm_m = np.copysign(curve.invert(np.abs(signal)), signal)
        absorbed, gas = np.zeros_like(signal), signal > 0
        absorbed[gas] = np.interp(ppm_m[gas], CURVE_PPM_M, self.first_log_t)
        layers = [ppm_m, scatter * curve.gain(signal), dates[0][0] * np.exp(-absorbed)]
        return [*layers, _log_change(dates) - self.usual_change - absorbed] if dates[1:] else layers
