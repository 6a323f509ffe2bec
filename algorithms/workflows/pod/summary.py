"""A model's detection limits as named numbers, and in words."""

from __future__ import annotations

import math

from ...science.pod.curve import detection_limit, limit_interval
from ...science.pod.models import LIMITS, Conditions, PodModel

__all__ = ["describe_conditions", "describe_limits", "limit_numbers"]


def limit_numbers(model: PodModel, conditions: Conditions) -> dict[str, float]:
    """Q10, Q50 and Q90, each with _LOW, _HIGH and _SD. NaN for what the model cannot give."""
    numbers = {}
    for name, pod in LIMITS.items():
        # A bracket says where the curve passes one half, and nothing of how steeply.
        interval = limit_interval(model, pod, conditions) if name == "Q50" or not model.bracket else None
        numbers[name] = math.nan if model.bracket else float(detection_limit(model, pod, conditions))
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
    if model.bracket:
        return (
            "The releases are perfectly separated: all below one level were missed and all above it detected, so "
            f"no curve can be fitted. The detection limit lies between {numbers['Q50_LOW']:.2f} and "
            f"{numbers['Q50_HIGH']:.2f} kg/h ({where}). Releases in that range would settle it."
        )
    return f"{', '.join(f'{name} {numbers[name]:.4g}' for name in LIMITS)} kg/h at {where} ({model.name})."
