"""A model's detection limits as named numbers, and in words."""

from __future__ import annotations

import math

from ...science.pod.curve import bracket_of, detection_limit, limit_interval
from ...science.pod.models import LIMITS, Conditions, PodModel

__all__ = ["describe_conditions", "describe_limits", "has_limits", "limit_numbers"]


def has_limits(model: PodModel) -> bool:
    return model.explains and not model.bracket


def limit_numbers(model: PodModel, conditions: Conditions) -> dict[str, float]:
    """Q10, Q50 and Q90, each with _LOW, _HIGH and _SD. NaN for what the model cannot give."""
    numbers = {}
    for name, pod in LIMITS.items():
        interval = limit_interval(model, pod, conditions) if model.explains else None
        numbers[name] = float(detection_limit(model, pod, conditions)) if has_limits(model) else math.nan
        numbers.update(zip((f"{name}_LOW", f"{name}_HIGH", f"{name}_SD"), interval or [math.nan] * 3))
    return numbers


def describe_conditions(model: PodModel, conditions: Conditions) -> str:
    words = {
        "wind_m_s": "wind {:.3g} m/s",
        "noise_mol_m2": "noise {:.3g} mol/m²",
        "resolution_m": "resolution {:.3g} m",
    }
    return ", ".join(words[name].format(getattr(conditions, name)) for name in model.variables) or "any conditions"


def describe_limits(model: PodModel, conditions: Conditions) -> str:
    numbers, where = limit_numbers(model, conditions), describe_conditions(model, conditions)
    if bracket := bracket_of(model, conditions):
        low, high = numbers["Q50_LOW"], numbers["Q50_HIGH"]
        likely = f" By profile likelihood, Q50 lies from {low:.3g} to {high:.3g} kg/h (95 %)." * bool(model.region)
        return (
            f"The releases are perfectly separated between {bracket[0]:.2f} and {bracket[1]:.2f} kg/h ({where}), so no "
            f"curve can be fitted.{likely.replace('nan', 'any rate')} Releases near that range would settle it."
        )
    if not model.explains:
        return (
            "The fit explains nothing: detection does not rise with the rate by more than chance would give, so there "
            "are no limits. Check the fields, or add releases over a wider range of rates."
        )
    return f"{', '.join(f'{name} {numbers[name]:.4g}' for name in LIMITS)} kg/h at {where} ({model.name})."
