"""The noise that a PoD model expects, measured in a scene."""

from __future__ import annotations

import math

import numpy as np

from ..errors import InputError
from ..noise import MIN_BACKGROUND_PIXELS, level_and_scatter, thin
from ..scene import SceneSource
from ..windows import locate

__all__ = ["SITE_RADIUS_M", "pod_noise", "site_noise"]

SITE_RADIUS_M = 500
_MIN_RADIUS_PX = 6


def pod_noise(values: np.ndarray, sigma: np.ndarray | None, measure: str) -> float:
    """Noise in ppm·m over some pixels; NaN where too few have data.

    GHGSat's is the mean stated error. As that may leave out clutter, the robust scatter is its floor.
    """
    sample = thin(values)
    if sample.size < MIN_BACKGROUND_PIXELS:
        return math.nan
    if measure == "lowest_decile":
        return float(sample[sample <= np.percentile(sample, 10)].std())
    stated = np.empty(0) if sigma is None else thin(sigma[np.isfinite(values)])
    return max(level_and_scatter(sample)[1], float(stated.mean()) if stated.size else 0.0)


def site_noise(source: SceneSource, site: tuple[float, float] | None, measure: str) -> tuple[float, float]:
    """Return the noise in ppm·m within 500 m of a site, and the pixel size in m."""
    located = locate(source, site)
    radius_m = max(SITE_RADIUS_M, _MIN_RADIUS_PX * located.pixel_m)
    scene, centre = located.read(radius_m)
    near = np.hypot(*scene.offsets_m(centre)) <= radius_m
    noise = pod_noise(scene.values[near], None if scene.sigma is None else scene.sigma[near], measure)
    if not noise > 0:
        raise InputError(f"The raster has too little data within {radius_m:.0f} m of the site for a noise.")
    return noise, located.pixel_m
