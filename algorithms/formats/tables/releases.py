"""Releases, and the conditions of any rows, from a user's table."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import timezone

import numpy as np

from ...base.table import Screen, Table
from ...base.units import noise_mol_m2, parse_unit
from ...science.pod.fit import Releases
from ...science.pod.models import Conditions
from .instrument_logs import row_seconds

__all__ = ["ConditionColumns", "ReleaseTable", "read_conditions", "read_releases"]


@dataclass(frozen=True)
class ConditionColumns:
    """Each variable is a column's name, one number for all rows, or None."""

    wind: str | float | None = None
    noise: str | float | None = None
    resolution: str | float | None = None
    noise_unit: str | None = None  # None: as the column's name ends, else mol/m²


def _unit_in(name: str) -> str | None:
    endings = (name[match.end() :] for match in re.finditer(r"[\s_(\[]", name))
    return next(filter(None, map(parse_unit, endings)), None)


def read_conditions(table: Table, columns: ConditionColumns, screen: Screen) -> Conditions:
    """Arrays for all rows. Those with an unusable value are dropped from `screen`."""
    arrays = []
    for label, column in (("wind", columns.wind), ("noise", columns.noise), ("resolution", columns.resolution)):
        values = None
        if column is not None:
            values = table.numbers(column) if isinstance(column, str) else np.full(len(table), float(column))
            screen.drop(np.isnan(values), f"the {label} is empty or not a number")
            screen.drop(values < 0 if label == "wind" else values <= 0, f"the {label} is out of range")
        arrays.append(values)
    wind, noise, resolution = arrays
    if noise is not None and screen.keep.any():
        unit = columns.noise_unit or _unit_in(str(columns.noise)) or "mol_m2"
        noise = noise_mol_m2(noise, unit, float(np.median(noise[screen.keep])))
    return Conditions(wind, noise, resolution)


@dataclass(frozen=True, eq=False)
class ReleaseTable:
    releases: Releases
    seconds: np.ndarray | None
    controls: int  # rows with a rate of zero
    false_positives: int


def read_releases(
    table: Table, rate: str, detected: str, columns: ConditionColumns, time: str | None, screen: Screen
) -> ReleaseTable:
    rates, outcomes = table.numbers(rate), table.outcomes(detected)
    screen.drop(np.isnan(rates), f"{rate} is empty or not a number")
    screen.drop(rates < 0, f"{rate} is negative")
    screen.drop(np.isnan(outcomes), f"{detected} is not a yes or a no")
    controls = screen.keep & (rates == 0)
    screen.drop(controls, "zero rate, counted as controls")
    releases = Releases(rates, outcomes == 1, read_conditions(table, columns, screen)).select(screen.keep)
    seconds = row_seconds(table, time, timezone.utc)[screen.keep] if time else None
    return ReleaseTable(releases, seconds, int(controls.sum()), int(outcomes[controls].sum()))
