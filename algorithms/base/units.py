"""Units of column enhancement. Inside Plumeworks every raster is in ppm·m."""

from __future__ import annotations

import re
from typing import Any

from .errors import InputError

__all__ = [
    "GASES",
    "KG_M2_PER_PPM_M",
    "MOLAR_MASS_KG",
    "MOL_M2_PER_PPM_M",
    "SECONDS_PER_HOUR",
    "UNITS",
    "UNIT_LABELS",
    "convert",
    "mol_m2_per_ppb",
    "noise_mol_m2",
    "parse_unit",
    "standard_mol_m2_per_ppm_m",
    "standard_pressure_share",
]

SECONDS_PER_HOUR = 3600.0
MOLAR_MASS_KG = {"ch4": 0.01604, "co2": 0.04401}
GASES = tuple(MOLAR_MASS_KG)

# 22.4 L/mol and an 8 km column: Sánchez-García et al. 2022, section 2.3.
MOL_M2_PER_PPM_M = 1e-6 / 0.0224
KG_M2_PER_PPM_M = MOL_M2_PER_PPM_M * MOLAR_MASS_KG["ch4"]
_PPM_M_PER_PPB = 8.0

UNIT_LABELS = {"ppm_m": "ppm·m", "ppb": "ppb", "mol_m2": "mol/m²", "mmol_m2": "mmol/m²", "kg_m2": "kg/m²"}
UNITS = tuple(UNIT_LABELS)

_SPELLINGS = {
    "ppm_m": r"(ppmv?|partspermillion)x?(m|meters?|metres?)",
    "ppb": r"ppbv?|partsperbillion|nmol(/|per)mol|nmolmol-1|1e-0?9",
    "mol_m2": r"mol(es?)?((/|per)?m2|m-2)",
    "mmol_m2": r"mmol((/|per)?m2|m-2)",
    "kg_m2": r"kg((/|per)?m2|m-2)",
}

_GAS_CONSTANT = 8.314462618
_GRAVITY = 9.80665
_AIR_MOLAR_MASS_KG = 0.0289644


def parse_unit(text: str) -> str | None:
    """Return the unit that `text` spells, such as "ppm m" or "mol m-2", or None."""
    plain = text.lower().translate(str.maketrans("²⁻−×", "2--x"))
    plain = re.sub(r"[\s_*^·⋅.()\[\]{}]|ch4|co2|-(?!\d)", "", plain)
    return next((unit for unit, spelling in _SPELLINGS.items() if re.fullmatch(spelling, plain)), None)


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
