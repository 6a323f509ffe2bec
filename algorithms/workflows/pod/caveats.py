"""What someone must know before trusting a PoD model's number."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...science.pod.models import Conditions, PodModel

__all__ = ["SURVEY_MODE", "caveats"]

SURVEY_MODE = (
    "A limit from releases holds for a site that is known and inspected. A blind survey misses more: GHGSat's Q50 in "
    "survey mode is 4.5 times that at its releases, 1.6 of it from worse conditions (Ramier et al. 2026, section 5)."
)
_WORDS = {"wind_m_s": ("wind", "m/s"), "noise_mol_m2": ("noise", "mol/m²"), "resolution_m": ("resolution", "m")}
_SLACK = 1.2


def caveats(model: PodModel, conditions: Conditions, gas: str = "ch4") -> Iterator[str]:
    """`conditions` may be arrays, of which a tenth must lie outside."""
    if model.owner:
        yield f"This is {model.owner}'s limit for its own detection, not that of Plumeworks."
    if gas != "ch4":
        yield "The model was fitted to methane, and is carried over mole for mole."
    for name, low, high in model.ranges:
        if name in model.variables and (values := getattr(conditions, name)) is not None:
            values, slack, (label, unit) = np.atleast_1d(values), 1 if model.owner else _SLACK, _WORDS[name]
            if (outside := (values < low / slack) | (values > high * slack)).mean() > 0.1:
                yield (
                    f"A {label} of {np.median(values[outside]):.3g} {unit} is outside the conditions that the model "
                    f"was fitted in, {low:.3g} to {high:.3g} {unit}."
                )
