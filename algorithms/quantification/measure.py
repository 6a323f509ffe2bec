"""Mass and length of a mask, with their errors."""

from __future__ import annotations

import math

import numpy as np

from ..morphology import dilate
from ..noise import Noise
from ..scene import Scene
from ..units import MOL_M2_PER_PPM_M, MOLAR_MASS_KG, standard_mol_m2_per_ppm_m
from .geometry import longest_chord_m

__all__ = ["drawn_mask_spread", "kg_m2_per_ppm_m", "pixel_errors", "plume_length"]


def kg_m2_per_ppm_m(scene: Scene, standard_atmosphere: bool, elevation_m: float | None) -> float:
    """A raster stored in any other unit already gives a mass, which no atmosphere may change."""
    standard = standard_atmosphere and scene.info.unit == "ppm_m"
    mol_m2 = standard_mol_m2_per_ppm_m(elevation_m or 0.0) if standard else MOL_M2_PER_PPM_M
    return mol_m2 * MOLAR_MASS_KG[scene.info.gas]


def pixel_errors(scene: Scene, mask: np.ndarray, noise: Noise) -> np.ndarray:
    """1σ in ppm·m in the mask, 0 outside. A stated error leaves out clutter, so the scatter is its floor."""
    sigma: np.ndarray | float = noise.scatter
    if scene.info.gas == "ch4":
        stated = scene.sigma if scene.sigma is not None else scene.info.stated_noise_ppm_m or 0.0
        sigma = np.fmax(stated, sigma)
    return np.where(mask, sigma, 0.0)


def plume_length(scene: Scene, mask: np.ndarray, chord: bool) -> tuple[float, float]:
    """Return L and its 1σ error from the pixel size, in m."""
    if chord:
        return longest_chord_m(mask, scene.grid.frame), scene.grid.pixel_m
    length = math.sqrt(scene.grid.areas_m2[mask].sum(dtype=float))
    # Each pixel on the boundary is partly plume, by a share anywhere between 0 and 1.
    boundary = np.count_nonzero(mask & dilate(~mask, 1))
    return length, length * math.sqrt(boundary / 12) / (2 * np.count_nonzero(mask))


def drawn_mask_spread(scene: Scene, mask: np.ndarray, background: float, chord: bool) -> float:
    """Relative change of IME/L if the outline were drawn half a pixel wider."""
    narrow, wide = (
        np.sum(scene.values[m].astype(float) - background) / plume_length(scene, m, chord)[0]
        for m in (mask, dilate(mask, 1) & scene.valid)
    )
    return abs(wide / narrow - 1) / 2 if narrow > 0 else 0.0
