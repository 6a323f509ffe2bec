"""Record on a row where it was measured."""

from __future__ import annotations

from ...base.errors import InputError
from ...base.plume import Plume
from ...base.scene import SceneInfo, SceneSource
from ...base.times import format_time
from ...base.version import VERSION
from .flagging import with_assumptions
from .settings import Settings

__all__ = ["in_scene"]


def _with_gas(plume: Plume, info: SceneInfo) -> Plume:
    if plume.gas in (None, info.gas):
        return plume
    if not info.gas_known:
        raise InputError(
            f"The row's gas is {plume.gas}, and the raster, which names none, is read as {info.gas}. Set GAS, and "
            "give each gas its own raster."
        )
    return plume.remarking(gas=f"The origin's gas was {plume.gas}; the raster's is {info.gas}.")


def in_scene(plume: Plume, source: SceneSource, settings: Settings) -> Plume:
    """Record which raster a row is measured in, and how it is read."""
    info, plume = source.info, _with_gas(plume, source.info)
    acquired = format_time(info.time) or plume.acquired
    plume = plume.changed(scene=source.name or None, sensor=info.sensor, gas=info.gas, acquired=acquired)
    plume = plume.taking(raster=info.inputs, time=None if info.time else plume.taken.get("time"))
    # A unit such as g/m² is none of the choices, so only the file can say it again.
    reading = {"units": info.unit if info.unit_factor == 1 else None, "gas": info.gas, "band": settings.band}
    plume = plume.recording({**reading, **source.recorded, "version": VERSION})
    return with_assumptions(plume.remarking(simulated="The scene is simulated." if info.simulated else None))
