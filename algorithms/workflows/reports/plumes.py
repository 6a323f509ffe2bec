"""The report on a plume layer, to hand on: a summary, each source's history, and a sheet for each row."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Callable

from ...base.plume import Plume
from ...base.progress import Progress, silent
from ...base.rounding import to_error
from ...base.units import GAS_LABELS
from .history import add_history, mean_words
from .overview import overview_figure
from .page import Page
from .plume_sheet import add_sheet, outcome_of, time_words
from .sources import SAME_SOURCE_M, Source, group_by_source

__all__ = ["plume_report"]

_HOW_COUNTED = (
    f"Rows without a source id are one source if their origins are within {SAME_SOURCE_M} m. A rejected plume counts "
    "as no plume, and a site that could not be seen does not count. No plume does not mean no emission: a source "
    "under the detection limit may go unseen."
)


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _kind(plume: Plume) -> str:
    if plume.is_detection:
        return "with a rate" if plume.rate_kg_h is not None else "with a plume that is not quantified"
    return (
        "rejected"
        if plume.review == "rejected"
        else "that could not see the site"
        if plume.unseen
        else "without a plume"
    )


def _summary(page: Page, plumes: Sequence[Plume], sources: Sequence[Source], names: dict[int, str]) -> None:
    days = sorted({plume.acquired[:10] for plume in plumes if plume.acquired})
    period = f" from {days[0]} to {days[-1]}" if days[1:] else f" on {days[0]}" if days else ""
    kinds = ", ".join(f"{count} {kind}" for kind, count in Counter(map(_kind, plumes)).most_common())
    emitting = sum(bool(source.detections) for source in sources)
    page.heading("Summary")
    page.text(f"A plume was seen at {emitting} of {_count(len(sources), 'source')}{period}.", "rate")
    page.text(f"{_count(len(plumes), 'observation')}: {kinds}. Reviewed: {sum(bool(p.review) for p in plumes)}.")
    rated = [plume for plume in plumes if plume.is_detection and plume.rate_kg_h is not None]
    for gas in dict.fromkeys(plume.gas or "ch4" for plume in rated):
        top = max((plume for plume in rated if (plume.gas or "ch4") == gas), key=lambda plume: plume.rate_kg_h or 0)
        where = ", ".join(filter(None, [names[id(top)], time_words(top.acquired), "flagged" * bool(top.flags)]))
        page.text(f"The highest rate of {GAS_LABELS.get(gas, gas).lower()} is {outcome_of(top)}: {where}.")
    if flagged := sum(bool(plume.flags) for plume in rated):
        page.text(
            f"Flags on {flagged} of {_count(len(rated), 'rate')}: read those sheets before using them.", "warning"
        )
    if simulated := sum("simulated" in plume.remarks for plume in plumes):
        page.text(f"Simulated: {simulated} of {_count(len(plumes), 'observation')}.", "warning")


def _sources(page: Page, sources: Sequence[Source]) -> None:
    def rounded(rate: float | None) -> str:
        return to_error(rate, rate) if rate else "–"

    def asset(source: Source) -> str | None:
        name = source.latest("nearest_asset")
        return name and f"{name}, {source.latest('asset_dist_m') or 0:.0f} m"

    columns: dict[str, Callable[[Source], str | None]] = {
        "Sector": lambda source: source.latest("ipcc_sector"),
        "Nearest asset": asset,
    }
    described = {title: cell for title, cell in columns.items() if any(map(cell, sources))}
    page.table(
        [
            "Source",
            *described,
            "Looks",
            "Plumes",
            "Persistence",
            "Mean while emitting (kg/h)",
            "Mean of all looks (kg/h)",
        ],
        (
            [
                source.name,
                *(cell(source) or "–" for cell in described.values()),
                *(len(source.observations), len(source.detections), source.persistence),
                rounded(source.mean_rate_kg_h),
                mean_words(source),
            ]
            for source in sources
        ),
    )
    page.text(_HOW_COUNTED, "small")


def plume_report(
    plumes: Sequence[Plume], title: str, scene: str | None = None, max_maps: int = 100, progress: Progress = silent
) -> Iterator[str]:
    """The page in pieces, since it may be long. `scene` replaces the raster that each row names."""
    page, sources = Page(title), group_by_source(plumes)
    by_id = {source.latest("source_id"): source.name for source in sources if source.latest("source_id")}
    names = {id(p): by_id.get(p.source_id) or p.source_name or p.source_id or f"Plume {p.plume_id}" for p in plumes}
    names |= {id(plume): source.name for source in sources for plume in source.observations}
    _summary(page, plumes, sources, names)
    if figure := overview_figure(sources, scene):
        page.figure(figure, "Overview map of the sources")
    page.heading("Sources")
    _sources(page, sources)
    unseen: dict[str, list[Plume]] = {}
    for plume in plumes:
        if plume.unseen and plume.source_id:
            unseen.setdefault(plume.source_id, []).append(plume)
    for source in [source for source in sources if len(source.observations) > 1][:max_maps]:
        progress(0)
        add_history(page, source, unseen.get(source.latest("source_id"), ()))
    if len(plumes) > max_maps:
        page.text(f"Only the first {max_maps} rows have a map.", "small")
    order = sorted(range(len(plumes)), key=lambda row: not plumes[row].is_detection)
    first_other = sum(plume.is_detection for plume in plumes)
    for done, row in enumerate(order):
        progress(done / len(plumes))
        if done == first_other:
            page.heading("Observations without a plume")
        add_sheet(page, plumes[row], names[id(plumes[row])], scene, row < max_maps)
    return page.lines()
