"""The rate step: from a row with an outline to an emission rate."""

from __future__ import annotations

from dataclasses import asdict, dataclass

import numpy as np

from ...base.plume import RATE_FIELDS, Plume
from ...base.scene import SceneInfo, SceneSource
from ...science.masking.patch import Patch
from ...science.quantification.balance import balance_ring, weigh_footprint
from ...science.quantification.flux import Flux, cross_sectional_flux
from ...science.quantification.ime import Measurement, ime_rate, other_line_chance
from ...science.quantification.mass import drawn_mask_spread, follows_elevation, kg_m2_per_ppm_m, weigh
from ...science.quantification.profile import Profile, profile_of
from ...science.vetting.attribution import find_other_source
from ...science.vetting.rate_checks import RateEvidence
from ...science.vetting.surface import surface_signs
from ..wind.row_wind import rate_wind
from .detection_limit import with_detection_limit
from .findings import with_other_source
from .flagging import checked, with_assumptions
from .neighbours import ALONE, Neighbours
from .patches import patch_of
from .provenance import in_scene
from .recipe import RateRecipe, rate_recipe
from .settings import Settings

__all__ = ["Quantified", "quantify_plume"]


_WITHHELD = "The rate is withheld because of its flags."
_SEA_LEVEL = "Sea level is assumed; each 1000 m of elevation would lower the rate by {} %."
_NO_MASS = "The outline holds no gas above the background."


@dataclass(frozen=True, eq=False)
class Quantified:
    plume: Plume
    patch: Patch | None = None
    flux: Flux | None = None


def _as_drawn(plume: Plume, patch: Patch) -> Plume:
    """Notice an edit of our outline, and give a drawn one an origin."""
    scene, pixels = patch.scene, int(np.count_nonzero(patch.mask))
    if plume.mask_method and plume.pixels is not None and plume.pixels != pixels:
        plume = plume.changed(edited=1)
    if plume.origin is None:
        row, col = np.unravel_index(np.where(patch.mask, scene.values, -np.inf).argmax(), patch.mask.shape)
        (lon,), (lat,) = scene.grid.lonlat(col + 0.5, row + 0.5)
        plume = plume.changed(origin_lon=float(lon), origin_lat=float(lat))
        plume = plume.remarking(origin="The origin is taken at the strongest pixel.")
    area_m2 = float(scene.grid.areas_m2[patch.mask].sum(dtype=float))
    return plume.changed(pixels=pixels, area_m2=area_m2, pixel_m=plume.pixel_m or scene.grid.pixel_m)


def _with_inputs(plume: Plume, info: SceneInfo, recipe: RateRecipe, settings: Settings) -> Plume:
    """Record all that the rate is computed from, and what had to be assumed."""
    wind = rate_wind(plume)
    standard = recipe.method.standard_atmosphere
    at_sea_level = follows_elevation(info, standard) and recipe.elevation_m is None
    plume = plume.changed(
        method=recipe.name,
        elevation_m=recipe.elevation_m,
        kg_m2_per_ppm_m=kg_m2_per_ppm_m(info, standard, recipe.elevation_m),
        wind_sd_m_s=wind.sd_m_s,
        wind_source=plume.wind_source or "given",
    )
    assumed = _SEA_LEVEL.format(11 if info.unit == "ppb" else 9)
    return plume.remarking(reading=info.remark, elevation=assumed if at_sea_level else None).recording(
        settings.of("rate")
        | {"method": recipe.name, "elevation": recipe.elevation_m}
        | {"background": "on" if plume.bg_pixels is not None else "off"}
        | {"wind_speed": wind.speed_m_s, "wind_sd": wind.sd_m_s, "wind_from": plume.wind_from_deg}
        | {"wind_mast": wind.mast or None}
        | {"calibration_line": asdict(recipe.line) if recipe.line else None}
    )


def _origin_in(plume: Plume, patch: Patch) -> tuple[float, float]:
    return patch.scene.grid.pixel(plume.origin_lon or 0, plume.origin_lat or 0)


def _kg_per_ppm_m(plume: Plume, patch: Patch) -> np.ndarray:
    return (plume.kg_m2_per_ppm_m or 0.0) * patch.scene.grid.areas_m2.astype(float)


def _weighed(plume: Plume, patch: Patch, recipe: RateRecipe) -> Measurement:
    background, chord = (plume.background_ppm_m or 0.0, plume.bg_sd_ppm_m or 0.0), recipe.method.chord
    spread = plume.mask_spread
    if spread is None or plume.edited:
        spread = max(spread or 0.0, drawn_mask_spread(patch.scene, patch.mask, background[0], chord))
    return weigh(patch, _kg_per_ppm_m(plume, patch), background, spread, chord, recipe.share)


def _balanced(plume: Plume, patch: Patch, recipe: RateRecipe, settings: Settings) -> tuple[Plume, Measurement]:
    """The ring is part of this method, so it is taken here whether or not the background step has run."""
    origin = _origin_in(plume, patch)
    ring = None if settings.background == "off" or patch.scene.info.cutout else balance_ring(patch, origin)
    balance = weigh_footprint(patch, origin, ring, _kg_per_ppm_m(plume, patch) * recipe.share)
    plume = plume.changed(
        background_ppm_m=balance.background_ppm_m,
        bg_sd_ppm_m=balance.background_sd_ppm_m,
        bg_pixels=ring.pixels if ring else None,
    )
    return checked(plume, ring=ring).recording({"background": "on" if ring else "off"}), balance.mass


def _profile(plume: Plume, patch: Patch, recipe: RateRecipe) -> Profile:
    level = patch.background.level_in(patch.mask) if plume.background_ppm_m is None else plume.background_ppm_m
    return profile_of(
        patch, _origin_in(plume, patch), level, _kg_per_ppm_m(plume, patch) * recipe.share, recipe.method.balance
    )


def _vetted(plume: Plume, patch: Patch, profile: Profile, recipe: RateRecipe) -> Plume:
    gas = patch.core if recipe.method.balance else patch.mask
    source = find_other_source(patch.background, gas, _origin_in(plume, patch), plume.wind_from_deg)
    signs = surface_signs(patch.background, gas)
    plume = with_other_source(plume, source, patch.scene.grid).remarking(surface=" ".join(signs))
    evidence = RateEvidence(
        patch,
        source,
        signs,
        profile,
        wind_m_s=plume.wind_m_s or 0.0,
        wind_from_deg=plume.wind_from_deg,
        corrected=plume.background_ppm_m is not None,
        method=recipe.method,
        mask_recipe=plume.mask_method,
        fitted_method=recipe.fitted_method,
        fitted_corrected=recipe.fitted_corrected,
        pixel_m=plume.pixel_m or 0.0,
        other_line_chance=0.0 if recipe.own else other_line_chance(recipe.method, plume.length_m or 1.0),
    )
    return checked(plume, shape=patch, rate=evidence)


def quantify_plume(source: SceneSource, plume: Plume, settings: Settings, others: Neighbours = ALONE) -> Quantified:
    """Weigh a row's outline with the row's wind."""
    if plume.outline is None and plume.status in ("no_plume", "failed"):
        return Quantified(with_assumptions(with_detection_limit(source, plume, settings)))
    wind = rate_wind(plume)
    patch = patch_of(source, plume, others)
    recipe = rate_recipe(plume, patch.scene.info, settings)
    plume = in_scene(plume.without(RATE_FIELDS).remarking(withheld=None, no_mass=None), source, settings)
    plume = _with_inputs(_as_drawn(plume, patch), patch.scene.info, recipe, settings)

    plume, mass = (
        _balanced(plume, patch, recipe, settings) if recipe.method.balance else (plume, _weighed(plume, patch, recipe))
    )
    noise_ppm_m = plume.noise_ppm_m or patch.background.scatter
    plume = plume.changed(ime_kg=mass.ime_kg, length_m=mass.length_m, noise_ppm_m=noise_ppm_m)
    if mass.ime_kg <= 0:
        plume = plume.changed(status="no_plume", flags="").remarking(no_mass=_NO_MASS)
        return Quantified(with_assumptions(with_detection_limit(source, plume, settings)), patch)

    rate = ime_rate(mass, recipe.method, wind, recipe.line, settings.seed)
    profile = _profile(plume, patch, recipe)
    flux = cross_sectional_flux(profile.along_m, profile.mass_kg, patch.scene.grid.pixel_m, wind.speed_m_s, wind.sd_m_s)
    plume = plume.changed(**asdict(rate), axis_deg=profile.axis_deg)
    if flux:
        plume = plume.changed(flux_kg_h=flux.rate_kg_h, flux_sd_kg_h=flux.sd_kg_h)

    plume = _vetted(plume, patch, profile, recipe)
    if settings.withhold and plume.flags:
        return Quantified(plume.without(RATE_FIELDS).remarking(withheld=_WITHHELD), patch)
    return Quantified(plume, patch, flux)
