"""The recipes, one row each: mask, plume length, effective wind, unit and uncertainty."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .sensors import SENSORS

__all__ = [
    "COMPARED",
    "MASKS",
    "METHODS",
    "METHOD_LABELS",
    "Calibration",
    "Mask",
    "Method",
    "choose_method",
    "suggested_method",
]


@dataclass(frozen=True)
class Mask:
    """A module of `science.masking`, and the published values of the settings that it reads."""

    module: str
    defaults: dict[str, float]
    co2_threshold: float | None = None
    min_radius_px: int = 24  # a published radius would not hold a plume in coarse pixels
    window_px: int = 0  # the least reach of the window, which the background is measured in


_WEDGES = {
    "radius": 2500,
    "threshold": 2,
    "min_cluster": 3,
    "dilation": 0,
    "search_distance": 8,
    "wedges": 72,
    "low_probability": 0.3,
    "high_probability": 0.7,
}

MASKS = {
    "carbonmapper": Mask("carbon_mapper", _WEDGES, co2_threshold=1),
    "carbonmapper_aviris": Mask(
        "carbon_mapper", {**_WEDGES, "min_cluster": 5, "dilation": 1, "search_distance": 16}, co2_threshold=1
    ),
    "ghgsat": Mask(
        "ghgsat",
        {"radius": 2500, "threshold": 1, "smoothing": 1, "dilation": 1, "search_distance": 8},
        min_radius_px=100,
    ),
    "footprint": Mask(
        "ghgsat",
        {"radius": 1000, "threshold": 1, "smoothing": 1, "dilation": 1, "search_distance": 8},
        min_radius_px=16,
        window_px=100,
    ),
    "worldview3": Mask(
        "worldview3",
        {
            "radius": 2500,
            "threshold": 1.645,
            "min_cluster": 3,
            "dilation": 1,
            "search_distance": 16,
            "min_feature": 30,
            "min_eccentricity": 0,
            "max_eccentricity": 0.9995,
        },
        min_radius_px=100,
    ),
}


@dataclass(frozen=True)
class Calibration:
    """U_eff = slope · U10 + intercept, with the 1σ errors of the line."""

    slope: float
    intercept_m_s: float
    slope_sd: float = 0.0
    intercept_sd_m_s: float = 0.0
    scatter_m_s: float = 0.0  # of single releases about the line
    relative_scatter: float | None = None  # that as a share of the rate, which holds in any wind

    def effective_wind(self, wind_m_s: float) -> float:
        return self.slope * wind_m_s + self.intercept_m_s


@dataclass(frozen=True)
class Method:
    label: str
    mask: str
    calibration: Calibration
    short_calibration: Calibration | None = None  # for plumes up to `short_length_m`
    short_length_m: float = math.inf
    chord: bool = False  # L is the longest chord, not √area
    standard_atmosphere: bool = False
    background: bool = False  # calibrated with the background correction on
    monte_carlo: bool = False
    balance: bool = False  # our mass balance: L is the footprint's range, and the wind follows from it
    # Relative 1σ from turbulence and the recipe's bias, set on large-eddy simulations: see docs/accuracy.md.
    method_error: float = 0.28
    short_method_error: float = 0.0

    def calibration_for(self, length_m: float) -> Calibration:
        if self.short_calibration and length_m <= self.short_length_m:
            return self.short_calibration
        return self.calibration


_PLAIN_WIND = Calibration(1.0, 0.0)

# The sources are in docs/methods.md.
METHODS = {
    "carbonmapper": Method(
        "Carbon Mapper", "carbonmapper", _PLAIN_WIND, chord=True, standard_atmosphere=True, method_error=0.54
    ),
    "carbonmapper_aviris": Method(
        "Carbon Mapper, AVIRIS",
        "carbonmapper_aviris",
        _PLAIN_WIND,
        chord=True,
        standard_atmosphere=True,
        method_error=0.54,
    ),
    "ghgsat": Method("GHGSat", "ghgsat", Calibration(0.34, 0.42)),
    "ghgsat_corrected": Method("GHGSat, corrected", "ghgsat", Calibration(0.41, 0.60), background=True),
    "worldview3": Method(
        "WorldView-3",
        "worldview3",
        Calibration(0.34, 0.44, 0.01, 0.01),
        short_calibration=Calibration(0.12, 0.38, 0.01, 0.01),
        short_length_m=200,
        monte_carlo=True,
        short_method_error=2.0,
    ),
    "sentinel2": Method("Sentinel-2, Landsat", "ghgsat", Calibration(0.33, 0.45)),
    "prisma": Method("PRISMA, EnMAP", "ghgsat", Calibration(0.34, 0.44)),
    "massbalance": Method("Mass balance", "footprint", _PLAIN_WIND, balance=True),
}
METHOD_LABELS = {name: method.label for name, method in METHODS.items()}

# The three papers' methods and ours, and the plume field that holds each one's rate.
COMPARED = {"carbonmapper": "cm_kg_h", "ghgsat": "ghgsat_kg_h", "worldview3": "wv3_kg_h", "massbalance": "balance_kg_h"}


def choose_method(choice: str, sensor: str | None, gas: str = "ch4") -> str:
    """Resolve `auto`: the sensor's own method, else GHGSat's, or Carbon Mapper's for CO2."""
    if choice != "auto":
        return choice
    if sensor in SENSORS:
        return SENSORS[sensor].method
    return "carbonmapper" if gas == "co2" else "ghgsat"


def suggested_method(sensor: str | None) -> str:
    """What the dock starts with: another instrument's calibration is worse than none."""
    return "auto" if sensor in SENSORS and SENSORS[sensor].calibrated else "massbalance"
