"""The report on a plume layer, to hand on."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.options import options_of
from ...base.plume import RATE_FIELDS, Plume
from ...base.progress import Progress, silent
from ...base.rounding import to_error, with_error
from ...formats.enhancement.raster import EnhancementRaster
from ...science.vetting.checks import flag_words
from ..plumes.settings import Settings
from .page import Page, shown
from .plume_plots import history_figure, map_figure
from .sources import SAME_SOURCE_M, group_by_source

__all__ = ["plume_report"]

_ROWS = {
    "rate_kg_h": "Rate (kg/h)",
    "rate_sd_kg_h": "Error, 1σ (kg/h)",
    "sd_wind_kg_h": "· from the wind",
    "sd_retrieval_kg_h": "· from the retrieval",
    "sd_mask_kg_h": "· from the mask",
    "sd_length_kg_h": "· from the length",
    "sd_method_kg_h": "· from turbulence and the method",
    "sd_published_kg_h": "Error by the paper's own budget",
    "rate_low_kg_h": "95 % interval, from",
    "rate_high_kg_h": "95 % interval, to",
    "flux_kg_h": "Cross-sectional flux (kg/h)",
    "cm_kg_h": "By Carbon Mapper's method",
    "ghgsat_kg_h": "By GHGSat's method",
    "wv3_kg_h": "By WorldView-3's method",
    "balance_kg_h": "By the mass balance",
    "q90_kg_h": "Detection limit, Q90 (kg/h)",
    "pod_model": "PoD model",
    "ime_kg": "IME (kg)",
    "length_m": "Length (m)",
    "wind_m_s": "Wind (m/s)",
    "wind_sd_m_s": "Wind error (m/s)",
    "wind_source": "Wind source",
    "background_ppm_m": "Background (ppm·m)",
    "method": "Method",
}
_ERRORS = {"rate_kg_h": "rate_sd_kg_h", "flux_kg_h": "flux_sd_kg_h", "balance_kg_h": "bal_sd_kg_h"}


def _verdict(plume: Plume) -> str:
    return " · ".join(filter(None, [plume.status, plume.review, "edited" * plume.edited])).replace("_", " ")


def _map(page: Page, plume: Plume, scene: str | None) -> str | None:
    """Draw the map, and say what is wrong with its scene if anything is."""
    recorded = {name: plume.recorded[name] for name in options_of(Settings, "read") if name in plume.recorded}
    try:
        with EnhancementRaster(scene or plume.scene or "(none named)", Settings(**recorded)) as source:
            page.figure(map_figure(plume, source), "Map of the plume")
    except InputError as error:
        page.figure(map_figure(plume, None), "Outline of the plume")
        return f"The scene is not shown. {error}"
    return None


def _cell(plume: Plume, name: str) -> Any:
    """Rates are rounded to their errors, and what has none to two digits."""
    value = getattr(plume, name)
    if name in _ERRORS:
        error = getattr(plume, _ERRORS[name])
        return to_error(value, error) if name == "rate_kg_h" else with_error(value, error)
    return to_error(value, value) if name in RATE_FIELDS else value


def _plume(page: Page, plume: Plume, scene: str | None, mapped: bool) -> None:
    page.heading(f"Plume {plume.plume_id}: {_verdict(plume)}", 3)
    place = plume.origin and f"Latitude {plume.origin_lat:.5f}, longitude {plume.origin_lon:.5f}"
    page.text(
        " · ".join(filter(None, [place, plume.acquired, plume.sensor, plume.gas, Path(plume.scene or "").name])),
        "small",
    )
    mapped = mapped and plume.origin is not None and plume.status != "failed"
    problem = _map(page, plume, scene) if mapped else None
    page.table([], ([label, _cell(plume, name)] for name, label in _ROWS.items() if getattr(plume, name) is not None))
    page.side_by_side(1 + mapped)
    for name in plume.flag_names:
        page.text(flag_words(name), "warning")
    for text in filter(None, [plume.message, plume.note and f"Note: {plume.note}", problem]):
        page.text(text)
    for topic, words in plume.taken.items():
        page.text(f"{topic.capitalize()}: {words}.", "small")
    page.text(f"Settings: {json.dumps(plume.recorded, ensure_ascii=False)}", "small")


def plume_report(
    plumes: Sequence[Plume], title: str, scene: str | None = None, max_maps: int = 100, progress: Progress = silent
) -> Iterator[str]:
    """The page in pieces, since it may be long. `scene` replaces the raster that each row names."""
    page, sources = Page(title), group_by_source(plumes)
    counts = Counter(_verdict(plume) for plume in plumes)
    page.text(f"Rows: {', '.join(f'{count} {verdict}' for verdict, count in counts.items())}.")
    page.heading("Sources")
    page.table(
        ["Source", "Observations", "Detections", "Persistence", "Mean rate while emitting (kg/h)", "× persistence"],
        (
            [
                s.name,
                len(s.observations),
                len(s.detections),
                s.persistence,
                s.mean_rate_kg_h,
                s.mean_rate_kg_h and s.mean_rate_kg_h * s.persistence,
            ]
            for s in sources
        ),
    )
    page.text(
        f"Rows without a source_id are one source if their origins are within {SAME_SOURCE_M} m. A rejected plume "
        "counts as no plume. No plume does not mean no emission: see its Q90.",
        "small",
    )
    for source in [source for source in sources if len(source.observations) > 1][:max_maps]:
        progress(0)
        if figure := history_figure(source):
            page.heading(f"{source.name}: persistence {shown(source.persistence)}", 3)
            page.figure(figure, "Rates over time")
    page.heading("Plumes")
    page.text(
        "A row without a part for turbulence and the method has only its paper's error, which is too small.", "small"
    )
    if len(plumes) > max_maps:
        page.text(f"Only the first {max_maps} rows have a map. Raise MAX_MAPS for more.", "small")
    for done, plume in enumerate(plumes):
        progress(done / len(plumes))
        _plume(page, plume, scene, done < max_maps)
    return page.lines()
