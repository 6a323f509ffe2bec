"""The plots of the PoD papers: Ramier et al. 2026, figures 3 to 5; Manninen et al. 2026, figures 3 and A1."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timezone
from typing import Any

import numpy as np

from ...science.pod.curve import bracket_of, detection_limit, limit_interval, log_predictor, probability
from ...science.pod.diagnostics import area_under_roc, binned, roc
from ...science.pod.fit import Fit, Releases
from ...science.pod.models import Conditions, PodModel
from ..pod.summary import has_limits
from .page import BLUE, GREY, ORANGE, panels

__all__ = ["convergence_figure", "curve_figure", "skill_figure", "variants_figure"]

_DRAWN_RESAMPLES = 40
_LIMITS = ((0.5, "Q50", "-"), (0.9, "Q90", "--"))


def _rate_axis(axes: Any, model: PodModel, conditions: Conditions, releases: Releases | None) -> None:
    """PoD against rate. Each release is drawn at the rate that would be as visible under `conditions`."""
    axes.set(xscale="log", xlabel="Rate (kg/h)", ylabel="Probability of detection", ylim=(-0.06, 1.06))
    if releases:
        log_z = log_predictor(model, releases.rate_kg_h, releases.conditions)
        equivalent = np.exp(log_z - log_predictor(model, 1.0, conditions))
        for outcome, colour in ((True, BLUE), (False, ORANGE)):
            shown = equivalent[releases.detected == outcome]
            axes.plot(shown, np.full(shown.size, float(outcome)), "|", color=colour, alpha=0.6)
        centre, share, error = binned(
            np.log(equivalent), releases.detected, np.histogram_bin_edges(np.log(equivalent), 12)
        ).T
        axes.errorbar(np.exp(centre), share, error, fmt="o", color=GREY, ms=3, lw=0.8, label="Binned releases")
        if model.variables:
            axes.set_xlabel("Rate at reference conditions (kg/h)")
    if bracket := bracket_of(model, conditions):
        axes.axvspan(*bracket, color=ORANGE, alpha=0.2, label="Between misses and detections")
    elif model.explains:
        rates = np.geomspace(
            detection_limit(model, 0.0005, conditions), detection_limit(model, 0.9995, conditions), 200
        )
        for mu, sigma, u0 in model.bootstrap[:_DRAWN_RESAMPLES]:
            other = replace(model, mu=mu, sigma=sigma, u0_m_s=u0)
            axes.plot(rates, probability(other, rates, conditions), color=BLUE, lw=0.5, alpha=0.15)
        axes.plot(rates, probability(model, rates, conditions), color=BLUE, lw=2, label="Model")
        axes.plot(
            [detection_limit(model, pod, conditions) for pod in (0.5, 0.9)], [0.5, 0.9], "ks", ms=4, label="Q50, Q90"
        )
    axes.legend(fontsize=8, frameon=False, loc="center right")


def _wind_axis(axes: Any, model: PodModel, conditions: Conditions, releases: Releases | None) -> None:
    axes.set(xlabel="Wind (m/s)", ylabel="Rate (kg/h)", yscale="log")
    winds = np.linspace(0.3, releases.conditions.wind_m_s.max() + 0.5 if releases else 10, 60)
    for outcome, colour, label in ((True, BLUE, "Detected"), (False, ORANGE, "Missed")):
        if releases:
            rows = releases.detected == outcome
            axes.plot(
                releases.conditions.wind_m_s[rows], releases.rate_kg_h[rows], ".", color=colour, ms=4, label=label
            )
    for pod, label, line in _LIMITS if has_limits(model) else ():
        axes.plot(winds, detection_limit(model, pod, replace(conditions, wind_m_s=winds)), "k", ls=line, label=label)
    axes.legend(fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def curve_figure(model: PodModel, conditions: Conditions, releases: Releases | None = None) -> Any:
    windy = "wind_m_s" in model.variables
    figure, axes = panels(1 + windy, 9.6 if windy else 6)
    _rate_axis(axes[0], model, conditions, releases)
    if windy:
        _wind_axis(axes[1], model, conditions, releases)
    return figure


def skill_figure(model: PodModel, releases: Releases) -> Any:
    figure, (left, right) = panels(2, 7.5)
    score = log_predictor(model, releases.rate_kg_h, releases.conditions)
    left.plot(*roc(score, releases.detected), color=BLUE)
    left.set(xlabel="Misses taken for detections", ylabel="Detections foreseen")
    left.set_title(f"ROC, area {area_under_roc(score, releases.detected):.3f}", fontsize=10)
    foreseen = probability(model, releases.rate_kg_h, releases.conditions)
    right.errorbar(*binned(foreseen, releases.detected, np.linspace(0, 1, 7)).T, fmt="o", color=BLUE)
    right.set(xlabel="Model's PoD", ylabel="Share detected", ylim=(-0.05, 1.05))
    right.set_title("Reliability", fontsize=10)
    for axes in (left, right):
        axes.plot([0, 1], [0, 1], ":", color=GREY)
    return figure


def variants_figure(fits: Sequence[Fit], labels: Sequence[str]) -> Any:
    figure, axes = panels(3, height=1 + 0.22 * len(fits))
    values = {
        "Q50 (kg/h)": [detection_limit(fit.model, 0.5, fit.model.reference) for fit in fits],
        "AICc": [fit.aicc for fit in fits],
        "BIC": [fit.bic for fit in fits],
    }
    for one, (name, column) in zip(axes, values.items()):
        one.plot(column, range(len(fits)), "o", color=BLUE, ms=4)
        one.set(xlabel=name, yticks=range(len(fits)), ylim=(len(fits) - 0.5, -0.5))
        one.set_yticklabels(labels if one is axes[0] else [])
        one.grid(axis="y", alpha=0.3)
    return figure


def convergence_figure(seconds: np.ndarray, detected: np.ndarray, steps: Sequence[tuple[float, Fit]]) -> Any:
    from matplotlib.dates import ConciseDateFormatter

    figure, (left, right) = panels(2)

    def dates(values: Any) -> list[datetime]:
        return [datetime.fromtimestamp(value, timezone.utc) for value in values]

    for outcome, colour, label in ((True, BLUE, "Detected"), (False, ORANGE, "Missed")):
        times = np.sort(seconds[(detected == outcome) & np.isfinite(seconds)])
        left.step(dates(times), np.arange(1, times.size + 1), where="post", color=colour, label=label)
    for (pod, label, _), colour in zip(_LIMITS, (BLUE, ORANGE)):
        limits = np.array([detection_limit(fit.model, pod, fit.model.reference) for _, fit in steps])
        errors = np.array([(limit_interval(fit.model, pod, fit.model.reference) or [0])[-1] for _, fit in steps])
        when = dates(time for time, _ in steps)
        right.plot(when, limits, "o-", color=colour, ms=3, label=f"{label} ± 1σ")
        right.fill_between(when, limits - errors, limits + errors, color=colour, alpha=0.15, lw=0)
    right.set_ylim(0, 2 * limits[-1])
    for axes, label in ((left, "Releases so far"), (right, "Detection limit (kg/h)")):
        axes.xaxis.set_major_formatter(ConciseDateFormatter(axes.xaxis.get_major_locator()))
        axes.set_ylabel(label)
        axes.legend(fontsize=8, frameon=False)
    return figure
