"""What the vetting found, in words on the row."""

from __future__ import annotations

from collections import Counter

from ...base.grid import Grid
from ...base.plume import Plume
from ...base.rounding import with_error
from ...science.vetting.attribution import OtherSource
from ...science.vetting.checks import CHECKS, flag_words

__all__ = ["describe", "with_other_source", "without_plume"]


_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_SOURCES = {"elsewhere": "The plume seems to begin", "second": "A second source seems to lie"}
# The cause of hidden pixels: its flag, and its words.
_HIDDEN = {
    "edge": ("edge", "the edge of the data"),
    "gaps": ("gaps", "missing data"),
    "cloud": ("cloud", "cloud"),
    "shadow": ("cloud", "shadow, or ground that has darkened"),
    "water": ("gaps", "water, which a retrieval with SCREEN off keeps"),
    "flare": ("gaps", "a flare"),
    "glare": ("gaps", "glare"),
}


def with_other_source(plume: Plume, source: OtherSource | None, grid: Grid) -> Plume:
    if source is None:
        return plume.without(["start_lon", "start_lat"]).remarking(other_source=None)
    (lon,), (lat,) = grid.lonlat(*source.place)
    where = f"{float(f'{source.distance_m:.2g}'):.0f} m {_COMPASS[round(source.bearing_deg / 45) % 8]} of the origin"
    words = f"{_SOURCES[source.kind]} {where}, at {lon:.5f}, {lat:.5f}."
    return plume.changed(start_lon=float(lon), start_lat=float(lat)).remarking(other_source=words)


def without_plume(plume: Plume, hidden: Counter[str], cutout: bool) -> Plume:
    """A non-detection. It has flags if, and only if, the scene cannot speak for the site."""
    flags = {"cutout"} if cutout else {_HIDDEN[cause][0] for cause in hidden}
    plume = plume.changed(status="no_plume", pixels=0, flags=",".join(flag for flag in CHECKS if flag in flags))
    if not flags:
        return plume
    cause = "a file that is cut to a plume" if cutout else _HIDDEN[hidden.most_common(1)[0][0]][1]
    return plume.remarking(hidden=f"This says nothing of the site, because of {cause}.")


def describe(plume: Plume) -> str:
    """A row in one line, for a log."""
    outcome = plume.status if plume.pixels is None or not plume.pixels else f"{plume.pixels} pixels"
    if plume.rate_kg_h is not None:
        outcome = f"{with_error(plume.rate_kg_h, plume.rate_sd_kg_h)} kg/h by {plume.method}"
    flags = map(flag_words, plume.flag_names)
    return " ".join([f"Plume {plume.plume_id}: {outcome}.", *flags, plume.message or ""]).strip()
