"""Releases, and the conditions of any rows, from a user's table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.errors import InputError
from ...base.table import Screen, Table
from ...base.units import UNIT_LABELS, column_unit, noise_mol_m2
from ...science.pod.fit import Releases
from ...science.pod.models import Conditions
from ...science.pod.scene_noise import OF_SIGMA
from .measures import measured, stated_unit
from .time_columns import row_seconds
from .wind_columns import find_winds

__all__ = ["ConditionColumns", "ReleaseTable", "read_conditions", "read_releases"]


@dataclass(frozen=True)
class ConditionColumns:
    """Each variable is a column's name, one number for all rows, or None."""

    wind: str | float | None = None
    noise: str | float | None = None
    resolution: str | float | None = None
    noise_unit: str | None = None  # None: as the column's name ends, else mol/m²


def _noise(table: Table, column: str, given: str | None) -> tuple[np.ndarray, str]:
    """The values, and the one of `UNITS` that they are in."""
    stated = None if given else stated_unit(table, column, "column")
    unit, factor = column_unit(stated) or (given or "mol_m2", 1.0)
    if stated and not column_unit(stated):
        raise InputError(f"{table.name} gives {column} in {stated.text}, which may mean ppm·m. Set NOISE_UNITS.")
    table.account.say(f"noise from {column}, in {stated.text if stated else UNIT_LABELS[unit]}")
    return table.numbers(column) * factor, unit


def _condition(table: Table, label: str, column: str) -> np.ndarray:
    if label == "resolution":
        return measured(table, column, "length", label)
    return winds.speed if (winds := find_winds(table, column)) else np.full(len(table), np.nan)


def read_conditions(table: Table, columns: ConditionColumns, screen: Screen, measure: str = "sigma") -> Conditions:
    """Arrays for all rows. Those with an unusable value are dropped from `screen`.

    Our own column of the noise holds σ, and is brought to a model's `measure`. Any other is taken as it is.
    """
    arrays, unit = [], columns.noise_unit or "mol_m2"
    for label, column in (("wind", columns.wind), ("noise", columns.noise), ("resolution", columns.resolution)):
        values = None
        if isinstance(column, str) and label == "noise":
            values, unit = _noise(table, column, columns.noise_unit)
            if column == "noise_ppm_m" and measure != "sigma":
                values = values * OF_SIGMA[measure]
                table.account.say(f"times {OF_SIGMA[measure]}, for this model's measure of it")
        elif column is not None:
            values = _condition(table, label, column) if isinstance(column, str) else np.full(len(table), float(column))
        if values is not None:
            screen.drop(np.isnan(values), f"the {label} is empty or not a number")
            screen.drop(values < 0 if label == "wind" else values <= 0, f"the {label} is out of range")
        arrays.append(values)
    wind, noise, resolution = arrays
    if noise is not None and screen.keep.any():
        noise = noise_mol_m2(noise, unit, float(np.median(noise[screen.keep])))
    return Conditions(wind, noise, resolution)


@dataclass(frozen=True, eq=False)
class ReleaseTable:
    releases: Releases
    seconds: np.ndarray | None
    controls: int  # rows with a rate of zero
    false_positives: int


def read_releases(
    table: Table,
    rate: str,
    detected: str,
    columns: ConditionColumns,
    time: str | None,
    screen: Screen,
    measure: str = "sigma",
) -> ReleaseTable:
    rates, outcomes = measured(table, rate, "rate", "metered rate"), table.outcomes(detected)
    screen.drop(np.isnan(rates), f"{rate} is empty or not a number")
    screen.drop(rates < 0, f"{rate} is negative")
    screen.drop(np.isnan(outcomes), f"{detected} is not a yes or a no")
    controls = screen.keep & (rates == 0)
    screen.drop(controls, "zero rate, counted as controls")
    releases = Releases(rates, outcomes == 1, read_conditions(table, columns, screen, measure)).select(screen.keep)
    seconds = row_seconds(table, time, None)[screen.keep] if time else None
    return ReleaseTable(releases, seconds, int(controls.sum()), int(outcomes[controls].sum()))
