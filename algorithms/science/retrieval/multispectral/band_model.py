"""Predict a methane band from the others, fitted where there is no plume (Sánchez-García et al. 2022, 2.1)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....base.blas import product
from ....base.errors import InputError
from ...background.noise import level_and_scatter, standing_out
from ..absorption import Curve

__all__ = ["MIN_FIT_PIXELS", "BandModel", "fit_band_model"]

MIN_FIT_PIXELS = 50
_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class BandModel:
    """Stacks have the predictors first and the methane band last."""

    weights: np.ndarray
    intercept: float
    shares: np.ndarray  # each predictor's part of a typical prediction

    def signal(self, stack: np.ndarray) -> np.ndarray:
        """−ln(observed / predicted), which grows with methane."""
        predicted = np.full(stack.shape[1:], self.intercept, np.float32)
        for weight, band in zip(self.weights.tolist(), stack):
            predicted += weight * band
        predicted[predicted <= 0] = np.nan
        predicted /= stack[-1]
        return np.log(predicted, out=predicted)

    def curve(self, log_t: np.ndarray) -> Curve:
        """The signal against methane, allowing for what the predictors absorb themselves."""
        predicted = 1 + np.expm1(log_t[:, :-1]) @ self.shares
        return Curve.of(np.log(np.maximum(predicted, 1e-6)) - log_t[:, -1])


def _least_squares(pixels: np.ndarray, with_intercept: bool) -> BandModel:
    if pixels.shape[1] < MIN_FIT_PIXELS:
        raise InputError(
            f"Only {pixels.shape[1]} pixels have data in all bands; the rest is nodata, saturated or screened. "
            "Use a larger extent or part, or another scene."
        )
    centre = pixels.mean(axis=1)
    centred = pixels - centre[:, None] if with_intercept else pixels
    moments = product(centred, centred.T)
    weights = np.linalg.lstsq(moments[:-1, :-1], moments[:-1, -1], rcond=1e-12)[0]
    intercept = centre[-1] - weights @ centre[:-1] if with_intercept else 0.0
    return BandModel(weights, float(intercept), weights * centre[:-1] / centre[-1])


def _ordinary(values: np.ndarray, sigmas: float) -> np.ndarray:
    level, scatter = level_and_scatter(values)
    return np.abs(values - level) <= sigmas * max(scatter, 1e-6)


def fit_band_model(stacks: Sequence[np.ndarray], with_intercept: bool) -> BandModel:
    """Regress the methane band on the others, leaving out what stands out as plume.

    Parameters
    ----------
    stacks : sequence of (bands, rows, columns) ndarray
        Windows of one date, with the methane band last and NaN for pixels not to use.
    with_intercept : bool
        Without it, two bands give the scaled ratio.

    Returns
    -------
    BandModel

    References
    ----------
    .. [1] Sánchez-García et al. 2022, Mapping methane plumes at very high spatial resolution with the
       WorldView-3 satellite, section 2.1.
    """
    pixels = np.concatenate([stack.reshape(len(stack), -1) for stack in stacks], axis=1).astype(float)
    # A flare would bend the first fit so far that it no longer stood out.
    usable = np.isfinite(pixels).all(axis=0) & _ordinary(np.log(pixels[-1] / pixels[0]), 8)
    model = _least_squares(pixels[:, usable], with_intercept)
    for _ in range(_ROUNDS):
        signals = [model.signal(stack) for stack in stacks]
        plume = np.concatenate([standing_out(signal).ravel() for signal in signals])
        clear = usable & ~plume & _ordinary(np.concatenate([signal.ravel() for signal in signals]), 4)
        if np.count_nonzero(clear) >= MIN_FIT_PIXELS:
            model = _least_squares(pixels[:, clear], with_intercept)
    return model
