"""The iterative, albedo-corrected, reweighted-ℓ1 filter of Foote et al. 2020.

It gives what the published loop gives, at less cost: each covariance is inverted once and then updated at
rank two, and a pixel that has reached zero, where the penalty holds it, is dropped.
"""

from __future__ import annotations

import numpy as np

from .column_groups import Batch, Estimate
from .matched_filter import fit_filter, spectral_misfit, unit_absorption

__all__ = ["ITERATIONS", "sparse"]

ITERATIONS = 30


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("gb,gb->g", a, b)[:, None]


def _positive_first(mass: np.ndarray) -> np.ndarray:
    """Indices of each group's positive pixels, padded with others to one length."""
    positive = mass > 0
    return np.argsort(~positive, axis=1, kind="stable")[:, : max(positive.sum(axis=1).max(), 1)]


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
    count = np.maximum(use.sum(axis=1), 1)[:, None]
    first = fit_filter(x, use.sum(axis=1), absorption, shrinkage)
    mean, inverse, good = first.mean, np.linalg.inv(first.covariance), np.isfinite(first.sigma_ppm_m)
    weights, absorption = np.nan_to_num(first.weights), absorption * first.live
    both = x @ np.stack([weights, mean / np.maximum(_dot(mean, mean), 1e-300)], axis=2)
    classic, albedo = (both[..., 0] - _dot(weights, mean), np.where(use & (both[..., 1] > 0), both[..., 1], np.nan))

    # `mass` is albedo × enhancement, for the pixels at `index` whose spectra are `spectra`.
    mass = np.where(np.isfinite(albedo), np.maximum(classic, 0), 0)
    groups, index, spectra = np.arange(len(x))[:, None], np.broadcast_to(np.arange(x.shape[1]), mass.shape), x
    target = absorption * mean
    with np.errstate(all="ignore"):
        for _ in range(ITERATIONS):
            if np.count_nonzero(mass, axis=1).max() < 0.4 * mass.shape[1]:
                kept = _positive_first(mass)
                mass, index, spectra = mass[groups, kept], index[groups, kept], spectra[groups, kept]
            # Taking mass × target from the pixels adds spread·t·tᵀ − t·crossᵀ − cross·tᵀ to the covariance.
            average = mass.sum(axis=1, keepdims=True) / count
            spread = _dot(mass, mass) / count - average**2
            cross = (mass[:, None] @ spectra)[:, 0] / count - average * mean
            clean_mean = mean - average * target
            vectors = np.stack([target, cross, absorption * clean_mean], axis=1)
            solved = vectors @ inverse
            (tt, tc, tn), (_, cc, cn) = (solved[:, :2] @ vectors.swapaxes(1, 2)).transpose(1, 2, 0)[..., None]
            # Woodbury's identity, with its 2 × 2 system solved in place.
            off, corner = tc - 1, cc - spread
            scale = tt * corner - off**2
            direction = (
                solved[:, 2] - ((corner * tn - off * cn) * solved[:, 0] + (tt * cn - off * tn) * solved[:, 1]) / scale
            )
            target = vectors[:, 2]
            projected = (spectra @ direction[..., None])[..., 0] - _dot(direction, clean_mean)
            mass = np.fmax((projected - 1 / mass) / _dot(direction, target), 0) * good[:, None]
    ppm_m = np.zeros_like(albedo)
    ppm_m[groups, index] = mass
    sigma = first.sigma_ppm_m[:, None]
    misfit = spectral_misfit(x, first, absorption) / albedo
    return Estimate(
        ppm_m / albedo + 0 * sigma, np.broadcast_to(sigma, albedo.shape), classic / albedo / sigma, albedo, misfit
    )
