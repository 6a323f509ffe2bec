"""The matched filter and its logarithmic form, refitted without the plume."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import lapack

from ....base.blas import product, times_vectors
from ..absorption import CURVE_PPM_M
from .column_groups import Batch, Estimate
from .inversion import invert_each
from .moments import moments, sums_of, sums_without
from .outliers import blatant_scores, depth_weights, standing_out

__all__ = [
    "Filter",
    "apply_filter",
    "departure",
    "fit_filter",
    "linear_estimate",
    "lognormal",
    "matched",
    "refit",
    "spectral_misfit",
    "unit_absorption",
]

_REFITS = 4
_MIN_SENSITIVITY = 0.02
_SMOOTH_SHAPES = 18
_COPY = 0.005  # of the typical band's noise variance
# Leaving pixels out changes a filter only if their squared scores add up to about this.
_WORTH_A_REFIT = 40


@dataclass(frozen=True, eq=False)
class Filter:
    """One for each of G groups. weights · target is 1."""

    mean: np.ndarray  # (G, B)
    covariance: np.ndarray  # (G, B, B)
    factor: np.ndarray  # (G, B, B): its lower Cholesky factor
    live: np.ndarray  # (G, B): the bands in use
    weights: np.ndarray  # (G, B)
    sigma_ppm_m: np.ndarray  # (G,)


def unit_absorption(log_t: np.ndarray) -> np.ndarray:
    """ln T per ppm·m for a weak plume."""
    return log_t[..., np.searchsorted(CURVE_PPM_M, 1000), :] / 1000


def _solve(factor: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """C⁻¹ times (G, B, K), from C's factor. numpy would factor it again."""
    return np.array([lapack.dpotrs(lower.T, right)[0] for lower, right in zip(factor, columns)])


def _drop_copies(covariance: np.ndarray, factor: np.ndarray, live: np.ndarray) -> None:
    """Take out, in place, bands that others predict exactly, as when a provider has filled one in.

    Their difference has no noise and no methane, and the filter would stake everything on it.
    """
    unexplained = np.einsum("gbb->gb", factor) ** 2
    limits = _COPY * np.sort(unexplained * live, axis=1)[np.arange(len(live)), -(live.sum(axis=1) // 2) - 1]
    for group in np.flatnonzero((live & (unexplained < limits[:, None])).any(axis=1)):
        copies = 1 / np.diag(np.linalg.inv(covariance[group])) < limits[group]
        live[group] &= ~copies
        covariance[group] *= np.outer(~copies, ~copies)
        covariance[group, copies, copies] = 1
        factor[group] = np.linalg.cholesky(covariance[group])


def fit_filter(
    x: np.ndarray, use: np.ndarray, absorption: np.ndarray, shrinkage: float, logarithmic: bool = False
) -> Filter:
    """The matched filter w = C⁻¹t / (tᵀC⁻¹t) of each group.

    Parameters
    ----------
    x : (G, N, B) ndarray
        Spectra.
    use : (G, N) ndarray of bool
        Those that give the statistics.
    absorption : (G, B) or (B,) ndarray
        ln T per ppm·m. The target t is this times the mean spectrum.
    shrinkage : float
        Weight of the covariance's diagonal.
    logarithmic : bool
        Whether `x` holds logarithms, in which the target is the absorption itself.

    Returns
    -------
    Filter
        With NaN weights for a group that has too few pixels.
    """
    return _filter_of(sums_of(x, use), absorption, shrinkage, logarithmic)


def _filter_of(sums: np.ndarray, absorption: np.ndarray, shrinkage: float, logarithmic: bool) -> Filter:
    count, mean, covariance = moments(sums)
    variance = np.einsum("gbb->gb", covariance)
    live = variance > 1e-14 * mean**2
    diagonal = np.where(live, variance + 1e-12 * (variance + mean**2), 1)
    covariance *= 1 - shrinkage
    variance[:] = diagonal
    _drop_copies(covariance, factor := np.linalg.cholesky(covariance), live)
    target = live * (absorption if logarithmic else absorption * mean)
    solved = _solve(factor, target[..., None])[..., 0]
    gain = (solved * target).sum(axis=1)
    gain[~(gain > 0) | (count <= live.sum(axis=1))] = np.nan
    return Filter(mean, covariance, factor, live, solved / gain[:, None], gain**-0.5)


def _of_mean(weights: np.ndarray, fitted: Filter, kind: np.dtype) -> np.ndarray:
    return (weights * fitted.mean).sum(axis=1, keepdims=True).astype(kind)


def departure(x: np.ndarray, weights: np.ndarray, fitted: Filter) -> np.ndarray:
    """Each spectrum less its group's mean, times the group's weights."""
    return times_vectors(x, weights) - _of_mean(weights, fitted, x.dtype)


def apply_filter(x: np.ndarray, fitted: Filter, absorption: np.ndarray, *more: np.ndarray) -> np.ndarray:
    """The classic enhancement, the sensitivity (1 for a pixel as bright as the mean), and x times any more weights."""
    applied = times_vectors(x, np.array([fitted.weights, fitted.weights * absorption, *more]))
    applied[0] -= _of_mean(fitted.weights, fitted, x.dtype)
    return applied


def refit(
    batch: Batch, x: np.ndarray, shrinkage: float, logarithmic: bool = False
) -> tuple[Filter, np.ndarray, np.ndarray]:
    """The filter without the pixels that stand out, since with them it learns to ignore the plume."""
    absorption, sums = unit_absorption(batch.log_t), sums_of(x, batch.use)
    fitted = _filter_of(sums, absorption, shrinkage, logarithmic)
    more = depth_weights(fitted.mean, absorption, logarithmic)
    alpha, sensitivity, depth, brightness = apply_filter(x, fitted, absorption, *more)
    left_out, active = np.zeros_like(batch.use), np.arange(len(x))
    for turn in range(_REFITS):
        outliers, score = standing_out(alpha[active], batch.use[active], batch.image)
        if turn == 0:
            blatant = blatant_scores(depth, brightness, batch.use, logarithmic)
            outliers, score = outliers | (blatant > 0), np.where(blatant > 0, blatant, score)
        clear = batch.use[active] & ~outliers
        changed = (np.maximum(score**2, 4) * (outliers != left_out[active])).sum(axis=1) > _WORTH_A_REFIT
        changed &= clear.sum(axis=1) > 2 * x.shape[2]
        if not changed.any():
            break
        active = active[changed]
        left_out[active] = outliers[changed]
        rest = [sums_without(sums[g], x[g], batch.use[g], batch.use[g] & left_out[g]) for g in active]
        better = _filter_of(np.array(rest), absorption[active], shrinkage, logarithmic)
        for name, value in vars(better).items():
            getattr(fitted, name)[active] = value
        alpha[active], sensitivity[active] = apply_filter(x[active], better, absorption[active])
    return fitted, alpha, sensitivity


@cache
def _smooth_shapes(bands: int) -> np.ndarray:
    return np.polynomial.legendre.legvander(np.linspace(-1, 1, bands), min(bands // 2, _SMOOTH_SHAPES))


def spectral_misfit(
    x: np.ndarray, fitted: Filter, absorption: np.ndarray, logarithmic: bool = False, inverse: np.ndarray | None = None
) -> np.ndarray:
    """What methane's fine structure alone gives, less what the whole filter gives.

    The second filter is as quiet as it can be while blind to every smooth shape. Gas reads the same in both. A
    mineral or a paint has broad features that the first filter mistakes for gas and the second cannot see.

    Parameters
    ----------
    x : (G, N, B) ndarray
    fitted : Filter
    absorption : (G, B) ndarray
        ln T per ppm·m.
    logarithmic : bool
        Whether `x` holds logarithms.
    inverse : (G, B, B) ndarray, optional
        Of the filter's covariance, if it is at hand.

    Returns
    -------
    (G, N) ndarray
        In ppm·m at the mean brightness: zero for methane, and minus the enhancement for a smooth feature.
    """
    bands = x.shape[2]
    scale = fitted.live * (1.0 if logarithmic else fitted.mean)
    smooth = _smooth_shapes(bands)
    shapes = scale[..., None] * np.concatenate(
        [1e5 * absorption[..., None], np.broadcast_to(smooth, (len(x), *smooth.shape))], axis=2
    )
    solved = _solve(fitted.factor, shapes) if inverse is None else product(inverse, shapes)
    system = product(shapes.swapaxes(1, 2), solved)
    system += np.eye(system.shape[1]) * (1e-12 * np.einsum("gkk->g", system) + 1e-30)[:, None, None]
    first = np.broadcast_to(np.eye(system.shape[1], 1), (*system.shape[:2], 1))
    weights = 1e5 * (solved @ np.linalg.solve(system, first))[..., 0] - fitted.weights
    return departure(x, weights, fitted)


def _inverted(
    signal: np.ndarray, response: np.ndarray, fitted: Filter, brightness: np.ndarray, misfit: np.ndarray
) -> Estimate:
    """Absorption saturates, so each group's signal goes back through that filter's own `response`."""
    ppm_m, error = invert_each(signal, response)
    sigma = fitted.sigma_ppm_m[:, None].astype(np.float32)
    return Estimate(ppm_m, error * sigma, signal / sigma, brightness, misfit)


def linear_estimate(batch: Batch, fitted: Filter, alpha: np.ndarray, sensitivity: np.ndarray) -> Estimate:
    sensitivity = np.where(sensitivity > _MIN_SENSITIVITY, sensitivity, np.nan)
    seen, weighted = np.exp(batch.log_t), fitted.weights * fitted.mean
    response = ((seen - 1) @ weighted[..., None]) / (seen @ (weighted * unit_absorption(batch.log_t))[..., None])
    misfit = spectral_misfit(batch.x, fitted, unit_absorption(batch.log_t)) / sensitivity
    return _inverted(alpha / sensitivity, response[..., 0], fitted, sensitivity, misfit)


def matched(batch: Batch, shrinkage: float) -> Estimate:
    """The matched filter, refitted without the plume and divided by its sensitivity, which corrects for albedo.

    Parameters
    ----------
    batch : Batch
        G groups of N spectra in B bands.
    shrinkage : float
        Weight of the covariance's diagonal, from 0 to 1.

    Returns
    -------
    Estimate
        Enhancement and error in ppm·m, each (G, N).
    """
    return linear_estimate(batch, *refit(batch, batch.x, shrinkage))


def lognormal(batch: Batch, shrinkage: float) -> Estimate:
    """The matched filter in logarithms, where absorption adds to the spectrum whatever the albedo.

    Parameters
    ----------
    batch : Batch
        G groups of N spectra in B bands.
    shrinkage : float
        Weight of the covariance's diagonal, from 0 to 1.

    Returns
    -------
    Estimate
        Enhancement and error in ppm·m, each (G, N).
    """
    logs = np.log(batch.x, out=np.zeros_like(batch.x), where=batch.x > 0)
    fitted, alpha, _ = refit(batch, logs, shrinkage, logarithmic=True)
    bands = np.maximum(batch.live.sum(axis=1), 1)[:, None]
    brightness = np.exp((times_vectors(logs, np.ones_like(fitted.mean)) - fitted.mean.sum(axis=1)[:, None]) / bands)
    misfit = spectral_misfit(logs, fitted, unit_absorption(batch.log_t), logarithmic=True)
    return _inverted(alpha, (batch.log_t @ fitted.weights[..., None])[..., 0], fitted, brightness, misfit)
