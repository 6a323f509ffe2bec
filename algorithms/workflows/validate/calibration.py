"""A wind calibration from a table of releases."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.errors import InputError
from ...base.methods import METHODS, Method
from ...base.table import Screen, Table
from ...base.units import SECONDS_PER_HOUR
from ...formats.stored.calibration import StoredCalibration
from ...formats.tables import quantities
from ...formats.tables.columns import resolve
from ...formats.tables.measures import measured
from ...formats.tables.wind_columns import find_winds
from ...science.validation.calibration import WindFit, fit_effective_wind

__all__ = ["Correction", "calibrate"]


_MIN_RELEASES = 5


@dataclass(frozen=True, eq=False)
class Correction:
    """The releases' rates with or without the background correction, and with the published wind or our fit."""

    background: bool
    refitted: bool
    metered_kg_h: np.ndarray
    log_ratio: np.ndarray  # to base 10. A refitted wind leaves out the release itself

    def __str__(self) -> str:
        wind = "refitted" if self.refitted else "published"
        return f"{'Corrected' if self.background else 'Raw'} background, {wind} wind"


def _removed_kg(table: Table) -> np.ndarray | None:
    """What the background step took from each mass."""
    factors = ("background_ppm_m", "area_m2", "kg_m2_per_ppm_m")
    if not all(map(table.find, factors)):
        return None
    dual = (
        ['"dual_plume": true' in (text or "") for text in table.texts("settings")] if table.find("settings") else False
    )
    return np.prod([table.numbers(name) for name in factors], axis=0) * np.where(dual, 0.5, 1)


def _corrections(method: Method, releases: np.ndarray, masses: dict[bool, np.ndarray]) -> Iterator[Correction]:
    """Ramier et al. 2026, figure 7. GHGSat's corrected method goes back to its line from before that figure."""
    method = METHODS["ghgsat"] if method.background else method
    for corrected, ime_kg in masses.items():
        (rates, lengths, winds), ime_kg = releases[:, ime_kg > 0], ime_kg[ime_kg > 0]
        if np.unique(winds).size < _MIN_RELEASES - 2:
            continue
        fit = fit_effective_wind(winds, rates / SECONDS_PER_HOUR * lengths / ime_kg)
        published = [method.calibration_for(length).effective_wind(wind) for length, wind in zip(lengths, winds)]
        for refitted, ueff in enumerate((np.array(published), fit.held_out_ueff_m_s)):
            yield Correction(corrected, bool(refitted), rates, np.log10(np.maximum(ueff / fit.true_ueff_m_s, 0.01)))


def _only(values: set, what: str) -> object:
    if len(values) > 1:
        raise InputError(f"The rows differ in their {what}, and a calibration holds for one. Set a FILTER.")
    return values.pop()


def calibrate(
    table: Table, rate: str, ime: str | None, length: str | None, wind: str | None, method: str | None, screen: Screen
) -> tuple[WindFit, StoredCalibration, list[Correction]]:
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
    stored, by_step = (
        StoredCalibration(fit.line, method if method in METHODS else None, corrected),
        {bool(corrected): masses[keep]},
    )
    if corrected and (removed := _removed_kg(used)) is not None:
        by_step = {False: masses[keep] + removed} | by_step
    if stored.method is None or METHODS[stored.method].balance:
        return fit, stored, []
    return fit, stored, list(_corrections(METHODS[stored.method], np.array([rates, lengths, winds])[:, keep], by_step))
