"""Pixels that must stay out of a filter's statistics: water, flares, saturation and cloud."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ....base.blas import times_vectors
from ....base.scene import Screened
from ...background.noise import level_and_scatter, thin

__all__ = ["CLOUD_TEST", "PixelScreen", "is_cloud"]

# Wavelength in nm: the sun's irradiance there in µW cm⁻² nm⁻¹, and a reflectance that cloud exceeds.
CLOUD_TEST = {450: (205.0, 0.28), 1250: (45.5, 0.46), 1650: (22.7, 0.22)}
_WATER, _GLARE = 0.05, 5.0  # times the brightness of the scene's bright land
_LAND_ROUGHNESS = 0.03  # from band to band


def is_cloud(radiance: list[np.ndarray], sun_zenith_deg: float) -> np.ndarray:
    """From the three bands of `CLOUD_TEST`, in µW cm⁻² sr⁻¹ nm⁻¹."""
    white = math.cos(math.radians(sun_zenith_deg)) / math.pi
    return np.all([band > white * sun * limit for band, (sun, limit) in zip(radiance, CLOUD_TEST.values())], axis=0)


def _bright_land(brightness: np.ndarray, shapes: np.ndarray) -> float:
    """The brightest pixels set the scale, unless they are a patch of glare on land that is itself well lit.

    Water is too dark for a smooth spectrum, which tells land with glare from a sea with an island.
    """
    bright, typical = np.nanpercentile(brightness, [98, 50]).tolist()
    if bright < _GLARE * typical:
        return bright
    ordinary = shapes[np.abs(brightness / typical - 1) < 0.3]
    roughness = thin(np.abs(np.diff(ordinary, axis=1)))
    if not roughness.size or np.median(roughness) > _LAND_ROUGHNESS * typical:
        return bright
    return float(np.nanpercentile(brightness[brightness < _GLARE * typical], 98))


@dataclass(frozen=True, eq=False)
class PixelScreen:
    """Tests against the scene's own typical spectrum, so they hold in any unit."""

    spectrum: np.ndarray
    halves: np.ndarray  # (bands, 2): the short and the long half of the window
    bright: float
    flare_ratio: float

    @classmethod
    def measure(cls, sample: np.ndarray, wavelength_nm: np.ndarray) -> PixelScreen:
        """From some pixels, of shape (pixels, bands), with NaN for missing values."""
        known = np.isfinite(sample)
        filled = np.where(known, sample, 0)
        medians = np.take_along_axis(np.sort(sample, axis=0), known.sum(axis=0, keepdims=True) // 2, 0)
        short = wavelength_nm < np.nanmedian(wavelength_nm)
        spectrum, halves = np.nan_to_num(medians[0]), np.column_stack([short, ~short]).astype(float)
        with np.errstate(all="ignore"):
            first, second = (filled @ halves / ((known * spectrum) @ halves)).T
            if not np.isfinite(first).any():
                return cls(spectrum, halves, 1.0, math.inf)
            bright = _bright_land(first, sample / np.where(spectrum > 0, spectrum, np.nan))
            level, scatter = level_and_scatter((second / first)[first > _WATER * bright])
        # A flame lifts the long end of the window; methane only lowers it.
        return cls(spectrum, halves, bright, level + max(10 * scatter, 0.3 * level))

    def sums(self, x: np.ndarray, live: np.ndarray) -> np.ndarray:
        """Each pixel's two halves against the typical ones, (2, G, N). Not finite for a pixel with a gap."""
        typical = (live * self.spectrum) @ self.halves
        with np.errstate(invalid="ignore"):
            weights = self.halves.T[:, None] / np.where(typical > 0, typical, 1).T[..., None]
            return times_vectors(x, weights)

    def codes(self, x: np.ndarray, sums: np.ndarray) -> np.ndarray:
        """Why each pixel is screened, as `Screened`; 0 for a usable one, and for one with a gap."""
        first, second = sums
        # Saturation flattens the brightest bands.
        a, b, c = (x[..., band] for band in np.argsort(self.spectrum)[-3:])
        if (saturated := b == c).any():
            saturated[saturated] = (a[saturated] == c[saturated]) & (
                c[saturated] > self.bright * self.spectrum.max() * 0.9
            )
        codes = (second > self.flare_ratio * first) * np.uint8(Screened.FLARE)
        codes[saturated | (first >= _GLARE * self.bright)] = Screened.GLARE
        codes[first <= _WATER * self.bright] = Screened.WATER
        return codes * np.isfinite(first + second)
