"""The iterative, albedo-corrected, reweighted-ℓ1 filter of Foote et al. 2020.

It gives what the published loop gives, at less cost: each covariance is inverted once and then updated at
rank two, and a pixel that has reached zero, where the penalty holds it, is dropped.
"""

from __future__ import annotations

import numpy as np

from ....base.blas import times_vectors
from .column_groups import Batch, Estimate
from .matched_filter import departure, fit_filter, spectral_misfit, unit_absorption

__all__ = ["ITERATIONS", "sparse"]

ITERATIONS = 30
# A third of the pixels reach zero in the first turn, and ever fewer in later ones.
_DROPPING_TURNS = (1, 4, 11)


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("gb,gb->g", a, b)[:, None]


def _still_positive(mass: np.ndarray, *along: np.ndarray) -> list[np.ndarray]:
    """Of each (G, N, …) array, each group's pixels that hold mass, padded with others to one length."""
    gone = mass == 0
    kept = np.argsort(gone, axis=1, kind="stable")[:, : max(mass.shape[1] - gone.sum(axis=1).min(), 1)]
    kept = kept + np.arange(len(mass))[:, None] * mass.shape[1]
    return [one.reshape(mass.size, *one.shape[2:]).take(kept, axis=0) for one in (mass, *along)]


def _iterated(
    x: np.ndarray, start: np.ndarray, mean: np.ndarray, inverse: np.ndarray, absorption: np.ndarray, count: np.ndarray
) -> np.ndarray:
    """The mass, which is albedo × enhancement, from that of the classic filter."""
    mass, index, spectra = _still_positive(start, np.tile(np.arange(x.shape[1]), (len(x), 1)), x)
    # The iteration amplifies rounding. Float32 will do only for the spectra, and only once they are centred.
    centre, target, mass = mean.astype(np.float32), absorption * mean, mass.astype(float)
    spectra -= centre[:, None]
    offset = mean - centre
    # The target, its covariance with the mass and the next target; and each times the inverse.
    vectors, solved = np.empty((2, 3, *mean.shape))
    vectors[2], solved[2] = target, times_vectors(inverse, target)
    for turn in range(ITERATIONS):
        if turn in _DROPPING_TURNS:
            mass, index, spectra = _still_positive(mass, index, spectra)
        vectors[0], solved[0] = vectors[2], solved[2]
        # Taking mass × target from the pixels adds spread·t·tᵀ − t·crossᵀ − cross·tᵀ to the covariance.
        average = mass.sum(axis=1, keepdims=True) / count
        spread, taken = _dot(mass, mass) / count - average**2, average * vectors[0]
        vectors[1] = times_vectors(spectra.swapaxes(1, 2), mass) / count - average * offset
        vectors[2] = absorption * (mean - taken)
        solved[1], solved[2] = times_vectors(inverse, vectors[1]), times_vectors(inverse, vectors[2])
        # Woodbury's identity, with its 2 × 2 system solved in place.
        (tt, tc, tn), (_, cc, cn) = np.einsum("igb,jgb->ijg", solved[:2], vectors)[..., None]
        off, corner = tc - 1, cc - spread
        scale = tt * corner - off**2
        direction = solved[2] - (corner * tn - off * cn) / scale * solved[0] - (tt * cn - off * tn) / scale * solved[1]
        projected = times_vectors(spectra, direction) - _dot(direction, offset - taken)
        mass = np.fmax((projected - 1 / mass) / _dot(direction, vectors[2]), 0)
    final = np.zeros(start.shape, np.float32)
    np.put_along_axis(final, index, mass, 1)
    return final


def sparse(batch: Batch, shrinkage: float) -> Estimate:
    """The albedo-corrected, reweighted-ℓ1 matched filter, after 30 iterations.

    Parameters
    ----------
    batch : Batch
        G groups of N spectra in B bands.
    shrinkage : float
        Weight of the covariance's diagonal, from 0 to 1.

    Returns
    -------
    Estimate
        Enhancement and error in ppm·m, each (G, N). Most pixels are exactly zero.

    References
    ----------
    .. [1] Foote et al. 2020, as the mag1c package implements it.
    """
    x, use, absorption = batch.x, batch.use, unit_absorption(batch.log_t)
    first = fit_filter(x, use, absorption, shrinkage)
    mean, weights, absorption = first.mean, np.nan_to_num(first.weights), absorption * first.live
    albedo = times_vectors(x, mean / np.maximum(_dot(mean, mean), 1e-300))
    classic, albedo = departure(x, weights, first), np.where(use & (albedo > 0), albedo, np.nan)
    start = np.fmax(classic + 0 * albedo, 0)
    inverse = np.linalg.inv(first.covariance)
    with np.errstate(all="ignore"):
        mass = _iterated(x, start, mean, inverse, absorption, np.maximum(use.sum(axis=1), 1)[:, None])
    sigma = np.broadcast_to(first.sigma_ppm_m[:, None].astype(np.float32), albedo.shape)
    misfit = spectral_misfit(x, first, absorption, inverse=inverse) / albedo
    return Estimate(mass / albedo + 0 * sigma, sigma, classic / albedo / sigma, albedo, misfit)
