"""The noise around one site."""

from __future__ import annotations

import numpy as np

from ...base.errors import InputError
from ...base.location import locate
from ...base.scene import SceneSource
from ...science.pod.scene_noise import SITE_RADIUS_M, pod_noise

__all__ = ["site_noise"]


_MIN_RADIUS_PX = 6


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
