"""The report on two instruments' coincident plumes (Carbon Mapper's ATBD 3.0.1, figure 8)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...science.validation.parity import STATISTICS
from ..validate.instruments import Pair
from .page import GREY, Page, literal, panels

__all__ = ["instruments_report"]


def instruments_report(
    names: Sequence[str], pairs: Sequence[Pair], statistics: Mapping[str, float], remarks: Sequence[str]
) -> str:
    page = Page(f"{names[0]} against {names[1]}")
    for remark in remarks:
        page.text(remark)
    if not pairs:
        return page.html()
    columns = [(p.rate_kg_h, p.rate_sd_kg_h, p.other_rate_kg_h, p.other_sd_kg_h, abs(p.minutes_apart)) for p in pairs]
    ours, our_sd, theirs, their_sd, minutes = np.nan_to_num(np.array(columns, float)).T
    figure, (left, right) = panels(2, height=3.9)
    left.errorbar(theirs, ours, np.abs(our_sd), np.abs(their_sd), "none", ecolor=GREY, lw=0.5, zorder=1)
    figure.colorbar(left.scatter(theirs, ours, 22, minutes, zorder=2), ax=left, label="Minutes apart")
    left.axline((0, 0), slope=1, color=GREY, ls="-.", lw=1)
    left.set(xlabel=f"{literal(names[1])} (kg/h)", ylabel=f"{literal(names[0])} (kg/h)")
    right.semilogy(minutes, ours / theirs, "o", ms=4)
    right.axhline(1, color=GREY, ls="-.", lw=1)
    right.set(xlabel="Minutes apart", ylabel="Ratio of the rates")
    page.figure(figure, "The two instruments' rates, by the time between them")
    page.table([], ([label, statistics[name]] for name, label in STATISTICS.items()))
    page.text("Neither rate is the truth, and a source varies. Both errors count in the stated σ.", "small")
    return page.html()
