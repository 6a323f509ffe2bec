"""Reports on a PoD model: its fit, its limits, and its map."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.units import MOL_M2_PER_PPM_M
from ...science.pod.curve import detection_limit
from ...science.pod.diagnostics import convergence
from ...science.pod.fit import Fit, Releases
from ...science.pod.models import LIMITS, Conditions, PodModel
from ..pod.summary import describe_limits, limit_numbers
from .page import BLUE, Page, panels
from .pod_plots import convergence_figure, curve_figure, skill_figure, variants_figure

__all__ = ["VARIANT_COLUMNS", "fit_report", "limits_report", "map_report", "variant_rows"]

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


def _limits(page: Page, model: PodModel, conditions: Conditions, releases: Releases | None = None) -> None:
    page.text(describe_limits(model, conditions), "warning" if model.bracket else "")
    if not model.bracket:
        numbers = limit_numbers(model, conditions)
        rows = ([name, *(numbers[name + part] for part in ("", "_SD", "_LOW", "_HIGH"))] for name in LIMITS)
        page.table(["Limit", "kg/h", "1σ", "95 % from", "to"], rows)
        page.text(f"μ = {model.mu:.3f}, σ = {model.sigma:.3f}, u₀ = {model.u0_m_s:.3f} m/s.", "small")
    page.figure(curve_figure(model, conditions, releases), "Probability of detection against rate and wind")


def limits_report(model: PodModel, conditions: Conditions, remarks: Sequence[str]) -> str:
    page = Page("Detection limits")
    for remark in remarks:
        page.text(remark)
    _limits(page, model, conditions)
    return page.html()


def map_report(model: PodModel, conditions: Conditions, squares: Conditions) -> str:
    noise_ppm_m = squares.noise_mol_m2 / MOL_M2_PER_PPM_M
    q90_kg_h = np.broadcast_to(detection_limit(model, 0.9, squares), noise_ppm_m.shape)
    page = Page("What this scene could have seen")
    page.text("The limits below are for the scene's median noise.")
    _limits(page, model, conditions)
    page.heading("Across the scene")
    figure, (left, right) = panels(2)
    left.hist(noise_ppm_m, 30, color=BLUE)
    left.set(xlabel="Local noise (ppm·m)", ylabel="Squares")
    right.plot(np.sort(q90_kg_h), np.linspace(0, 100, q90_kg_h.size), color=BLUE)
    right.set(xlabel="Rate (kg/h)", ylabel="Area with a PoD of 90 % or more (%)")
    page.figure(figure, "The spread of noise and Q90 over the scene")
    return page.html()


def fit_report(
    fit: Fit,
    releases: Releases,
    remarks: Sequence[str],
    others: Sequence[Fit] = (),
    seconds: np.ndarray | None = None,
    seed: int = 0,
) -> str:
    model, page = fit.model, Page("Probability of detection")
    for remark in remarks:
        page.text(remark)
    page.heading("Detection limits")
    _limits(page, model, model.reference, releases)
    if not model.bracket:
        page.text(f"Errors are from {len(model.bootstrap)} bootstrap resamples. NLL {fit.nll:.3f}.", "small")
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
        if fitted := [other for other in others if not other.model.bracket]:
            page.figure(variants_figure(fitted, [" · ".join(row[:3]) for row in rows[: len(fitted)]]), "The variants")
    if seconds is not None and (steps := list(convergence(releases, seconds, model, seed))):
        page.heading("Convergence")
        page.figure(convergence_figure(seconds, releases.detected, steps), "Releases and limits over time")
    return page.html()
