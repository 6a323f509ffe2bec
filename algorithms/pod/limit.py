"""What could have gone unseen at an origin without a plume."""

from __future__ import annotations

from dataclasses import replace

from ..errors import InputError
from ..plume import Plume
from ..readers.pod_model import choose_pod_model
from ..scene import SceneInfo, SceneSource
from ..sensors import SENSORS
from ..settings import Settings
from ..units import convert
from .curve import detection_limit
from .presets import Conditions, PodModel
from .scene_noise import site_noise

__all__ = ["model_for", "with_detection_limit"]

_NO_MODEL = "No PoD model fits this sensor; simulatepod makes one from this scene."


def model_for(info: SceneInfo, path: str | None, preset: str | None) -> PodModel | None:
    """The user's model, or for `auto` the preset that was fitted to this sensor's methane."""
    if preset in ("auto", None):
        preset = SENSORS[info.sensor].pod_preset if info.sensor and info.gas == "ch4" else None
    return choose_pod_model(path, preset)


def with_detection_limit(source: SceneSource, plume: Plume, settings: Settings) -> Plume:
    if plume.status != "no_plume":
        return plume
    model = model_for(source.info, settings.pod_model, settings.pod_preset)
    plume = plume.without(["q90_kg_h", "pod_model"]).unsaying(_NO_MODEL)
    plume = plume.recording(settings.of("rate") | {"wind_speed": plume.wind_m_s})
    if model is None:
        return plume.saying(_NO_MODEL)
    try:
        noise_ppm_m, pixel_m = site_noise(source, plume.origin, model.noise_measure)
        conditions = Conditions(plume.wind_m_s, convert(noise_ppm_m, "ppm_m", "mol_m2"), pixel_m)
        return replace(plume, q90_kg_h=float(detection_limit(model, 0.9, conditions)), pod_model=model.name)
    except InputError as error:
        return plume.saying(f"No detection limit: {error}")
