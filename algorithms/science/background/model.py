"""The one background model, which masks, checks, detectors and detection limits share."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import ndimage

from ...base.grid import Box
from ...base.scene import Scene
from ...base.sensors import SENSORS
from ..morphology import dilate, framed
from .noise import MIN_BACKGROUND_PIXELS, level_and_scatter, median, neighbour_noise, thin
from .pool import ALONE, Pool
from .slope import tilt_of

__all__ = [
    "Background",
    "background_around",
    "of_cutout",
    "peak_of",
    "stated_sigma",
    "vicinity",
    "with_uneven_noise",
    "without_noise",
]


# A simulated scene whose scatter is under the first share of the plume's peak has no noise. It still needs a
# threshold, and takes the second share for its noise.
_NOISE_FREE, _STAND_IN = 0.002, 0.01
_LOCAL_PX = 11
_UNEVEN = 1.5
_VICINITY_PX = 128


@dataclass(frozen=True, eq=False)
class Background:
    """What a scene would be without its plumes, in ppm·m. `level` and `sigma` are numbers or images."""

    scene: Scene
    level: Any
    scatter: float  # of the whole
    sigma: Any  # at each pixel: the scatter, or more where the pixel's stated error or its surroundings say so
    noise_free: bool = False
    pool: Pool = ALONE  # where a window of a large scene gets the statistics of the whole

    @property
    def measured(self) -> bool:
        """Whether the scene has noisy ground that a plume can be compared with."""
        return not (self.noise_free or self.scene.info.cutout)

    @cached_property
    def excess(self) -> np.ndarray:
        return (self.scene.values - self.level).astype(np.float32, copy=False)

    @cached_property
    def score(self) -> np.ndarray:
        """The excess in σ, and 0 where there is no data. A lone pixel is cut down, since no plume is one."""
        score = np.where(self.scene.valid, self.excess / np.maximum(self.sigma, np.float32(1e-6)), np.float32(0))
        padded = framed(score)
        sides = padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]
        highest = np.maximum(np.maximum(*sides[:2]), np.maximum(*sides[2:]))
        lowest = np.minimum(np.minimum(*sides[:2]), np.minimum(*sides[2:]))
        return np.clip(score, np.minimum(2 * lowest - 3, -3), np.maximum(2 * highest + 3, 3))

    def level_in(self, mask: np.ndarray) -> float:
        return float(np.broadcast_to(self.level, mask.shape)[mask].mean())

    def sigma_in(self, mask: np.ndarray) -> np.ndarray:
        return np.broadcast_to(self.sigma, mask.shape)[mask]

    def crop(self, box: Box) -> Background:
        level, sigma = (part[box] if np.ndim(part) else part for part in (self.level, self.sigma))
        return replace(self, scene=self.scene.crop(box), level=level, sigma=sigma)


def vicinity(centre: tuple[float, float], shape: tuple[int, ...], reach_px: int = _VICINITY_PX) -> Box:
    """The pixels around (column, row), moved inward at an edge. Costly statistics keep to them."""
    starts = (int(max(min(at - reach_px, size - 2 * reach_px), 0)) for at, size in zip(centre[::-1], shape))
    rows, cols = (slice(start, min(start + 2 * reach_px, size)) for start, size in zip(starts, shape))
    return rows, cols


def stated_sigma(scene: Scene, scatter: Any) -> Any:
    """A stated error leaves out clutter, so the scatter is its floor. Low sensitivity magnifies both."""
    if scene.sensitivity is None:
        return scatter if scene.sigma is None else np.fmax(scene.sigma, np.float32(scatter))
    known = thin(scene.sensitivity[scene.valid])
    gain = np.nan_to_num(np.median(known) / scene.sensitivity, nan=1.0) if known.size else 1.0
    stated = np.zeros_like(scene.values) if scene.sigma is None else np.nan_to_num(scene.sigma)
    clutter = np.sqrt(np.maximum(np.square(scatter) - np.median(thin(stated[scene.valid])) ** 2, 0))
    return np.fmax(np.hypot(stated, clutter * gain), scatter).astype(np.float32)


def _local_mean(values: np.ndarray, name: str, pool: Pool) -> np.ndarray:
    """Over a square around each pixel, as a share of its typical value in the scene."""
    known = np.isfinite(values)
    mean = ndimage.uniform_filter(np.where(known, values, np.float32(0)), _LOCAL_PX)
    if not known.all():
        mean /= np.maximum(ndimage.uniform_filter(known.astype(np.float32), _LOCAL_PX), 0.3)
    typical = thin(mean[::3, ::3][known[::3, ::3]], 5000)
    typical = pool.sample(name, typical)
    return mean / max(median(typical), 1e-6) if typical.size else np.zeros_like(mean)


def _unevenness(score: np.ndarray, pool: Pool) -> np.ndarray:
    """How many times noisier each pixel's surroundings are than the scene; 1 where that is not clear.

    A plume is rough but makes no low values, and a dip in the level makes low values but is smooth. Noise does both.
    """
    padded = np.pad(score, [(0, 1), (0, 1)], "reflect")
    rough = _local_mean(np.abs(padded[1:, :-1] - score) + np.abs(padded[:-1, 1:] - score), "rough", pool)
    if not (pool.collecting or (rough > _UNEVEN).any()):
        return np.ones_like(score)
    low = np.sqrt(np.maximum(_local_mean(np.square(np.clip(score, -10, 0)), "low", pool), 0))
    factor = np.minimum(rough, 1.3 * low)
    # The square blurs a patch's rim, where the noise is already that of its inside.
    return ndimage.maximum_filter(np.where((rough > _UNEVEN) & (low > _UNEVEN), factor, np.float32(1)), _LOCAL_PX // 2)


def with_uneven_noise(background: Background, box: Box) -> Background:
    if background.scene.info.clipped or min(side.stop - side.start for side in box) < _LOCAL_PX:
        return background
    factor = _unevenness(background.crop(box).excess / np.float32(max(background.scatter, 1e-6)), background.pool)
    if factor.max() == 1:
        return background
    sigma = np.array(np.broadcast_to(background.sigma, background.scene.values.shape), np.float32)
    sigma[box] = np.where(factor > 1, np.maximum(sigma[box], factor * background.scatter), sigma[box])
    return replace(background, sigma=sigma)


def peak_of(excess: np.ndarray) -> float:
    """The third highest, since one wild pixel is no plume."""
    known = excess[np.isfinite(excess)]
    return max(float(np.partition(known, -3)[-3]), 0.0) if known.size >= 3 else 0.0


def of_cutout(scene: Scene, peak: float) -> Background:
    """With no ground to measure, the level is zero and the noise is the provider's or the sensor's."""
    info, own = scene.info, neighbour_noise(scene.values)
    if scene.sigma is not None and (stated := thin(scene.sigma[scene.valid])).size:
        scatter = float(np.median(stated))
    else:
        typical = SENSORS[info.sensor].noise_ppm_m if info.sensor and info.gas == "ch4" else None
        scatter = info.stated_noise_ppm_m or max(own, typical or 0.0)
    noise_free, scatter = scatter < _STAND_IN * peak / 2, max(scatter, _STAND_IN * peak)
    return Background(scene, 0.0, scatter, stated_sigma(scene, scatter), noise_free)


def without_noise(scene: Scene, sample: np.ndarray, peak: float) -> Background | None:
    if not scene.info.simulated or scene.info.clipped:
        return None
    lowest, low, level = np.quantile(thin(sample, 20_000), [0.01, 0.1587, 0.5]).tolist()
    # Faint gas may scatter upward from zero, but only noise reaches below it.
    below = min(level - lowest, -lowest)
    if level - low > _NOISE_FREE * (peak - level) or below > _NOISE_FREE / 10 * (peak - level):
        return None
    scatter = _STAND_IN * max(peak - level, 0)
    return Background(scene, level, scatter, stated_sigma(scene, scatter), noise_free=True)


def background_around(scene: Scene, centre: tuple[float, float], plumes: np.ndarray | None = None) -> Background:
    """Model the background of a window around one site.

    The level is a plane where the window clearly slopes. The noise is the scatter, raised where the stated error, a low
    sensitivity or the pixels nearby say so.

    Parameters
    ----------
    scene : Scene
        The window, with fill already NaN.
    centre : (float, float)
        The site's column and row. Uneven noise is looked for within 128 pixels of it.
    plumes : (rows, columns) ndarray of bool, optional
        Known gas, which is left out unless too little else remains.

    Returns
    -------
    Background
    """
    box = vicinity(centre, scene.values.shape)
    peak = peak_of(scene.values[box]) if scene.info.cutout or scene.info.simulated else 0.0
    if scene.info.cutout:
        return of_cutout(scene, peak)
    ground = scene.values
    if plumes is not None and np.count_nonzero(clear := scene.valid & ~dilate(plumes, 3)) >= MIN_BACKGROUND_PIXELS:
        ground = np.where(clear, ground, np.float32("nan"))
    if still := without_noise(scene, ground, peak):
        return still
    tilt = None if scene.info.clipped else tilt_of(ground)
    level, scatter = level_and_scatter(ground if tilt is None else ground - tilt)
    background = Background(scene, level if tilt is None else level + tilt, scatter, stated_sigma(scene, scatter))
    return with_uneven_noise(background, box)
