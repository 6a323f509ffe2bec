"""A plume's map, and a source's rates over time."""

from __future__ import annotations

from typing import Any

from ...base.plume import Plume
from ...base.plume_map import draw_map
from ...base.scene import SceneSource
from ...base.times import parse_time
from .page import BLUE, GREY, ORANGE, panels
from .sources import Source

__all__ = ["history_figure", "map_figure"]

_MARKS: dict[str, dict[str, Any]] = {
    "No plume": {"fmt": "o", "mfc": "white", "mec": GREY, "clip_on": False},
    "Its Q90": {"fmt": "v", "color": GREY},
    "Not quantified": {"fmt": "x", "color": ORANGE, "clip_on": False},
    "Flagged": {"fmt": "o", "color": ORANGE},
    "Rate ± 1σ": {"fmt": "o", "color": BLUE},
}


def map_figure(plume: Plume, source: SceneSource | None) -> Any:
    figure, (axes,) = panels(1, 4.9, 4.0)
    draw_map(axes, plume, source)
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
