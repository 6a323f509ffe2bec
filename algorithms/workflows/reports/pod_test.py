"""The report on PoD models against releases (Manninen et al. 2026, figures 3, 4 and A1)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple, replace
from typing import Any

import numpy as np

from ...base.options import overridden
from ...science.pod.curve import detection_limit, log_predictor, probability
from ...science.pod.diagnostics import binned, roc
from ...science.pod.skill import RELIABILITY_EDGES
from ..pod.caveats import SURVEY_MODE
from ..pod.testing import Tested
from .page import GREY, Page, literal, panels

__all__ = ["pod_test_report"]

_HEADINGS = ("Releases", "Detected", "Expected", "p", "ROC area", "Brier score", "Its skill", "Slope", "Intercept")
_WINDS = ((2, ":"), (5, "-"), (8, "--"))


def _skill_figure(results: Sequence[Tested]) -> Any:
    figure, (left, right) = panels(2, height=3.8)
    for number, one in enumerate(results):
        style, detected = {"color": f"C{number}"}, one.releases.detected
        if 0 < detected.sum() < detected.size:
            left.plot(*roc(one.score, detected), **style)
        points = binned(one.pod, detected, RELIABILITY_EDGES).T
        right.errorbar(*points, fmt="o", ms=4, lw=0.8, label=literal(one.model.name), **style)
        right.plot([0, 1], one.skill.intercept + one.skill.slope * np.array([0, 1]), lw=0.6, **style)
    left.set(xlabel="Misses taken for detections", ylabel="Detections foreseen", title="ROC")
    right.set(xlabel="Model's PoD", ylabel="Share detected", ylim=(-0.05, 1.05), title="Reliability")
    right.legend(fontsize=7, frameon=False, loc="upper left")
    for axes in (left, right):
        axes.plot([0, 1], [0, 1], ":", color=GREY)
    return figure


def _systems_figure(results: Sequence[Tested]) -> Any:
    figure, (left, right) = panels(2, height=3.8)
    for number, one in enumerate(results):
        model, colour = one.model, f"C{number}"
        usual = overridden(one.releases.medians(), vars(model.reference))
        rates = np.geomspace(0.3 * detection_limit(model, 0.01, usual), 3 * detection_limit(model, 0.99, usual), 200)
        for wind, line in _WINDS if "wind_m_s" in model.variables else _WINDS[1:2]:
            curve = probability(model, rates, replace(usual, wind_m_s=wind))
            left.plot(rates, curve, line, color=colour, label=literal(model.name) if line == "-" else None)
        if len(model.variables) == 3:
            right.plot(log_predictor(model, rates, usual), probability(model, rates, usual), color=colour)
    left.set(xscale="log", xlabel="Rate (kg/h), in 2 (dotted), 5 and 8 m/s (dashed)", ylabel="Probability of detection")
    left.legend(fontsize=7, frameon=False, loc="lower right")
    right.set(xlabel="Observability, ln q / (u·n·a)", visible=bool(right.lines))
    return figure


def pod_test_report(results: Sequence[Tested], remarks: Sequence[str]) -> str:
    page = Page("PoD models against releases")
    for remark in remarks:
        page.text(remark)
    page.table(["", *(one.model.name for one in results)], zip(_HEADINGS, *(astuple(one.skill) for one in results)))
    page.text("A good model expects what was detected, and has a slope of 1 and an intercept of 0.", "small")
    for one in results:
        if doubts := " ".join(one.doubts):
            page.text(f"{one.model.name}: {doubts}", "warning")
    page.figure(_skill_figure(results), "ROC curves and reliability")
    page.heading("The systems side by side")
    page.text(
        "Each is at its own usual noise and resolution if it states them, else at those of these releases.", "small"
    )
    page.figure(_systems_figure(results), "PoD against rate and against observability")
    page.text(SURVEY_MODE, "small")
    return page.html()
