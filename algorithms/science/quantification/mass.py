"""Mass and length of a mask, with their errors."""

from __future__ import annotations

import math

import numpy as np

from ...base.scene import Scene, SceneInfo
from ...base.units import MOL_M2_PER_PPM_M, MOLAR_MASS_KG, standard_mol_m2_per_ppm_m, standard_pressure_share
from ..background.elsewhere import sd_of_sum
from ..background.model import Background
from ..geometry import longest_chord_m
from ..masking.patch import Patch
from ..morphology import dilate
from .ime import Measurement

__all__ = ["drawn_mask_spread", "follows_elevation", "kg_m2_per_ppm_m", "pixel_errors", "plume_length", "weigh"]


def follows_elevation(info: SceneInfo, standard_atmosphere: bool) -> bool:
    """Whether the ground's height changes the mass behind a value.

    A ppb is a share of the air above the ground. A provider's ppm·m is a length of the air at the ground, in Carbon
    Mapper's convention. Our own retrievals count by a table made at sea level, and any other unit is already a mass.
    """
    if info.unit == "ppb":
        return not info.air_column_known
    return standard_atmosphere and info.unit == "ppm_m" and info.retrieval is None


def kg_m2_per_ppm_m(info: SceneInfo, standard_atmosphere: bool, elevation_m: float | None) -> float:
    """The mass of one ppm·m of a scene as it was read. An unknown elevation is sea level."""
    height_m = (elevation_m or 0.0) if follows_elevation(info, standard_atmosphere) else 0.0
    if standard_atmosphere and info.unit == "ppm_m":
        return standard_mol_m2_per_ppm_m(height_m) * MOLAR_MASS_KG[info.gas]
    return MOL_M2_PER_PPM_M * standard_pressure_share(height_m) * MOLAR_MASS_KG[info.gas]


def pixel_errors(background: Background, mask: np.ndarray) -> np.ndarray:
    """1σ in ppm·m in the mask, 0 outside. For CO2, Carbon Mapper takes the scatter alone."""
    info = background.scene.info
    if info.gas != "ch4":
        return np.where(mask, background.scatter, 0.0)
    stated = 0.0 if background.scene.sigma is not None else info.stated_noise_ppm_m or 0.0
    return np.where(mask, np.fmax(background.sigma, stated), 0.0)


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


def weigh(
    patch: Patch,
    kg_per_ppm_m: np.ndarray,
    background: tuple[float, float],
    mask_spread: float,
    chord: bool,
    share: float = 1.0,
) -> Measurement:
    """The integrated mass enhancement, IME = Σ k·(c − b)·A, and the plume length.

    Parameters
    ----------
    patch : Patch
        The plume's pixels.
    kg_per_ppm_m : (rows, columns) ndarray
        k·A for each pixel.
    background : (float, float)
        b and its 1σ error, in ppm·m.
    mask_spread : float
        Relative 1σ error from the choice of mask.
    chord : bool
        Whether the length is the longest chord, or else √area.
    share : float
        The part of the mass and area that counts: a half where parallax shows the plume twice.

    Returns
    -------
    Measurement
        In kg and m, with 1σ errors.

    References
    ----------
    .. [1] Carbon Mapper 2026, L3/L4 Algorithm Theoretical Basis Document 3.0.1, section 5.
    .. [2] Sánchez-García et al. 2022, Mapping methane plumes at very high spatial resolution with the
       WorldView-3 satellite, section 2.3.
    """
    scene, mask, weights = patch.scene, patch.mask, share * kg_per_ppm_m
    level, level_sd = background
    ime_kg = float(np.sum((scene.values[mask].astype(float) - level) * weights[mask]))
    errors, level_sd_kg = pixel_errors(patch.background, mask) * weights, level_sd * weights[mask].sum()
    retrieval_sd_kg = math.hypot(sd_of_sum(patch.background, patch.gas, errors), level_sd_kg)
    white_sd_kg = math.hypot(math.sqrt(np.square(errors).sum()), level_sd_kg)
    length_m, length_sd_m = plume_length(scene, mask, chord)
    scale = 1.0 if chord else math.sqrt(share)
    return Measurement(
        ime_kg, length_m * scale, retrieval_sd_kg, mask_spread * ime_kg, length_sd_m * scale, white_sd_kg
    )
