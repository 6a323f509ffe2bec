"""A PoD model's parameters, and the published ones."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Callable

__all__ = [
    "LIMITS",
    "LINKS",
    "MAX_BOOTSTRAP",
    "OFFSET_PREDICTORS",
    "PREDICTORS",
    "PRESETS",
    "PRESET_LABELS",
    "VARIABLES",
    "Conditions",
    "PodModel",
]

LIMITS = {"Q10": 0.1, "Q50": 0.5, "Q90": 0.9}
MAX_BOOTSTRAP = 20_000
OFFSET_PREDICTORS = ("linear", "quadrature", "rice")
PREDICTORS = {
    "heuristic": "No wind offset",
    "linear": "Wind plus an offset",
    "quadrature": "Wind and offset in quadrature",
    "rice": "Rice mean of wind and offset",
    "observability": "MethaneAIR's observability",
}
LINKS = {"lognormal": "Log-normal", "loglogistic": "Log-logistic"}
VARIABLES = ("wind_m_s", "noise_mol_m2", "resolution_m")


@dataclass(frozen=True)
class Conditions:
    """The variables beside the rate. Each is a number, an array, or None where unknown."""

    wind_m_s: Any = None
    noise_mol_m2: Any = None
    resolution_m: Any = None

    def apply(self, function: Callable[[Any], Any]) -> Conditions:
        """To each variable that is known."""
        return Conditions(*(None if value is None else function(value) for value in vars(self).values()))


@dataclass(frozen=True)
class PodModel:
    """PoD = link((ln Z − mu) / sigma), with Z = q / (u·n·a) over the model's variables and q in mol/s.

    MethaneAIR's logistic(intercept + slope·ln Z) is the log-logistic link with sigma = 1 / slope.
    """

    name: str
    predictor: str
    link: str
    mu: float
    sigma: float
    u0_m_s: float = 0.0
    variables: tuple[str, ...] = VARIABLES
    reference: Conditions = Conditions()
    noise_measure: str = "sigma"  # or "lowest_decile": the σ of the pixels under the 10th percentile
    # Perfectly separated releases fix no curve, only that it rises between these two values of ln Z.
    bracket: tuple[float, float] | None = None
    bootstrap: tuple[tuple[float, float, float], ...] = ()  # mu, sigma and u0 of each resample
    region: tuple[tuple[float, float, float], ...] = ()  # and of the rim of their 95 % likelihood region
    explains: bool = True  # False where the releases show no rise with the rate beyond chance
    ranges: tuple[tuple[str, float, float], ...] = ()  # the lowest and highest of what it was fitted to
    owner: str | None = None  # of a published one


# The papers print few ranges. These are ours: three times either way from GHGSat's median wind and noise, and about
# twice from each instrument's pixel.
_GHGSAT_RANGES = (("wind_m_s", 1, 9), ("noise_mol_m2", 0.007 / 3, 0.021), ("resolution_m", 13.5, 54))
_PIXELS_M = {"MethaneAIR": (5, 20), "Insight M": (0.5, 6)}


def _ghgsat(predictor: str, link: str, mu: float, sigma: float, u0_m_s: float = 0.0) -> PodModel:
    name = f"ghgsat_{predictor}_{link}"
    return PodModel(
        name,
        predictor,
        link,
        mu,
        sigma,
        u0_m_s,
        reference=Conditions(3.0, 0.007, 27.0),
        ranges=_GHGSAT_RANGES,
        owner="GHGSat",
    )


def _observability(name: str, intercept: float, slope: float, owner: str) -> PodModel:
    model = PodModel(name, "observability", "loglogistic", -intercept / slope, 1 / slope, noise_measure="lowest_decile")
    return replace(model, owner=owner, ranges=(("wind_m_s", 1, 15), ("resolution_m", *_PIXELS_M[owner])))


_PUBLISHED = [
    # Ramier et al. 2026, Table 4.
    _ghgsat("heuristic", "lognormal", 1.061, 0.373),
    _ghgsat("heuristic", "loglogistic", 1.060, 0.214),
    _ghgsat("linear", "lognormal", 0.540, 0.267, 2.289),
    _ghgsat("linear", "loglogistic", 0.551, 0.155, 2.197),
    _ghgsat("quadrature", "lognormal", 0.819, 0.275, 2.499),
    _ghgsat("quadrature", "loglogistic", 0.826, 0.160, 2.423),
    _ghgsat("rice", "lognormal", 0.851, 0.278, 2.003),
    _ghgsat("rice", "loglogistic", 0.858, 0.162, 1.948),
    # Manninen et al. 2026, Table A1.
    _observability("methaneair_wavelet", -2.26, 3.44, "MethaneAIR"),
    _observability("methaneair_divergence", -1.62, 1.52, "MethaneAIR"),
    _observability("insightm", 1.18, 9.9, "Insight M"),
]
PRESETS = {"ghgsat": replace(_PUBLISHED[2], name="ghgsat")} | {model.name: model for model in _PUBLISHED}
PRESET_LABELS = {
    "ghgsat": "GHGSat's own, as its paper recommends",
    **{m.name: f"GHGSat's: {PREDICTORS[m.predictor]}, {LINKS[m.link]}" for m in _PUBLISHED if "ghgsat" in m.name},
    "methaneair_wavelet": "MethaneAIR's, by wavelets",
    "methaneair_divergence": "MethaneAIR's, by the divergence integral",
    "insightm": "Insight M's",
}
