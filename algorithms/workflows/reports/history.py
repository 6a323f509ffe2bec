"""A source's section of the plume report: every date, with those that could not see it."""

from __future__ import annotations

from collections.abc import Sequence

from ...base.plume import Plume
from ...base.rounding import to_error
from .page import Page, shown
from .plume_plots import history_figure
from .plume_sheet import outcome_of
from .sources import Source

__all__ = ["add_history", "mean_words"]

_UNBROKEN = "\N{NON-BREAKING HYPHEN}"


def mean_words(source: Source) -> str:
    if (mean := source.time_mean_kg_h) is None:
        return "–"
    rate, sd = mean
    return f"{to_error(rate, sd)} ± {to_error(sd, sd)}" if sd else to_error(rate, rate)


def _in_words(source: Source, unseen: int) -> str:
    words = [f"A plume on {len(source.detections)} of {len(source.observations)} looks."]
    words += [f"On {unseen} more the site could not be seen."] * bool(unseen)
    if source.time_mean_kg_h:
        words.append(f"The mean over all looks is {mean_words(source)} kg/h (1σ).")
    if hidden := source.unseen_kg_h:
        words.append(f"Emissions just under each look's limit would add {to_error(hidden, hidden)} kg/h to the mean.")
    return " ".join(words)


def add_history(page: Page, source: Source, unseen: Sequence[Plume]) -> None:
    dates = sorted([*source.observations, *unseen], key=lambda plume: plume.acquired or "")
    with page.section():
        page.heading(f"{source.name}: persistence {shown(source.persistence)}", 3)
        page.text(_in_words(source, len(unseen)))
        if figure := history_figure(source):
            page.figure(figure, "Rates over time")
    compared = any(plume.reference_dates for plume in dates)
    page.table(
        ["Date", "Result", *["Reference dates"] * compared],
        (
            [
                (plume.acquired or "–")[:10].replace("-", _UNBROKEN),
                outcome_of(plume) + f" ({', '.join(plume.flag_names)})" * bool(plume.flags),
                *[(plume.reference_dates or "–").replace("-", _UNBROKEN)] * compared,
            ]
            for plume in dates
        ),
    )
