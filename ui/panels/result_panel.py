"""The rate, what stands behind it, and the checks on it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QGridLayout, QLabel

from ...algorithms.base.field_labels import VERDICT_LABELS
from ...algorithms.base.methods import COMPARED, METHODS
from ...algorithms.base.plume import Plume
from ...algorithms.base.rounding import to_error, with_error
from .plots import FluxPlot
from .widgets import WholeLabel, column, label, narrow, page, plain_tip, row, say

if TYPE_CHECKING:
    from ...algorithms.workflows.plumes.preview import Preview

VERDICT_COLOURS = {"accepted": "#1a9f5a", "not_quantified": "#d97a00", "rejected": "#e5533c"}
_USUAL_REMARKS = ("simulated", "elevation", "reading")
_PARTS = {
    "wind": "sd_wind_kg_h",
    "retrieval": "sd_retrieval_kg_h",
    "mask": "sd_mask_kg_h",
    "length": "sd_length_kg_h",
    "method": "sd_method_kg_h",
}


def _rate(plume: Plume) -> str:
    if plume.status == "no_plume" and plume.unseen:
        return "Cannot tell"
    if plume.rate_kg_h is None:
        return {"no_plume": "No plume", "failed": "Failed (see tooltip)"}.get(plume.status, "Enter the wind speed")
    return f"{with_error(plume.rate_kg_h, plume.rate_sd_kg_h)} kg/h"


def _details(plume: Plume) -> str:
    if plume.q90_kg_h is not None:
        q90 = to_error(plume.q90_kg_h, plume.q90_kg_h)
        whose = "on this ground, in this wind" if plume.pod_model == "plumeworks" else f"model {plume.pod_model}"
        return f"A source of {q90} kg/h would be seen nine times in ten ({whose})."
    parts = []
    if plume.rate_low_kg_h and plume.rate_high_kg_h:
        parts.append(
            "95 %: {} to {}".format(*(to_error(end, end) for end in (plume.rate_low_kg_h, plume.rate_high_kg_h)))
        )
    if plume.ime_kg is not None:
        method = METHODS[str(plume.method)]
        length = "range" if method.balance else "chord" if method.chord else "√area"
        parts += [f"IME {to_error(plume.ime_kg, None)} kg", f"{length} {to_error(plume.length_m or 0, None)} m"]
    parts += [f"{plume.pixels} pixels" + ", edited" * plume.edited] if plume.pixels else []
    parts += [f"background {plume.background_ppm_m:.0f} ppm·m"] if plume.background_ppm_m is not None else []
    return " · ".join(parts)


class ResultPanel(QFrame):
    def __init__(self) -> None:
        super().__init__(frameShape=QFrame.Shape.StyledPanel)
        self._rate, self._details, self._flags, self._message = (
            label("rate"),
            *map(WholeLabel, ("details", "flags", "message")),
        )
        self._rate.setWordWrap(False)
        self._state = narrow(QLabel(objectName="verdict", textFormat=Qt.TextFormat.PlainText))
        self._state.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._rate.setStyleSheet(f"font-size: {1.5 * self.font().pointSizeF():.0f}pt; font-weight: bold")
        # A translucent tint shows on light and dark themes alike.
        self._flags.setStyleSheet("background: rgba(255, 139, 0, 50); border-left: 3px solid #ff8b00; padding: 2px")
        self.setLayout(column(row(self._rate, self._state), self._details, self._message, self._flags))
        self.layout().setContentsMargins(6, 2, 6, 4)
        self.layout().setSpacing(2)

        self._budget, self._plot, self._compared, grid = label("budget"), FluxPlot(), {}, QGridLayout()
        self._remarks = label("remarks")
        for line, method in enumerate(COMPARED):
            self._compared[method] = narrow(QLabel(objectName=f"rate_{method}", alignment=Qt.AlignmentFlag.AlignRight))
            grid.addWidget(QLabel(METHODS[method].label, toolTip="Without your changes to the mask"), line, 0)
            grid.addWidget(self._compared[method], line, 1)
        grid.setColumnStretch(1, 1)
        grid.setVerticalSpacing(2)
        self.checks = page(grid, self._plot, self._budget, self._remarks, None)
        self.checks.layout().setStretchFactor(self._plot, 100)
        self.clear("")

    def clear(self, message: str) -> None:
        """Show no number, only what to do or what is wrong."""
        self._rate.setText("–")
        for target in (self._details, self._flags, self._budget, self._remarks):
            say(target, "")
        say(self._message, message)
        self._plot.display(None, None)
        self.compare({})

    def put_verdict(self, saved: Plume | None, changed: bool) -> None:
        """Who and when are in its tooltip, and in the Site tab."""
        verdict = saved and saved.review
        words = VERDICT_LABELS.get(verdict or "", verdict or "")
        self._state.setText(f"{words}, since changed" if words and changed else words)
        self._state.setStyleSheet(f"font-weight: bold; color: {VERDICT_COLOURS.get(verdict or '', 'gray')}")
        self._state.setToolTip(
            plain_tip(" ".join(filter(None, [saved.reviewed_by, saved.reviewed_at])) if saved else None)
        )

    def set_busy(self, busy: bool) -> None:
        """A number that is being replaced is greyed."""
        self._rate.setEnabled(not busy)

    def display(self, preview: Preview) -> None:
        from ...algorithms.science.vetting.checks import flag_words

        plume = preview.plume
        self._rate.setText(_rate(plume))
        say(self._details, _details(plume))
        say(self._flags, "\n".join(f"⚠ {flag_words(name)}" for name in plume.flag_names))
        # What is said of nearly every row would crowd out what is said of this one.
        usual = [words for topic, words in plume.remarks.items() if topic in _USUAL_REMARKS]
        say(self._message, " ".join(words for words in plume.remarks.values() if words not in usual))
        say(self._remarks, " ".join(usual))
        parts = [
            f"{name} {to_error(value, value)}"
            for name, field in _PARTS.items()
            if (value := getattr(plume, field)) is not None
        ]
        say(self._budget, f"Error in kg/h: {', '.join(parts)}" if parts else "")
        self._plot.display(preview.flux, plume.rate_kg_h)

    def compare(self, by_method: Mapping[str, Plume]) -> None:
        for method, target in self._compared.items():
            plume = by_method.get(method)
            target.setText("–" if plume is None else "⚠ " * bool(plume.flags) + _rate(plume))
            target.setToolTip(plain_tip((plume.flags or plume.message) if plume else None))
