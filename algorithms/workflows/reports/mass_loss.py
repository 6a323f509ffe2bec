"""The mass that masks lose of simulated plumes (Sánchez-García et al. 2022, figure 9)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..simulate.trials import Trial, recovery
from .page import BLUE, GREY, Page, panels

__all__ = ["add_mass_loss"]

_CLASSES = 4


def add_mass_loss(page: Page, trials: Sequence[Trial]) -> None:
    rows = sorted((row for row in trials if row.ime_kg and row.laid_ime_kg), key=lambda row: row.true_rate_kg_h)
    if len(rows) < _CLASSES:
        return
    page.heading("The mass that the mask loses")
    page.text("A method's effective wind allows for its usual loss, so the rate is off by less than the mass.", "small")
    rate, laid, measured = np.array([(row.true_rate_kg_h, row.laid_ime_kg, row.ime_kg) for row in rows]).T
    figure, (left, right) = panels(2)
    left.loglog(laid, measured, ".", color=BLUE, ms=4)
    left.plot(*[[laid.min(), laid.max()]] * 2, color=GREY, lw=1)
    left.set(xlabel="Laid mass within the method's reach (kg)", ylabel="Measured IME (kg)")
    right.semilogx(rate, 100 * (1 - measured / laid), ".", color=BLUE, ms=4)
    right.axhline(0, color=GREY, lw=1)
    right.set(xlabel="True rate (kg/h)", ylabel="IME missing (%)")
    page.figure(figure, "Measured against laid mass")
    classes = ([rows[n] for n in part] for part in np.array_split(range(len(rows)), _CLASSES))
    page.table(
        ["From (kg/h)", "To", "Plumes", "Measured / laid mass", "Share outside the mask", "Measured / true rate"],
        ([part[0].true_rate_kg_h, part[-1].true_rate_kg_h, len(part), *recovery(part)] for part in classes),
    )
