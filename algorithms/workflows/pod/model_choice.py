"""Which PoD model holds for a scene."""

from __future__ import annotations

from ...base.scene import SceneInfo
from ...base.sensors import SENSORS
from ...formats.stored.pod_model import choose_pod_model
from ...science.pod.models import PodModel

__all__ = ["model_for"]


def model_for(info: SceneInfo, path: str | None, preset: str | None) -> PodModel | None:
    """The user's model, or for `auto` the preset that was fitted to this sensor's methane."""
    if preset in ("auto", None):
        preset = SENSORS[info.sensor].pod_preset if info.sensor and info.gas == "ch4" else None
    return choose_pod_model(path, preset)
