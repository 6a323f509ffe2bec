"""Record on a row where it was measured."""

from __future__ import annotations

from dataclasses import replace

from ...base.plume import Plume
from ...base.scene import SceneSource
from ...base.times import format_time
from ...base.version import VERSION
from .settings import Settings

__all__ = ["in_scene"]


def in_scene(plume: Plume, source: SceneSource, settings: Settings) -> Plume:
    """Record which raster a row is measured in, and how it is read."""
    info = source.info
    acquired = format_time(info.time) or plume.acquired
    plume = replace(plume, scene=source.name or None, sensor=info.sensor, gas=info.gas, acquired=acquired)
    reading = {"units": info.unit, "gas": info.gas, "band": settings.band, "version": VERSION}
    return plume.recording(reading).remarking(simulated="The scene is simulated." if info.simulated else None)
