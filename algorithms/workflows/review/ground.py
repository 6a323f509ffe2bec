"""Pictures of the ground around an origin, to hold against the enhancement."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...base.location import locate
from ...base.scene import COLOURS
from ...formats.enhancement.raster import EnhancementRaster
from ...formats.outputs.geotiff import write_geotiff
from .scenes import KnownScene

__all__ = ["ground_views", "write_ground"]

_REACH_PX = 400


def ground_views(scene: KnownScene) -> list[str]:
    """Those that the raster holds."""
    held = {"colour": set(COLOURS), "surface": {"albedo"}, "reference": {"albedo", "change"}}
    return [view for view, bands in held.items() if bands <= set(scene.surface)]


def write_ground(scene: KnownScene, origin: tuple[float, float] | None, view: str, path: str | Path) -> None:
    """One band or three, scaled from 0 to 1. Both dates get the scene's scale, so that only a change flickers."""
    with EnhancementRaster(scene.path, scene.reading) as raster:
        window, _ = locate(raster, origin or scene.grid.centre).read(_REACH_PX * scene.pixel_m)
    bands = {}
    for name in COLOURS if view == "colour" else ["albedo"]:
        values = window.surface[name]
        low, high = np.nanpercentile(values, [0.5, 99.5]) if np.isfinite(values).any() else (0, 1)
        if view == "reference":
            values = values * np.exp(-window.surface["change"])
        bands[name] = (values - low) / (high - low or 1)
    write_geotiff(path, window.grid, bands, {"UNITS": "albedo"})
