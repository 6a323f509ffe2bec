"""All sources of a report on one map."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...base.grid import grow_box
from ...base.location import covers
from .page import BLUE, GREY, ORANGE, literal, panels
from .plume_sheet import scene_of
from .sources import Source

__all__ = ["overview_figure"]

_KM_PER_DEGREE = 111.2
_ASPECT = 1.7
_MAX_NAMES = 25
_MAX_BACKDROP_PIXELS = 4_000_000


def _near(lon: Any, first: float) -> Any:
    """So that the antimeridian is no seam."""
    return first + (lon - first + 180) % 360 - 180


def _backdrop(axes: Any, source: Source, scene: str | None, places: np.ndarray) -> str:
    """A scene that holds every source, in grey. Returns what it shows."""
    row = (source.detections or source.observations)[-1]
    with suppress(InputError), scene_of(row, scene) as raster:
        grid = raster.grid
        cols, rows = grid.pixels(*(np.ravel(v) for v in np.meshgrid(axes.get_xlim(), axes.get_ylim())))
        if not (covers(grid, *places.T).all() and np.isfinite([cols, rows]).all()):
            return ""
        box = grow_box(
            (slice(int(rows.min()), int(rows.max())), slice(int(cols.min()), int(cols.max()))), 1, grid.shape
        )
        if not 0 < math.prod(grid.crop(box).shape) <= _MAX_BACKDROP_PIXELS:
            return ""
        window, step = raster.read(box), max(grid.crop(box).shape) // 400 + 1
        values = window.surface.get("albedo", window.values)[::step, ::step]
        if not np.isfinite(values).any():
            return ""
        rows, cols = step * np.mgrid[: values.shape[0] + 1, : values.shape[1] + 1]
        lon, lat = (v.reshape(rows.shape) for v in window.grid.lonlat(cols, rows))
        low, high = np.nanpercentile(values, [1, 99.5])
        shades = "gray" if "albedo" in window.surface else "Greys"
        axes.pcolormesh(_near(lon, places[0, 0]), lat, values, cmap=shades, vmin=low, vmax=high, alpha=0.55, zorder=0)
        what = "surface" if "albedo" in window.surface else "enhancement"
        return f"Backdrop: the {what}" + (f" on {row.acquired[:10]}" if row.acquired else "")
    return ""


def _frame(axes: Any, places: np.ndarray, pixel_m: float) -> None:
    centre, shrink = (places.min(0) + places.max(0)) / 2, max(math.cos(math.radians(places[:, 1].mean())), 0.1)
    wide, high = np.ptp(places, axis=0) * (shrink, 1)
    half = max(0.75 * high, 0.7 * wide / _ASPECT, 40 * pixel_m / 1000 / _KM_PER_DEGREE)
    axes.set(xlim=centre[0] + np.array([-half, half]) * _ASPECT / shrink, ylim=centre[1] + [-half, half])
    axes.set(aspect=1 / shrink, xlabel="Longitude", ylabel="Latitude")
    axes.xaxis.set_major_formatter(lambda lon, _: f"{_near(lon, 0):.7g}°")
    axes.yaxis.set_major_formatter(lambda lat, _: f"{lat:.7g}°")
    axes.grid(color="#d5dae0", lw=0.5, zorder=1)
    axes.set_axisbelow(True)


def overview_figure(sources: Sequence[Source], scene: str | None) -> Any | None:
    """None where no source has a place. A circle's area follows the mean rate."""
    placed = sorted((s for s in sources if s.latest("origin")), key=lambda s: -(s.mean_rate_kg_h or 0))
    if not placed:
        return None
    places = np.array([source.latest("origin") for source in placed])
    places[:, 0] = _near(places[:, 0], places[0, 0])
    figure, (axes,) = panels(1, 8.6, 4.4)
    _frame(axes, places, placed[0].latest("pixel_m") or 30)
    axes.set_title(_backdrop(axes, placed[0], scene, places), loc="right", fontsize=8, color=GREY)
    rates, emitting = np.array([(s.mean_rate_kg_h or 0, bool(s.detections)) for s in placed]).T
    sizes = 30 + 320 * rates / (rates.max() or 1)
    for label, chosen, fill, edge in (
        ("With a rate", rates > 0, BLUE, "white"),
        ("Not quantified", (rates <= 0) & (emitting > 0), ORANGE, "white"),
        ("No plume", emitting == 0, "white", "#1f2933"),
    ):
        if chosen.any():
            axes.scatter(*places[chosen].T, sizes[chosen], fill, edgecolors=edge, label=label, alpha=0.9, zorder=2)
    box = {"fc": "#ffffffc0", "ec": "none", "pad": 1}
    for source, place in list(zip(placed, places))[:_MAX_NAMES]:
        axes.annotate(literal(source.name[:40]), place, (9, 7), textcoords="offset points", fontsize=9, bbox=box)
    axes.legend(fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1), markerscale=0.6)
    return figure
