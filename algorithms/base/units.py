"""Units of column enhancement. Inside Plumeworks every raster is in ppm·m."""

from __future__ import annotations

import math
import re
from typing import Any

from .errors import InputError
from .unit_grammar import Unit, read_unit, words_of

__all__ = [
    "GASES",
    "GAS_LABELS",
    "KG_M2_PER_PPM_M",
    "MOLAR_MASS_KG",
    "MOL_M2_PER_PPM_M",
    "SECONDS_PER_HOUR",
    "UNITS",
    "UNIT_LABELS",
    "column_unit",
    "convert",
    "gas_named",
    "mol_m2_per_ppb",
    "noise_mol_m2",
    "parse_unit",
    "standard_mol_m2_per_ppm_m",
    "standard_pressure_share",
]

SECONDS_PER_HOUR = 3600.0
MOLAR_MASS_KG = {"ch4": 0.01604, "co2": 0.04401}
GASES = tuple(MOLAR_MASS_KG)
GAS_LABELS = {"ch4": "Methane", "co2": "Carbon dioxide"}

# 22.4 L/mol and an 8 km column: Sánchez-García et al. 2022, section 2.3.
MOL_M2_PER_PPM_M = 1e-6 / 0.0224
KG_M2_PER_PPM_M = MOL_M2_PER_PPM_M * MOLAR_MASS_KG["ch4"]
_PPM_M_PER_PPB = 8.0

UNIT_LABELS = {"ppm_m": "ppm·m", "ppb": "ppb", "mol_m2": "mol/m²", "mmol_m2": "mmol/m²", "kg_m2": "kg/m²"}
UNITS = tuple(UNIT_LABELS)

_GAS_NAMES = {
    "ch4": r"[xd]?ch ?4(enh|plm|er)?|m[eé]than?e?|metano|natural gas",
    "co2": r"[xd]?co ?2(enh|plm)?|carbon ?dioxide|kohlen(stoff)?dioxid|di[oó]x[iy]d[eo] de carbon[eo]",
    "other": r"n2o|no2|nox|so2|nh3|c2h6|h2s|ethane|ammonia|nitrous oxide|nitrogen dioxide|carbon monoxide",
}

_GAS_CONSTANT = 8.314462618
_GRAVITY = 9.80665
_AIR_MOLAR_MASS_KG = 0.0289644


def column_unit(unit: Unit | None) -> tuple[str, float] | None:
    """One of `UNITS`, and the factor that leads to it. A bare ppm is none: it is too often a slip for ppm·m."""
    if unit is None or (unit.base == "ppb" and unit.factor >= 1000):
        return None
    if unit.base == "mol_m2" and math.isclose(unit.factor, 1e-3):
        return "mmol_m2", 1.0
    return unit.base, 1.0 if math.isclose(unit.factor, 1) else unit.factor


def parse_unit(text: str) -> str | None:
    """Return the one of `UNITS` that `text` spells, such as "ppm m" or "mol m-2", or None."""
    name, factor = column_unit(read_unit(text, "column")) or (None, 1)
    return name if factor == 1 else None


def gas_named(text: str | None) -> str | None:
    """ch4, co2, or other for another gas; None where the text names none, or several."""
    words = " ".join(words_of(text or "")).lower()
    named = [gas for gas, names in _GAS_NAMES.items() if re.search(rf"\b({names})\b", words)]
    return named[0] if len(named) == 1 else None


def convert(value: float, unit: str, to: str = "ppm_m", gas: str = "ch4") -> float:
    """Convert a column enhancement between two of `UNITS`."""
    mol_m2 = {
        "ppm_m": MOL_M2_PER_PPM_M,
        "ppb": MOL_M2_PER_PPM_M * _PPM_M_PER_PPB,
        "mol_m2": 1.0,
        "mmol_m2": 1e-3,
        "kg_m2": 1 / MOLAR_MASS_KG[gas],
    }
    for name in (unit, to):
        if name not in mol_m2:
            raise InputError(f"Unknown unit '{name}'. Use one of: {', '.join(UNITS)}.")
    return value * (mol_m2[unit] / mol_m2[to])


def noise_mol_m2(noise: Any, unit: str, typical: float) -> Any:
    """Convert a noise, whose `typical` value must be one that an instrument could have."""
    if typical > 0 and not 0.5 <= convert(typical, unit) <= 50_000:
        raise InputError(
            f"A noise of {typical:g} {UNIT_LABELS[unit]} is implausible; GHGSat's is 0.007 mol/m², which is "
            "160 ppm·m or 20 ppb. Set NOISE_UNITS to the right unit."
        )
    return noise * convert(1.0, unit, "mol_m2")


def standard_pressure_share(elevation_m: float) -> float:
    """The U.S. Standard Atmosphere's pressure at a height, over that at sea level."""
    return (1 - 0.0065 * elevation_m / 288.15) ** 5.25588


def standard_mol_m2_per_ppm_m(elevation_m: float) -> float:
    """One ppm·m at the pressure and temperature of the U.S. Standard Atmosphere at that height."""
    temperature_k = 288.15 - 0.0065 * elevation_m
    pressure_pa = 101325.0 * standard_pressure_share(elevation_m)
    return 1e-6 * pressure_pa / (_GAS_CONSTANT * temperature_k)


def mol_m2_per_ppb(surface_pressure_pa: float) -> float:
    """One ppb of the whole air column above a surface."""
    return 1e-9 * surface_pressure_pa / (_GRAVITY * _AIR_MOLAR_MASS_KG)
