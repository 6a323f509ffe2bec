"""A weighted nonlinear fit for each pixel, with its precision from the residuals (Ramier et al. 2026, 9-13).

The model is T(c) times a surface spectrum from the leading components of the plume-free pixels. The surface
enters linearly and is projected out, which leaves Gauss-Newton steps in c alone.
"""

from __future__ import annotations

import numpy as np

from ....base.blas import product
from ..absorption import CURVE_PPM_M, on_curve
from .column_groups import Batch, Estimate
from .matched_filter import linear_estimate, refit

__all__ = ["fit"]

_STEPS = 3


def _surface_basis(mean: np.ndarray, covariance: np.ndarray, pixels: int) -> tuple[np.ndarray, np.ndarray]:
    """Each band's noise, and in units of it the components that rise above noise."""
    # What the other bands cannot predict of a band is its noise.
    noise = np.diag(np.linalg.inv(covariance)) ** -0.5
    values, vectors = np.linalg.eigh((covariance + np.outer(mean, mean)) / np.outer(noise, noise))
    edge = np.median(values) * (1 + np.sqrt(mean.size / pixels)) ** 2
    return noise, vectors[:, -int(np.clip(np.count_nonzero(values > 3 * edge), 1, mean.size // 4)) :]


def _fit_pixels(
    x: np.ndarray, ppm_m: np.ndarray, log_t: np.ndarray, noise: np.ndarray, basis: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    x = x / noise
    for _ in range(_STEPS):
        ppm_m = np.clip(ppm_m, CURVE_PPM_M[0], CURVE_PPM_M[-1])
        absorbed = on_curve(log_t, ppm_m)
        cleared = x * (undo := np.exp(-absorbed))
        surface = product(product(cleared, basis), basis.T)
        jacobian = surface * (on_curve(log_t, ppm_m + 1) - absorbed)
        jacobian -= product(product(jacobian, basis), basis.T)
        gain = jacobian / np.einsum("nb,nb->n", jacobian, jacobian)[:, None]
        residual = cleared - surface
        step = np.einsum("nb,nb->n", gain, residual)
        ppm_m = ppm_m + step
    residual -= jacobian * step[:, None]
    weights = (undo / noise) ** 2
    variance = (residual**2).sum(axis=1) / (x.shape[1] - basis.shape[1] - 1) / weights.mean(axis=1)  # eq. 12
    return ppm_m, np.sqrt(variance * (gain**2 * weights).sum(axis=1))  # eq. 13


def fit(batch: Batch, shrinkage: float) -> Estimate:
    """Fit each pixel's enhancement by Gauss-Newton steps from the matched filter's.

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

    References
    ----------
    .. [1] Ramier et al. 2026, Performance validation of the GHGSat Methane Constellation via controlled
       releases, equations 9 to 13.
    """
    fitted, alpha, sensitivity = refit(batch, batch.x, shrinkage)
    linear = linear_estimate(batch, fitted, alpha, sensitivity)
    start = linear.ppm_m
    ppm_m, error, unscored = np.full((3, *start.shape), np.nan)
    for group in np.flatnonzero(np.isfinite(fitted.sigma_ppm_m)):
        live, pixels = fitted.live[group], batch.in_extent & batch.use[group] & np.isfinite(start[group])
        covariance = fitted.covariance[group][np.ix_(live, live)]
        surface = _surface_basis(fitted.mean[group, live], covariance, batch.use[group].sum())
        ppm_m[group, pixels], error[group, pixels] = _fit_pixels(
            batch.x[group, pixels][:, live], start[group, pixels], batch.log_t[group][:, live], *surface
        )
    return Estimate(ppm_m, error, unscored, unscored, linear.misfit_ppm_m)
