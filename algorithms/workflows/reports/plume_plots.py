"""A plume's map, and a source's rates over time."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...base.grid import GEOD, WGS84
from ...base.location import locate
from ...base.plume import Plume
from ...base.scene import SceneSource
from ...base.times import parse_time
from ...science.background.noise import level_and_scatter
from ...science.geometry import bearing_vector
from .page import BLUE, GREY, ORANGE, panels
from .sources import Source

__all__ = ["history_figure", "map_figure"]

_MASK_COLOUR = "#00e5ff"
_MARKS: dict[str, dict[str, Any]] = {
    "No plume": {"fmt": "o", "mfc": "white", "mec": GREY, "clip_on": False},
    "Its Q90": {"fmt": "v", "color": GREY},
    "Not quantified": {"fmt": "x", "color": ORANGE, "clip_on": False},
    "Flagged": {"fmt": "o", "color": ORANGE},
    "Rate ± 1σ": {"fmt": "o", "color": BLUE},
}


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


def _draw_scene(figure: Any, axes: Any, source: SceneSource, plume: Plume, reach_m: float) -> None:
    from matplotlib.transforms import Affine2D

    scene, (col, row) = locate(source, plume.origin).read(reach_m)
    if not scene.valid.any():
        return
    level, scatter = level_and_scatter(scene.values)
    top = max(float(np.nanpercentile(scene.values, 99.7)), level + 6 * scatter)
    image = axes.imshow(
        scene.values,
        "magma",
        vmin=level - scatter,
        vmax=top,
        interpolation="nearest",
        extent=(0, scene.grid.width, scene.grid.height, 0),
    )
    to_ground = Affine2D().translate(-col, -row) + Affine2D.from_values(*scene.grid.frame.T.ravel(), 0, 0)
    image.set_transform(to_ground + axes.transData)
    figure.colorbar(image, ax=axes, label="ppm·m", shrink=0.8)


def map_figure(plume: Plume, source: SceneSource | None) -> Any:
    """North is up. Without a scene, only the outline is drawn."""
    figure, (axes,) = panels(1, 4.9, 4.0)
    rings = _rings_m(plume)
    points = np.hstack([np.zeros((2, 1)), *rings])
    centre = (points.min(axis=1) + points.max(axis=1)) / 2
    half = max(0.68 * np.ptp(points, axis=1).max(), 15 * (plume.pixel_m or 30))
    if source:
        _draw_scene(figure, axes, source, plume, half + np.abs(centre).max())
    axes.set(
        xlim=centre[0] + [-half, half],
        ylim=centre[1] + [-half, half],
        aspect=1,
        xticks=[],
        yticks=[],
        facecolor="#9aa5b1",
    )
    for ring in rings:
        axes.plot(*ring, color=_MASK_COLOUR, lw=1)
    axes.plot(0, 0, "o", mfc="white", mec="black", ms=6)
    label = {
        "color": "white",
        "fontsize": 9,
        "transform": axes.transAxes,
        "bbox": {"fc": "#000000a0", "ec": "none", "pad": 2},
    }
    if plume.wind_from_deg is not None:
        tail, head = (
            np.array([0.11, 0.81]) + sign * 0.07 * bearing_vector(plume.wind_from_deg + 180) for sign in (-1, 1)
        )
        axes.annotate(
            "",
            head,
            tail,
            "axes fraction",
            arrowprops={"fc": "white", "ec": "black", "width": 3, "headwidth": 9, "lw": 0.5},
        )
    if plume.wind_m_s is not None:
        axes.text(0.03, 0.93, f"Wind {plume.wind_m_s:.1f} m/s", **label)
    power = 10 ** math.floor(math.log10(half / 2))
    bar_m = max(step * power for step in (1, 2, 5) if step * power <= half / 2)
    axes.plot(
        [0.04, 0.04 + bar_m / (2 * half)],
        [0.04, 0.04],
        color="white",
        lw=3,
        solid_capstyle="butt",
        transform=axes.transAxes,
    )
    axes.text(0.04, 0.075, f"{bar_m:g} m", **label)
    axes.text(0.9, 0.93, "N ↑", **label)
    return figure


def history_figure(source: Source) -> Any | None:
    """None with fewer than two dated observations."""
    from matplotlib.dates import ConciseDateFormatter

    dated = [(time, plume) for plume in source.observations if (time := parse_time(plume.acquired or ""))]
    if len(dated) < 2:
        return None
    figure, (axes,) = panels(1, 8, 2.6)
    # One call for each kind of point, since a site may have thousands.
    points: dict[str, list[tuple]] = {}
    for time, plume in dated:
        if plume.status == "no_plume" or plume.review == "rejected":
            points.setdefault("No plume", []).append((time, 0))
            if plume.q90_kg_h:
                points.setdefault("Its Q90", []).append((time, plume.q90_kg_h))
        elif plume.rate_kg_h is None:
            points.setdefault("Not quantified", []).append((time, 0))
        else:
            rate = time, plume.rate_kg_h, plume.rate_sd_kg_h or 0
            points.setdefault("Flagged" if plume.flags else "Rate ± 1σ", []).append(rate)
    for label, rows in points.items():
        axes.errorbar(*zip(*rows), label=label, **_MARKS[label])
    axes.legend(fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    axes.xaxis.set_major_formatter(ConciseDateFormatter(axes.xaxis.get_major_locator()))
    axes.set(ylabel="kg/h", ylim=(0, None))
    if not any(row[1] for rows in points.values() for row in rows):
        axes.set_yticks([0])
    return figure
