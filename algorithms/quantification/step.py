"""The rate step: from a row with an outline to an emission rate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from ..errors import InputError
from ..masking.step import in_scene
from ..methods import MASKS, METHODS, Calibration, choose_method
from ..morphology import dilate
from ..noise import Noise, noise_around
from ..options import overridden
from ..plume import RATE_FIELDS, Plume
from ..pod.limit import with_detection_limit
from ..readers.calibration import StoredCalibration, read_calibration
from ..scene import SceneSource
from ..settings import Settings, Wind
from ..windows import Patch, patch_of
from .flux import Flux, cross_sectional_flux
from .geometry import bearing_vector, direction
from .ime import Measurement, ime_rate
from .measure import drawn_mask_spread, kg_m2_per_ppm_m, pixel_errors, plume_length
from .quality import scene_flags, shape_flags, wind_flags

__all__ = ["DEFAULT_WIND_ERROR", "Quantified", "quantify_plume", "with_wind"]

DEFAULT_WIND_ERROR = 0.5

_WITHHELD = "The rate is withheld because of its flags."
_NO_MASS = "The outline holds no gas above the background."
_SEA_LEVEL = "Sea level is assumed; each 1000 m of elevation would lower the rate by 9 %."


@dataclass(frozen=True, eq=False)
class Quantified:
    plume: Plume
    patch: Patch | None = None
    flux: Flux | None = None


def with_wind(plume: Plume, wind: Wind) -> Plume:
    """Set the wind. What `wind` leaves empty stays as the row has it, unless the speed changes."""
    if wind.wind_speed is not None and wind.wind_speed != plume.wind_m_s:
        plume = replace(plume, wind_m_s=wind.wind_speed, wind_sd_m_s=None, wind_source=wind.wind_source)
    return overridden(plume, {"wind_sd_m_s": wind.wind_sd, "wind_from_deg": wind.wind_from})


def _wind_of(plume: Plume) -> tuple[float, float]:
    speed, sd = plume.wind_m_s, plume.wind_sd_m_s
    Wind.of(plume)  # checks what a layer supplied
    if speed is None:
        raise InputError(f"Plume {plume.plume_id} has no wind speed. Give WIND_SPEED or WIND_FIELD.")
    return speed, DEFAULT_WIND_ERROR * speed if sd is None else sd


def _calibration(settings: Settings, method: str) -> StoredCalibration | None:
    if settings.calibration:
        return read_calibration(settings.calibration)
    if settings.wind_slope is not None:
        return StoredCalibration(Calibration(settings.wind_slope, settings.wind_intercept or 0.0), method)
    return None


def _mismatched(plume: Plume, method: str, own: StoredCalibration | None, reach_m: float) -> bool:
    recipe, corrected = METHODS[method], plume.background_ppm_m is not None
    fitted = METHODS[own.method or method] if own else recipe
    if own and own.corrected is not None:
        wrong_background = own.corrected != corrected
    else:
        wrong_background = recipe.background and not corrected
    # Carbon Mapper's plain wind holds for masks cut at its radius.
    too_long = recipe.chord and reach_m > MASKS[recipe.mask].defaults["radius"] + (plume.pixel_m or 0)
    other_mask = plume.mask_method not in (None, fitted.mask) or fitted.chord != recipe.chord
    return wrong_background or other_mask or too_long


def _as_drawn(plume: Plume, patch: Patch) -> Plume:
    """Notice an edit of our outline, and give a drawn one an origin."""
    scene, pixels = patch.scene, int(np.count_nonzero(patch.mask))
    if plume.mask_method and plume.pixels is not None and plume.pixels != pixels:
        plume = replace(plume, edited=1)
    if plume.origin is None:
        row, col = np.unravel_index(np.where(patch.mask, scene.values, -np.inf).argmax(), patch.mask.shape)
        (lon,), (lat,) = scene.grid.lonlat(col + 0.5, row + 0.5)
        plume = replace(plume, origin_lon=float(lon), origin_lat=float(lat))
        plume = plume.saying("The origin is taken at the strongest pixel.")
    area_m2 = float(scene.grid.areas_m2[patch.mask].sum(dtype=float))
    return replace(plume, pixels=pixels, area_m2=area_m2, pixel_m=plume.pixel_m or scene.grid.pixel_m)


def _measure(plume: Plume, patch: Patch, noise: Noise, kg_per_ppm_m: np.ndarray, share: float) -> Measurement:
    """`share` is the part of the mask's mass and area that counts."""
    scene, mask, chord = patch.scene, patch.mask, METHODS[str(plume.method)].chord
    background, weights = plume.background_ppm_m or 0.0, share * kg_per_ppm_m
    ime_kg = float(np.sum((scene.values[mask].astype(float) - background) * weights[mask]))
    retrieval_sd_kg = math.hypot(
        noise.sd_of_sum(pixel_errors(scene, mask, noise) * weights), (plume.bg_sd_ppm_m or 0.0) * weights[mask].sum()
    )
    spread = plume.mask_spread
    if spread is None or plume.edited:
        spread = max(spread or 0.0, drawn_mask_spread(scene, mask, background, chord))
    length_m, length_sd_m = plume_length(scene, mask, chord)
    scale = 1.0 if chord else math.sqrt(share)
    return Measurement(ime_kg, length_m * scale, retrieval_sd_kg, spread * ime_kg, length_sd_m * scale)


def quantify_plume(source: SceneSource, plume: Plume, settings: Settings, others: Sequence[Plume] = ()) -> Quantified:
    """Weigh a row's outline with the row's wind."""
    if plume.outline is None and plume.status in ("no_plume", "failed"):
        return Quantified(with_detection_limit(source, plume, settings))
    speed, speed_sd = _wind_of(plume)
    patch = patch_of(source, plume, others)
    scene, mask = patch.scene, patch.mask
    choice = plume.method if settings.method == "auto" and plume.method in METHODS else settings.method
    method = choose_method(str(choice), scene.info.sensor, scene.info.gas)
    own = _calibration(settings, method)
    known = (settings.elevation, plume.elevation_m, scene.info.elevation_m)
    elevation = next((height for height in known if height is not None), None)
    Settings(elevation=elevation)  # checks what a layer supplied

    plume = in_scene(plume.unsaying(_WITHHELD, _NO_MASS, _SEA_LEVEL), source, settings).without(RATE_FIELDS)
    plume = replace(_as_drawn(plume, patch), method=method, elevation_m=elevation).saying(scene.info.remark)
    noise = noise_around(scene.values, patch.outline | patch.others)
    factor = kg_m2_per_ppm_m(scene, METHODS[method].standard_atmosphere, elevation)
    if METHODS[method].standard_atmosphere and scene.info.unit == "ppm_m" and elevation is None:
        plume = plume.saying(_SEA_LEVEL)
    share = 0.5 if settings.dual_plume else 1.0
    kg_per_ppm_m = factor * scene.grid.areas_m2.astype(float)
    measured = _measure(plume, patch, noise, kg_per_ppm_m, share)
    plume = replace(
        plume,
        ime_kg=measured.ime_kg,
        length_m=measured.length_m,
        kg_m2_per_ppm_m=factor,
        wind_sd_m_s=speed_sd,
        wind_source=plume.wind_source or "given",
        noise_ppm_m=plume.noise_ppm_m or noise.scatter,
    ).recording(
        settings.of("rate")
        | {"method": method, "elevation": elevation, "background": "on" if plume.bg_pixels is not None else "off"}
        | {"wind_speed": speed, "wind_sd": speed_sd, "wind_from": plume.wind_from_deg}
        | {"calibration_line": asdict(own.line) if own else None}
    )
    if measured.ime_kg <= 0:
        return Quantified(replace(plume, status="no_plume", flags="").saying(_NO_MASS), patch)
    rate = ime_rate(measured, METHODS[method], speed, speed_sd, own.line if own else None, settings.seed)

    # Sections reach a little beyond the mask, for the flanks that lie under its threshold.
    flanks = (dilate(mask, 2) & scene.valid & ~patch.others) | mask
    east, north = scene.offsets_m(scene.grid.pixel(plume.origin_lon or 0, plume.origin_lat or 0), flanks)
    level = noise.level if plume.background_ppm_m is None else plume.background_ppm_m
    mass_kg, core = (scene.values[flanks] - level) * kg_per_ppm_m[flanks] * share, mask[flanks]
    axis_deg, one_sided = direction(east[core], north[core], mass_kg[core])
    along_m = bearing_vector(axis_deg) @ [east, north]
    flux = cross_sectional_flux(along_m, mass_kg, scene.grid.pixel_m, speed, speed_sd)

    flags = [
        *shape_flags(scene, patch.outline, patch.others),
        *wind_flags(axis_deg, one_sided, speed, plume.wind_from_deg),
        *scene_flags(scene, mask, noise, plume.background_ppm_m),
    ]
    if _mismatched(plume, method, own, float(np.hypot(east, north)[core].max())):
        flags.append("calibration_mismatch")
    plume = replace(plume, **asdict(rate), axis_deg=axis_deg).flagged(flags, "shape", "rate")
    if flux:
        plume = replace(plume, flux_kg_h=flux.rate_kg_h, flux_sd_kg_h=flux.sd_kg_h)
    if settings.withhold and plume.flags:
        return Quantified(plume.without(RATE_FIELDS).saying(_WITHHELD), patch)
    return Quantified(plume, patch, flux)
