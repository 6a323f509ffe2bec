"""A plume's map on matplotlib's axes, for the report and for `Plume.plot`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .grid import GEOD, WGS84
from .location import locate
from .scene import SceneSource

if TYPE_CHECKING:
    from .plume import Plume

__all__ = ["draw_map"]

_MASK_COLOUR = "#00e5ff"


def _rings_m(plume: Plume) -> list[np.ndarray]:
    """The outline in metres east and north of the origin."""
    rings = []
    for polygon in plume.outline.to(WGS84).polygons if plume.outline else ():
        for ring in polygon:
            lon, lat = np.array(ring)[:, :2].T.copy()
            azimuth, _, metres = GEOD.inv(
                np.full_like(lon, plume.origin_lon), np.full_like(lat, plume.origin_lat), lon, lat
            )
            rings.append(metres * np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))]))
    return rings


def _draw_scene(axes: Any, source: SceneSource, plume: Plume, reach_m: float) -> None:
    from matplotlib.transforms import Affine2D

    scene, (col, row) = locate(source, plume.origin).read(reach_m)
    if not scene.valid.any():
        return
    low, level, high = np.nanpercentile(scene.values, [15.87, 50, 99.7])
    image = axes.imshow(
        scene.values,
        "magma",
        vmin=low,
        vmax=max(high, level + 6 * (level - low)),
        interpolation="nearest",
        extent=(0, scene.grid.width, scene.grid.height, 0),
    )
    to_ground = Affine2D().translate(-col, -row) + Affine2D.from_values(*scene.grid.frame.T.ravel(), 0, 0)
    image.set_transform(to_ground + axes.transData)
    axes.figure.colorbar(image, ax=axes, label="ppm·m", shrink=0.8)


def _label(axes: Any, x: float, y: float, text: str) -> None:
    backing = {"fc": "#000000a0", "ec": "none", "pad": 2}
    axes.text(x, y, text, color="white", fontsize=9, transform=axes.transAxes, bbox=backing)


def _draw_wind(axes: Any, plume: Plume) -> None:
    if plume.wind_from_deg is not None:
        angle, centre = math.radians(plume.wind_from_deg), np.array([0.11, 0.81])
        upwind = 0.07 * np.array([math.sin(angle), math.cos(angle)])
        arrow = {"fc": "white", "ec": "black", "width": 3, "headwidth": 9, "lw": 0.5}
        axes.annotate("", centre - upwind, centre + upwind, "axes fraction", arrowprops=arrow)
    if plume.wind_m_s is not None:
        _label(axes, 0.03, 0.93, f"Wind {plume.wind_m_s:.1f} m/s")


def _draw_scale(axes: Any, width_m: float) -> None:
    power = 10 ** math.floor(math.log10(width_m / 4))
    bar_m = max(step * power for step in (1, 2, 5) if step * power <= width_m / 4)
    ends = [0.04, 0.04 + bar_m / width_m]
    axes.plot(ends, [0.04, 0.04], color="white", lw=3, solid_capstyle="butt", transform=axes.transAxes)
    _label(axes, 0.04, 0.075, f"{bar_m:g} m")


def draw_map(axes: Any, plume: Plume, source: SceneSource | None) -> None:
    """In metres east and north of the origin. Without a scene, only the outline is drawn."""
    rings = _rings_m(plume)
    points = np.hstack([np.zeros((2, 1)), *rings])
    centre = (points.min(axis=1) + points.max(axis=1)) / 2
    half = max(0.68 * np.ptp(points, axis=1).max(), 15 * (plume.pixel_m or 30))
    if source:
        _draw_scene(axes, source, plume, half + np.abs(centre).max())
    xlim, ylim = centre[:, None] + [-half, half]
    axes.set(xlim=xlim, ylim=ylim, aspect=1, xticks=[], yticks=[], facecolor="#9aa5b1")
    for ring in rings:
        axes.plot(*ring, color=_MASK_COLOUR, lw=1)
    axes.plot(0, 0, "o", mfc="white", mec="black", ms=6)
    _draw_wind(axes, plume)
    _draw_scale(axes, 2 * half)
    _label(axes, 0.9, 0.93, "N ↑")
