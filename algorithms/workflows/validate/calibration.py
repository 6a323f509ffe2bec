"""A wind calibration from a table of releases."""

from __future__ import annotations

import numpy as np

from ...base.errors import InputError
from ...base.methods import METHODS
from ...base.table import Screen, Table
from ...base.units import SECONDS_PER_HOUR
from ...formats.stored.calibration import StoredCalibration
from ...formats.tables import quantities
from ...formats.tables.columns import resolve
from ...formats.tables.measures import measured
from ...formats.tables.wind_columns import find_winds
from ...science.validation.calibration import WindFit, fit_effective_wind

__all__ = ["calibrate"]


_MIN_RELEASES = 5


def _only(values: set, what: str) -> object:
    if len(values) > 1:
        raise InputError(f"The rows differ in their {what}, and a calibration holds for one. Set a FILTER.")
    return values.pop()


def calibrate(
    table: Table, rate: str, ime: str | None, length: str | None, wind: str | None, method: str | None, screen: Screen
) -> tuple[WindFit, StoredCalibration]:
    """A plume layer also tells the method and the background step that the calibration belongs to."""
    ime = ime or resolve(table, quantities.IME) or table.require("ime_kg")
    length = length or resolve(table, quantities.LENGTH) or table.require("length_m")
    if (found := find_winds(table, wind)) is None:
        raise InputError(f"{table.name} has no field 'wind_m_s'. Give WIND_FIELD.")
    wind, winds = found.column, found.speed
    rates, masses, lengths = columns = [
        measured(table, rate, "rate", "metered rate"),
        measured(table, ime, "mass", "IME"),
        measured(table, length, "length", "length"),
    ]
    for name, values in zip((rate, ime, length), columns):
        screen.need_positive(values, name)
    screen.drop(~(winds >= 0), f"{wind} is empty, negative or not a number")
    if (keep := screen.keep).sum() < _MIN_RELEASES:
        raise InputError(f"There are too few rows: {_MIN_RELEASES} releases are needed. {screen.summary}")
    used, corrected = table.select(keep), None
    if not method and used.find("method"):
        method = str(_only(set(used.texts("method")), "method"))
    if used.find("background_ppm_m"):
        corrected = bool(_only(set(np.isfinite(used.numbers("background_ppm_m"))), "background correction"))
    fit = fit_effective_wind(winds[keep], rates[keep] / SECONDS_PER_HOUR * lengths[keep] / masses[keep])
    return fit, StoredCalibration(fit.line, method if method in METHODS else None, corrected)
