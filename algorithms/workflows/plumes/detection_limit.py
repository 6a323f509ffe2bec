"""What could have gone unseen at an origin without a plume."""

from __future__ import annotations

from ...base.errors import InputError
from ...base.location import locate
from ...base.methods import MASKS, METHODS
from ...base.plume import Plume
from ...base.scene import SceneSource
from ...base.units import MOLAR_MASS_KG, convert
from ...formats.stored.pod_model import choose_pod_model
from ...science.pod.curve import detection_limit
from ...science.pod.models import Conditions, PodModel
from ...science.quantification.mass import kg_m2_per_ppm_m
from ...science.simulation.own_limit import OwnLimit, own_limit
from ..pod.caveats import caveats
from ..pod.site_noise import site_noise
from ..wind.row_wind import wind_of
from .mask import search_around
from .recipe import rate_recipe
from .settings import Settings

__all__ = ["OWN_MODEL", "limit_at", "with_detection_limit"]

OWN_MODEL = "plumeworks"


def limit_at(source: SceneSource, plume: Plume, settings: Settings) -> OwnLimit:
    """By the mask and the settings that the row was searched with, if it records any."""
    if (wind := wind_of(plume)).wind_speed is None:
        raise InputError("It needs the wind speed.")
    located, recipe = locate(source, plume.origin), rate_recipe(plume, source.info, settings)
    name = plume.method if plume.method in METHODS else recipe.name
    mask, recorded = METHODS[str(name)].mask, plume.recorded
    usual = settings.mask_values(str(name), source.info.gas, located.pixel_m)
    search = search_around(located, {key: recorded.get(key, usual[key]) for key in usual}, MASKS[mask].window_px, True)
    unit = kg_m2_per_ppm_m(source.info, recipe.method.standard_atmosphere, recipe.elevation_m)
    blowing = wind.wind_speed, wind.wind_from
    return own_limit(search, mask, recorded.get("min_snr", settings.min_snr), blowing, unit, settings.seed)


def _by_model(source: SceneSource, plume: Plume, model: PodModel) -> Plume:
    noise_ppm_m, pixel_m = site_noise(source, plume.origin, model.noise_measure)
    conditions, gas = Conditions(plume.wind_m_s, convert(noise_ppm_m, "ppm_m", "mol_m2"), pixel_m), source.info.gas
    # A model counts in moles.
    limit = float(detection_limit(model, 0.9, conditions)) * MOLAR_MASS_KG[gas] / MOLAR_MASS_KG["ch4"]
    plume = plume.remarking(limit=" ".join(caveats(model, conditions, gas)))
    return plume.changed(q90_kg_h=limit, pod_model=model.name)


def with_detection_limit(source: SceneSource, plume: Plume, settings: Settings) -> Plume:
    if plume.status != "no_plume":
        return plume
    model = choose_pod_model(settings.pod_model, settings.pod_preset)
    plume = plume.without(["q90_kg_h", "pod_model"]).remarking(limit=None)
    plume = plume.recording(settings.of("rate") | {"wind_speed": plume.wind_m_s, "wind_from": plume.wind_from_deg})
    if plume.unseen or (model is None and settings.pod_preset == "none"):
        return plume
    try:
        if model:
            return _by_model(source, plume, model)
        return plume.changed(q90_kg_h=limit_at(source, plume, settings).q90_kg_h, pod_model=OWN_MODEL)
    except InputError as error:
        return plume.remarking(limit=f"No detection limit. {error}")
