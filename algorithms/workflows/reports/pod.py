"""Reports on a PoD model: its fit and its limits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ...science.pod.diagnostics import convergence
from ...science.pod.fit import Fit, Releases
from ...science.pod.models import LIMITS, Conditions, PodModel
from ..pod.caveats import SURVEY_MODE, caveats
from ..pod.summary import describe_limits, has_limits, limit_numbers
from .page import Page
from .pod_plots import convergence_figure, curve_figure, skill_figure, variants_figure

__all__ = ["VARIANT_COLUMNS", "add_limits", "fit_report", "limits_report", "variant_rows"]

VARIANT_COLUMNS = {"variables": str, "predictor": str, "link": str} | dict.fromkeys(
    ("q50_kg_h", "q90_minus_q10_kg_h", "nll", "aicc", "bic"), float
)
_LETTERS = {"wind_m_s": "u", "noise_mol_m2": "n", "resolution_m": "a"}


def variant_rows(fits: Sequence[Fit]) -> list[list]:
    rows = []
    for fit in fits:
        model, limits = fit.model, limit_numbers(fit.model, fit.model.reference)
        letters = ", ".join(["q", *(_LETTERS[name] for name in model.variables)])
        scores = [fit.nll, fit.aicc, fit.bic]
        link = f"{model.link} (separated)" if model.bracket else model.link
        rows.append([letters, model.predictor, link, limits["Q50"], limits["Q90"] - limits["Q10"], *scores])
    return rows


def add_limits(page: Page, model: PodModel, conditions: Conditions, releases: Releases | None = None) -> None:
    page.text(describe_limits(model, conditions), "" if has_limits(model) else "warning")
    for caveat in caveats(model, conditions):
        page.text(caveat, "warning")
    if has_limits(model):
        numbers = limit_numbers(model, conditions)
        rows = ([name, *(numbers[name + part] for part in ("", "_SD", "_LOW", "_HIGH"))] for name in LIMITS)
        page.table(["Limit", "kg/h", "1σ", "95 % from", "to"], rows)
        page.text(f"μ = {model.mu:.3f}, σ = {model.sigma:.3f}, u₀ = {model.u0_m_s:.3f} m/s.", "small")
    page.figure(curve_figure(model, conditions, releases), "Probability of detection against rate and wind")
    if model.owner or releases:
        page.text(SURVEY_MODE, "small")


def limits_report(model: PodModel, conditions: Conditions, remarks: Sequence[str]) -> str:
    page = Page("Detection limits")
    for remark in remarks:
        page.text(remark)
    add_limits(page, model, conditions)
    return page.html()


def fit_report(
    fit: Fit,
    releases: Releases,
    remarks: Sequence[str],
    others: Sequence[Fit] = (),
    seconds: np.ndarray | None = None,
    seed: int = 0,
    more: Callable[[Page], None] | None = None,
) -> str:
    model, page = fit.model, Page("Probability of detection")
    for remark in remarks:
        page.text(remark)
    page.heading("Detection limits")
    add_limits(page, model, model.reference, releases)
    if not model.bracket:
        page.text(
            f"Intervals are by {'profile likelihood' if model.region else 'bootstrap'}. NLL {fit.nll:.3f}.", "small"
        )
        page.heading("Skill on these releases")
        page.figure(skill_figure(model, releases), "ROC curve and reliability plot")
    if others:
        page.heading("All variants")
        page.text(
            "Lower AICc and BIC are better; a gap under 2 decides nothing. q is the rate, u the wind, n the noise "
            "and a the resolution. The observability model is the heuristic predictor with the log-logistic link."
        )
        rows = variant_rows(others)
        page.table(["Variables", "Predictor", "Link", "Q50 (kg/h)", "Q90 − Q10", "NLL", "AICc", "BIC"], rows)
        if fitted := [(one, " · ".join(row[:3])) for one, row in zip(others, rows) if has_limits(one.model)]:
            page.figure(variants_figure(*zip(*fitted)), "The variants")
    if seconds is not None and (steps := list(convergence(releases, seconds, model, seed))):
        page.heading("Convergence")
        page.figure(convergence_figure(seconds, releases.detected, steps), "Releases and limits over time")
    if more:
        more(page)
    return page.html()
