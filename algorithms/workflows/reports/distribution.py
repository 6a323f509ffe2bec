"""The report on an emission distribution (Manninen et al. 2026, Table 2 and figures 5 and B1)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...science.pod.distribution import Estimate, Population
from .page import BLUE, ORANGE, Page, panels, shown

__all__ = ["distribution_report"]

_INSTRUMENTS = {"catalogue": ("This catalogue", BLUE), "other": ("The other instrument", ORANGE)}


def _interval(estimate: Estimate, scale: float = 100, unit: str = " %") -> str:
    value, low, high = (shown(scale * float(number)) for number in vars(estimate).values())
    return f"{value}{unit} ({low} to {high})"


def distribution_report(
    rate_kg_h: np.ndarray, populations: Sequence[Population], threshold_kg_h: float, remarks: Sequence[str]
) -> str:
    page = Page("Emission distribution")
    for remark in remarks:
        page.text(remark)
    page.table(
        [
            "Instrument",
            "PoD weighting",
            "Plumes (kg/h)",
            f"≤ {threshold_kg_h:g} kg/h",
            f"> {threshold_kg_h:g} kg/h",
            "Dispersed",
        ],
        (
            [
                _INSTRUMENTS[one.instrument][0],
                "Yes" if one.weighted else "No",
                _interval(one.plumes_kg_h, 1, ""),
                *map(_interval, (one.below, one.above, one.dispersed)),
            ]
            for one in populations
        ),
    )
    page.text(
        "In brackets are 95 % bootstrap intervals. They hold sampling error only, not that of the PoD model.", "small"
    )
    figure, (left, right) = panels(2, height=3.8)
    order = np.argsort(rate_kg_h)
    for one in populations:
        label, colour = _INSTRUMENTS[one.instrument]
        style = {"color": colour, "ls": "--" if one.weighted else "-", "where": "post"}
        emitted = one.dispersed.value + np.cumsum((one.counts * rate_kg_h)[order]) / one.total_kg_h
        left.step(rate_kg_h[order], 100 * emitted, label=label + ", weighted" * one.weighted, **style)
        right.step(rate_kg_h[order], 100 * np.cumsum(one.counts[order]) / one.counts.sum(), **style)
    for axes, label in ((left, "Emissions up to this rate, with dispersed (%)"), (right, "Plumes up to this rate (%)")):
        axes.axvline(threshold_kg_h, color="k", lw=0.6, ls=":")
        axes.set(xscale="log", xlabel="Rate (kg/h)", ylabel=label, ylim=(0, 101))
    left.legend(fontsize=8, frameon=False)
    page.figure(figure, "Cumulative distributions of emissions and of plumes")
    return page.html()
