"""Which PoD model holds for a scene."""

from __future__ import annotations

from ...base.scene import SceneInfo
from ...base.sensors import SENSORS
from ...science.pod.models import PRESETS, PodModel

__all__ = ["preset_for"]


def preset_for(info: SceneInfo) -> PodModel | None:
    """The operator's, for this sensor's methane."""
    return PRESETS.get(SENSORS[info.sensor].pod_preset or "") if info.sensor and info.gas == "ch4" else None
