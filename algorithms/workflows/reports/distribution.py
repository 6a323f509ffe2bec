"""The report on an emission distribution (Manninen et al. 2026, Table 2 and figures 5 and B1)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...base.rounding import to_error
from ...science.pod.curve import probability
from ...science.pod.distribution import MIN_TAIL_SOURCES, Catalogue, Estimate, Population, tail_index
from ...science.pod.models import Conditions, PodModel
from .page import BLUE, ORANGE, Page, panels, shown

__all__ = ["distribution_report", "peak_check", "tail_doubt"]

_INSTRUMENTS = {"catalogue": ("This catalogue", BLUE), "other": ("The other instrument", ORANGE)}


def _interval(estimate: Estimate, scale: float = 100, unit: str = " %") -> str:
    value, low, high = (shown(scale * float(number)) for number in vars(estimate).values())
    return f"{value}{unit} ({low} to {high})"


def tail_doubt(catalogue: Catalogue) -> str | None:
    if catalogue.source.max() + 1 < MIN_TAIL_SOURCES:
        return "There are too few sources to tell how heavy their tail is, so the intervals are too narrow."
    if (index := tail_index(catalogue)) < 1.2:
        return f"The tail is so heavy (Pareto index {index:.2f}) that one more source could multiply the total."
    return None


def peak_check(peak_kg_h: float, model: PodModel | None, conditions: Conditions) -> tuple[float, str]:
    """The model's mean PoD for a plume at the catalogue's peak, and what that says."""
    if math.isnan(peak_kg_h):
        return math.nan, ""
    words = f"The plumes peak at {to_error(peak_kg_h, peak_kg_h)} kg/h, about where detection fades."
    if model is None:
        return math.nan, words
    pod = float(np.mean(probability(model, peak_kg_h, conditions)))
    verdict = "too pessimistic" if pod < 0.25 else "too optimistic" if pod > 0.98 else "in keeping with that"
    return pod, f"{words} The model gives a PoD of {100 * pod:.0f} % there, which is {verdict}."


def distribution_report(
    rate_kg_h: np.ndarray,
    populations: Sequence[Population],
    threshold_kg_h: float,
    remarks: Sequence[str],
    doubts: Sequence[str],
    peak: tuple[float, str],
) -> str:
    page = Page("Emission distribution")
    for remark in remarks:
        page.text(remark)
    for doubt in doubts:
        page.text(doubt, "warning")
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
        "In brackets are 95 % intervals. They hold sampling error only, not that of the rates or the PoD model.",
        "small",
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
    if peak[1]:
        page.heading("The peak, as a check on the PoD")
        page.text(peak[1])
        figure, (axes,) = panels(1, 6.5, 2.8)
        axes.hist(rate_kg_h, np.exp(np.histogram_bin_edges(np.log(rate_kg_h), 30)), color=BLUE)
        axes.axvline(peak[0], color=ORANGE)
        axes.set(xscale="log", xlabel="Rate (kg/h)", ylabel="Plumes")
        page.figure(figure, "The plumes by rate, and their peak")
    return page.html()
