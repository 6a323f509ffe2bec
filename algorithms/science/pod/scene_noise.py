"""The noise that a PoD model expects, measured in a scene."""

from __future__ import annotations

import math

import numpy as np

from ..background.noise import MIN_BACKGROUND_PIXELS, level_and_scatter, thin

__all__ = ["OF_SIGMA", "SITE_RADIUS_M", "pod_noise"]

SITE_RADIUS_M = 500
OF_SIGMA = {"sigma": 1.0, "lowest_decile": 0.411}  # each measure, for Gaussian noise


def pod_noise(values: np.ndarray, sigma: np.ndarray | None, measure: str) -> float:
    """The noise that a PoD model expects.

    GHGSat's is the mean stated error. As that may leave out clutter, the robust scatter is its floor.

    Parameters
    ----------
    values : ndarray
        Enhancement in ppm·m, with NaN for no data.
    sigma : ndarray or None
        Its stated error.
    measure : str
        sigma, or MethaneAIR's lowest_decile: the σ of the pixels under the 10th percentile.

    Returns
    -------
    float
        In ppm·m; NaN where too few pixels have data.
    """
    sample = thin(values)
    if sample.size < MIN_BACKGROUND_PIXELS:
        return math.nan
    if measure == "lowest_decile":
        return float(sample[sample <= np.percentile(sample, 10)].std())
    stated = np.empty(0) if sigma is None else thin(sigma[np.isfinite(values)])
    return max(level_and_scatter(sample)[1], float(stated.mean()) if stated.size else 0.0)
