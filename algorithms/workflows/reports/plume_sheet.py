"""One row of a plume layer, as a sheet that can be sent on by itself."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import PureWindowsPath
from typing import Any

from ...base.errors import InputError
from ...base.field_labels import FIELD_LABELS
from ...base.options import Option, options_of
from ...base.plume import RATE_FIELDS, Plume
from ...base.rounding import to_error, with_error
from ...base.sensors import SENSORS
from ...base.units import GAS_LABELS
from ...formats.enhancement.raster import EnhancementRaster
from ...science.vetting.checks import flag_words
from ..plumes.settings import Settings
from .page import Page
from .plume_plots import map_figure

__all__ = ["add_sheet", "outcome_of", "scene_of", "time_words"]

_ROWS = (
    *("rate_low_kg_h", "rate_high_kg_h", "sd_wind_kg_h", "sd_retrieval_kg_h", "sd_mask_kg_h", "sd_length_kg_h"),
    *("sd_method_kg_h", "sd_published_kg_h", "flux_kg_h", "cm_kg_h", "ghgsat_kg_h", "wv3_kg_h", "balance_kg_h"),
    *("q90_kg_h", "pod_model", "ime_kg", "length_m", "wind_m_s", "wind_sd_m_s", "wind_source", "background_ppm_m"),
)
_ERRORS = {"flux_kg_h": "flux_sd_kg_h", "balance_kg_h": "bal_sd_kg_h"}
_PAPERS_ERROR = "This error is only the paper's. It has no part for turbulence and the method, and is too small."


def time_words(time: str | None) -> str:
    return f"{time[:10]} {time[11:16]} UTC" if time and ":" in time else time or ""


def outcome_of(plume: Plume) -> str:
    if plume.review == "rejected":
        return "Rejected as an artifact"
    if plume.unseen:
        return "Not measured" if plume.status == "failed" else "The site could not be seen"
    if plume.status == "no_plume":
        limit = plume.q90_kg_h
        return "No plume" + (f"; the detection limit is {to_error(limit, limit)} kg/h" if limit else "")
    if plume.rate_kg_h is None:
        return "A plume, not quantified"
    return f"{with_error(plume.rate_kg_h, plume.rate_sd_kg_h)} kg/h{' (1σ)' * bool(plume.rate_sd_kg_h)}"


def scene_of(plume: Plume, scene: str | None) -> EnhancementRaster:
    """Read as the row has read it. `scene` replaces the raster that the row names."""
    recorded = {name: plume.recorded[name] for name in options_of(Settings, "read") if name in plume.recorded}
    return EnhancementRaster(scene or plume.scene or "(none named)", Settings(**recorded))


def _map(page: Page, plume: Plume, scene: str | None) -> str | None:
    """Draw the map, and say what is wrong with its scene if anything is."""
    try:
        with scene_of(plume, scene) as source:
            page.figure(map_figure(plume, source), "Map of the plume")
    except InputError as error:
        page.figure(map_figure(plume, None), "Outline of the plume")
        path = scene or plume.scene or "?"
        return f"The scene is not shown. {str(error).replace(path, PureWindowsPath(path).name)}"
    return None


def _cell(plume: Plume, name: str) -> Any:
    """Rates are rounded to their errors, and what has none to two digits."""
    value = getattr(plume, name)
    if name in _ERRORS:
        return with_error(value, getattr(plume, _ERRORS[name]))
    return to_error(value, value) if name in RATE_FIELDS else value


def _setting(name: str, spec: Option, value: Any) -> str:
    if spec.choices:
        return str(spec.choices.get(value, value))
    if spec.kind is bool:
        return "yes" if value else "no"
    if name == "raster_crs":
        return str(value) if len(str(value)) < 40 else "a custom one"
    return PureWindowsPath(value).name if isinstance(value, str) else f"{value:g}"


def _settings(plume: Plume) -> Iterator[str]:
    recorded = plume.recorded
    for name, spec in options_of(Settings).items():
        if isinstance(value := recorded.get(name), (str, int, float)) and value != spec.default:
            yield f"{spec.label}: {_setting(name, spec, value)}"
    if "version" in recorded:
        yield f"Plumeworks {recorded['version']}"


def _facts(plume: Plume) -> Iterator[str]:
    if plume.origin:
        yield f"Latitude {plume.origin_lat:.5f}, longitude {plume.origin_lon:.5f}"
    if plume.ipcc_sector:
        yield plume.ipcc_sector
    if plume.nearest_asset:
        yield f"Nearest asset: {plume.nearest_asset}, {plume.asset_dist_m or 0:.0f} m away"
    if plume.gas:
        yield GAS_LABELS.get(plume.gas, plume.gas)
    if plume.sensor:
        yield SENSORS[plume.sensor].label if plume.sensor in SENSORS else plume.sensor


def _review(plume: Plume) -> str:
    if not plume.review:
        return "Not reviewed."
    who, when = plume.reviewed_by and f"by {plume.reviewed_by}", time_words(plume.reviewed_at)
    verdict = "Rejected" if plume.review == "rejected" else "Reviewed" if plume.review != "accepted" else "Accepted"
    return " ".join(filter(None, [verdict, who, when and f"on {when}"])) + "." + " The mask was edited." * plume.edited


def add_sheet(page: Page, plume: Plume, source: str, scene: str | None, mapped: bool) -> None:
    """A plume has a printed page of its own; other rows share theirs."""
    with page.section(own_sheet=plume.is_detection):
        page.heading(" · ".join(filter(None, [source, time_words(plume.acquired)])), 2 if plume.is_detection else 3)
        page.text(outcome_of(plume), "rate" * plume.is_detection)
        page.text(" · ".join(_facts(plume)))
        mapped = mapped and plume.origin is not None and plume.status != "failed"
        problem = _map(page, plume, scene) if mapped else None
        page.table([], ([FIELD_LABELS[n], _cell(plume, n)] for n in _ROWS if getattr(plume, n) is not None))
        page.side_by_side(1 + mapped)
        narrow = plume.rate_kg_h is not None and plume.sd_method_kg_h is None
        for warning in (*map(flag_words, plume.flag_names), *[_PAPERS_ERROR] * narrow):
            page.text(warning, "warning")
        for text in filter(None, [plume.message, _review(plume), plume.note and f"Note: {plume.note}", problem]):
            page.text(text)
        scene_name = PureWindowsPath(plume.scene or "").name
        page.text(f"Plume {plume.plume_id}{f' in {scene_name}' * bool(scene_name)}.", "small")
        for topic, words in plume.taken.items():
            page.text(f"{topic.capitalize()}: {words}.", "small")
        if settings := " · ".join(_settings(plume)):
            page.text(settings, "small")
