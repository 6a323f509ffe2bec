"""What could have gone unseen at an origin without a plume."""

from __future__ import annotations

from dataclasses import replace

from ...base.errors import InputError
from ...base.plume import Plume
from ...base.scene import SceneSource
from ...base.units import convert
from ...science.pod.curve import detection_limit
from ...science.pod.models import Conditions
from ..pod.model_choice import model_for
from ..pod.site_noise import site_noise
from .settings import Settings

__all__ = ["with_detection_limit"]

_NO_MODEL = "No PoD model fits this sensor; simulatepod makes one from this scene."


def with_detection_limit(source: SceneSource, plume: Plume, settings: Settings) -> Plume:
    if plume.status != "no_plume":
        return plume
    model = model_for(source.info, settings.pod_model, settings.pod_preset)
    plume = plume.without(["q90_kg_h", "pod_model"]).remarking(limit=None)
    plume = plume.recording(settings.of("rate") | {"wind_speed": plume.wind_m_s})
    if plume.unseen:
        return plume
    if model is None:
        return plume.remarking(limit=_NO_MODEL)
    try:
        noise_ppm_m, pixel_m = site_noise(source, plume.origin, model.noise_measure)
        conditions = Conditions(plume.wind_m_s, convert(noise_ppm_m, "ppm_m", "mol_m2"), pixel_m)
        return replace(plume, q90_kg_h=float(detection_limit(model, 0.9, conditions)), pod_model=model.name)
    except InputError as error:
        return plume.remarking(limit=f"No detection limit: {error}")
