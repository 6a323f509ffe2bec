"""Reports on controlled releases: matching, parity and wind calibration (Ramier et al. 2026, figures 6 to 8)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...science.validation.calibration import WindFit
from ...science.validation.parity import STATISTICS
from ..validate.calibration import Correction
from ..validate.comparison import Comparison
from .page import BLUE, GREY, ORANGE, Page, literal, panels

__all__ = ["calibration_report", "matching_report", "parity_report"]

_OUTCOMES = {"TP": "True positive", "FN": "False negative", "FP": "False positive", "TN": "True negative"}


def _parity_figure(one: Comparison) -> Any:
    figure, (linear, logarithmic, ratio) = panels(3)
    for name in np.unique(one.group):
        rows = one.group == name
        x, y = one.metered[rows], one.estimate[rows]
        errors = None if one.sd is None else np.where(one.sd[rows] > 0, one.sd[rows], 0)
        linear.errorbar(x, y, errors, fmt="o", ms=3, lw=0.4, label=literal(str(name)) or None)
        logarithmic.loglog(x, y, "o", ms=3)
        ratio.semilogx(x, np.log10(y / x), "o", ms=3)
    span, whole = np.array([one.metered.min(), one.metered.max()]), one.by_group[None]
    linear.plot(span, whole["slope"] * span + whole["intercept"], "k", lw=1, label="With intercept")
    linear.plot(span, whole["slope_origin"] * span, "k--", lw=1, label="Through 0")
    linear.plot(span, span, color=GREY, lw=1, ls="-.", label="1:1")
    for factor, line in ((1, "-."), (2, ":"), (0.5, ":")):
        logarithmic.plot(span, factor * span, color=GREY, lw=1, ls=line)
        ratio.axhline(np.log10(factor), color=GREY, lw=1, ls=line)
    for axes, label in (
        (linear, "Estimated (kg/h)"),
        (logarithmic, "Estimated (kg/h)"),
        (ratio, "log₁₀(estimated / metered)"),
    ):
        axes.set(xlabel="Metered (kg/h)", ylabel=label)
    linear.legend(fontsize=7, frameon=False)
    return figure


def _side_by_side_figure(comparisons: Sequence[Comparison]) -> Any:
    figure, axes = panels(3, height=1.2 + 0.4 * len(comparisons))
    for one, name in zip(axes, ("slope_origin", "r2_origin", "geometric_mean")):
        one.barh(range(len(comparisons)), [c.by_group[None][name] for c in comparisons], 0.6, color=BLUE)
        one.axvline(1, color=GREY, ls=":")
        one.set(xlabel=STATISTICS[name], yticks=range(len(comparisons)), ylim=(len(comparisons) - 0.5, -0.5))
        one.set_yticklabels([literal(c.column) for c in comparisons] if one is axes[0] else [])
    return figure


def parity_report(name: str, comparisons: Sequence[Comparison], remarks: Sequence[str] = ()) -> str:
    page = Page(f"Estimated against metered rates: {name}")
    for remark in remarks:
        page.text(remark)
    if len(comparisons) > 1:
        page.heading("Side by side")
        rows = ([label, *(c.by_group[None][key] for c in comparisons)] for key, label in STATISTICS.items())
        page.table(["", *(c.column for c in comparisons)], rows)
        page.figure(_side_by_side_figure(comparisons), "The estimates side by side")
    for one in comparisons:
        page.heading(one.column)
        page.text(one.screen.summary)
        page.figure(_parity_figure(one), "Parity on linear and logarithmic scales, and the error ratio")
        rows = ([label, *(group[key] for group in one.by_group.values())] for key, label in STATISTICS.items())
        page.table(["", *(group or "All" for group in one.by_group)], rows)
    page.text("Honest errors cover 68 % of the estimates at 1σ and 95 % at 2σ.", "small")
    return page.html()


def _add_corrections(page: Page, corrections: Sequence[Correction]) -> None:
    page.heading("The corrections compared")
    if len(corrections) < 4:
        page.text("For all four, give a plume layer that was made with BACKGROUND on.", "small")
    rows = (
        [str(one), one.log_ratio.size, float(one.log_ratio.mean()), float(one.log_ratio.std(ddof=1))]
        for one in corrections
    )
    page.table(["", "Releases", "Mean log₁₀ error ratio", "Its standard deviation"], rows)
    figure, axes = panels(len(corrections), height=2.9)
    reach = 1.1 * max(0.3, *(np.abs(one.log_ratio).max() for one in corrections))
    for panel, one in zip(axes, corrections):
        panel.semilogx(one.metered_kg_h, one.log_ratio, "o", color=BLUE, ms=3)
        panel.axhline(0, color=GREY, ls="-.", lw=1)
        panel.set(xlabel="Metered (kg/h)", ylim=(-reach, reach))
        panel.set_title(str(one).replace(", ", ",\n"), fontsize=9)
    axes[0].set_ylabel("log₁₀(estimated / metered)")
    page.figure(figure, "The error ratio under each correction")


def calibration_report(fit: WindFit, corrections: Sequence[Correction], remarks: Sequence[str]) -> str:
    page, line = Page("Effective wind calibration"), fit.line
    page.text(f"U_eff = {line.slope:.3f} · U10 {line.intercept_m_s:+.3f} m/s, from {fit.wind_m_s.size} releases.")
    for remark in remarks:
        page.text(remark)
    rows: list[list[str | float | None]] = [
        ["Slope", line.slope, fit.slope_se],
        ["Intercept (m/s)", line.intercept_m_s, fit.intercept_se_m_s],
        ["R²", fit.r2, None],
        ["Scatter that each rate's error takes (%)", 100 * (line.relative_scatter or 0), None],
        ["Cross-validated error in rate (%)", 100 * fit.cv_error, None],
    ]
    page.table(["", "Value", "Standard error"], rows)
    figure, (left, right) = panels(2)
    span = np.array([0, fit.wind_m_s.max()])
    left.plot(fit.wind_m_s, fit.true_ueff_m_s, "o", color=BLUE, ms=3)
    left.plot(span, line.slope * span + line.intercept_m_s, "k")
    left.set(xlabel="U10 (m/s)", ylabel="True effective wind (m/s)")
    right.plot(fit.wind_m_s, fit.held_out_ueff_m_s / fit.true_ueff_m_s, "o", color=BLUE, ms=3)
    right.axhline(1, color=GREY, ls=":")
    right.set(xlabel="U10 (m/s)", ylabel="Held-out rate / metered rate")
    page.figure(figure, "The calibration line, and its cross-validated errors")
    if corrections:
        _add_corrections(page, corrections)
    return page.html()


def matching_report(
    outcomes: Sequence[str | None], rate_kg_h: np.ndarray, wind_m_s: np.ndarray, remarks: Sequence[str]
) -> str:
    page, counts = Page("Overpasses matched to releases"), Counter(outcomes)
    for remark in remarks:
        page.text(remark)
    page.table(
        ["Outcome", "Overpasses"],
        [*([label, counts[key]] for key, label in _OUTCOMES.items()), ["Unmatched", counts[None]]],
    )
    figure, (axes,) = panels(1, 7.5)
    windy = np.isfinite(wind_m_s).any()
    across = wind_m_s if windy else np.arange(1, len(outcomes) + 1)
    for (key, label), style in zip(_OUTCOMES.items(), ((BLUE, "o"), (ORANGE, "o"), (ORANGE, "x"), (GREY, "x"))):
        rows = np.array([outcome == key for outcome in outcomes])
        axes.plot(across[rows], rate_kg_h[rows], style[1], color=style[0], ms=4, label=label)
    axes.set_yscale("symlog", linthresh=1)
    axes.set(xlabel="Wind (m/s)" if windy else "Overpass", ylabel="Metered rate (kg/h)", ylim=(-0.3, None))
    axes.legend(fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    page.figure(figure, "The overpasses by outcome")
    return page.html()
