"""The parameters and outputs that the PoD algorithms share."""

from __future__ import annotations

from typing import Any

from ...algorithms.base.units import UNIT_LABELS
from ...algorithms.science.pod.models import LIMITS, LINKS, MAX_BOOTSTRAP, PREDICTORS, PRESET_LABELS
from . import parameters as p

_PARTS = {"": "(kg/h)", "_SD": "1σ", "_LOW": "lower bound", "_HIGH": "upper bound"}
LIMIT_OUTPUTS = {name + part: f"{name} {label}" for name in LIMITS for part, label in _PARTS.items()}
FIT_OUTPUTS = LIMIT_OUTPUTS | {
    "SEPARATED": "1 if perfectly separated",
    "BRACKET_LOW": "Then, the highest rate missed",
    "BRACKET_HIGH": "Then, the lowest rate detected",
    "P_VALUE": "That chance explains as much",
}


def model(prefix: str = "", label: str = "PoD") -> list[Any]:
    return [
        p.file(f"{prefix}MODEL", f"{label} model", "A file from fitpod or simulatepod."),
        p.choice(f"{prefix}PRESET", f"{label} preset", "A published model, if no file is given.", PRESET_LABELS, None),
    ]


def wind() -> Any:
    return p.number("WIND_SPEED", "Wind speed (m/s)", "At 10 m.", high=60)


def noise(name: str = "NOISE", label: str = "Noise") -> Any:
    return p.number(name, label, "1σ of one pixel, in NOISE_UNITS.")


def noise_units() -> Any:
    help = "Empty: as the noise field says, such as noise_ppb; else mol_m2."
    return p.choice("NOISE_UNITS", "Unit of the noise", help, UNIT_LABELS, None)


def resolution(name: str = "RESOLUTION", label: str = "Resolution (m)") -> Any:
    return p.number(name, label, "The pixel size; for GHGSat's models, the point spread function's σ.", high=1e5)


def condition_fields() -> list[Any]:
    return [
        p.field("WIND_FIELD", "Wind speed field", "In m/s, or the unit that it states."),
        p.units("WIND_UNITS", "the wind field", "m/s"),
        p.field("NOISE_FIELD", "Noise field", "1σ of one pixel, in NOISE_UNITS."),
        p.field("RESOLUTION_FIELD", "Resolution field", "In m."),
    ]


def releases() -> list[Any]:
    outcomes = "yes/no, TRUE/FALSE, 1/0, TP/FN, or the estimate if any."
    return [
        *p.table("Releases", "One row an overpass."),
        p.field("RATE_FIELD", "Metered rate field", "In kg/h, or the unit that it states.", optional=False),
        p.units("RATE_UNITS", "the metered rate", "kg/h"),
        p.field("DETECTED_FIELD", "Outcome field", outcomes, optional=False),
        *condition_fields(),
        noise_units(),
    ]


def bootstrap() -> Any:
    return p.number("BOOTSTRAP", "Bootstrap resamples", "0 gives no intervals.", 1000, 0, MAX_BOOTSTRAP, True, True)


def fitting() -> list[Any]:
    offsets = "linear, quadrature and rice add a wind offset, and without a wind are heuristic."
    return [
        p.choice("PREDICTOR", "Predictor", offsets, PREDICTORS, "linear"),
        p.choice("LINK", "Link", "observability always has the logistic link.", LINKS, "lognormal"),
        bootstrap(),
    ]


def model_output() -> Any:
    return p.file_output("OUTPUT", "PoD model", "For evaluatepod, mappod, distribution and the dock.", "json")
