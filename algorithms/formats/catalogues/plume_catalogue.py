"""A plume catalogue from a table: ours, Carbon Mapper's, Kairos's or a user's own."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base.account import Account
from ...base.errors import InputError
from ...base.table import Screen, Table
from ...base.units import gas_named
from ...science.pod.curve import probability
from ...science.pod.distribution import Catalogue
from ...science.pod.models import Conditions, PodModel
from ..tables import quantities
from ..tables.columns import resolve
from ..tables.measures import measured, rate_column
from ..tables.releases import ConditionColumns, read_conditions
from ..tables.totals import total_rows
from ..tables.wind_columns import find_winds

__all__ = ["RATE_COLUMNS", "CatalogueColumns", "Counting", "read_catalogue"]

_PER_WIND = "wind_independent_emission_rate_kghmps"
RATE_COLUMNS = ("rate_kg_h", "emission_auto", "emission", _PER_WIND)
_NO_LOOKS = (
    "The persistence is unknown, since the catalogue has no non-detections, so the total is an upper bound. Give "
    "OVERPASSES_FIELD, or COVERAGE."
)
_REPEATS = (
    "Some sources have several plumes. If the region was surveyed more than once, the total counts it that often. Give "
    "COVERAGE, or PERSISTENCE."
)


@dataclass(frozen=True)
class CatalogueColumns:
    """Those left empty are found by their usual names."""

    rate: str | None = None
    per_wind: bool = False
    source: str | None = None
    persistence: bool = False
    overpasses: str | None = None
    conditions: ConditionColumns = ConditionColumns()
    coverage: str | float = 1.0  # a column, or one number


@dataclass(frozen=True)
class Counting:
    words: str
    doubt: str | None
    conditions: Conditions  # of the plumes that were kept


def _is(table: Table, column: str, value: str) -> np.ndarray:
    texts = table.texts(column) if table.find(column) else [None] * len(table)
    return np.array([(text or "").lower() == value for text in texts])


def _drop_other_gases(table: Table, screen: Screen) -> None:
    if column := resolve(table, quantities.GAS):
        table.account.say(f"gas from {column}")
        gases = {text: gas_named(text) for text in set(table.texts(column))}
        for gas, words in (("co2", "CO2"), ("other", "not methane")):
            screen.drop(np.array([gases[text] == gas for text in table.texts(column)]), f"the gas is {words}")


def _sources(table: Table, column: str | None) -> np.ndarray:
    """A number for each row; a row without a source is its own."""
    names = table.labels(column) if column else [None] * len(table)
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(name or row, len(numbers)) for row, name in enumerate(names)])


def _persistence(
    table: Table, overpasses: str | None, source: np.ndarray, looked: np.ndarray, screen: Screen
) -> np.ndarray:
    """Weights that turn a source's plumes into its mean rate times N_emitting / N_observed."""
    emitting = np.bincount(source, looked & ~_is(table, "status", "no_plume") & ~_is(table, "review", "rejected"))[
        source
    ]
    observed = np.bincount(source, looked)[source]
    if overpasses:
        observed = table.numbers(overpasses)
        screen.need_positive(observed, overpasses)
    with np.errstate(all="ignore"):
        return np.minimum(emitting / observed, 1) / np.bincount(source, screen.keep)[source]


def _weights(
    table: Table, columns: CatalogueColumns, source: np.ndarray, looked: np.ndarray, screen: Screen
) -> tuple[np.ndarray, str, str | None]:
    """How much each plume counts, that in words, and any doubt about it."""
    if isinstance(columns.coverage, str):
        screen.need_positive(coverage := table.numbers(columns.coverage), columns.coverage)
        words = f"each divided by its {columns.coverage}"
    else:
        coverage = np.full(len(table), columns.coverage)
        words = f"divided by a coverage of {columns.coverage:g}" if columns.coverage != 1 else "each counted in full"
    coverage = np.where(coverage > 0, coverage, np.nan)
    blanks = looked & (_is(table, "status", "no_plume") | _is(table, "review", "rejected"))
    knows_looks, repeated = bool(columns.overpasses or blanks.any()), bool((coverage[screen.keep] > 1).any())
    if columns.persistence and (knows_looks or not repeated):
        # A source's own looks already allow for repeats, so only a part of the region left out remains.
        weights = _persistence(table, columns.overpasses, source, looked, screen) / np.minimum(coverage, 1)
        if knows_looks:
            return weights, "weighted by persistence", None
        return weights, "with each source once, at its mean rate while emitting", _NO_LOOKS
    again = np.unique(source[screen.keep]).size < screen.keep.sum() and columns.coverage == 1
    return 1 / coverage, words, _REPEATS if again else None


def read_catalogue(
    table: Table,
    columns: CatalogueColumns,
    screen: Screen,
    model: PodModel | None = None,
    other: tuple[PodModel, Conditions] | None = None,
) -> tuple[Catalogue, Counting]:
    """Return the catalogue, and how it was counted. `other` is another instrument."""
    named = columns.rate or rate_column(table, quantities.RATE)
    rate = table.require(named) if named else table.require(*RATE_COLUMNS)
    rates, per_wind = measured(table, rate, "rate", "rate"), columns.per_wind or rate == _PER_WIND
    screen.drop(total_rows(table), "a sum or mean of the others")
    _drop_other_gases(table, screen)
    screen.drop(_is(table, "status", "failed"), "the analysis failed")
    screen.drop(
        _is(table, "status", "no_plume") & ~(_is(table, "flags", "") | _is(table, "flags", "assumed")),
        "the scene could not see the site",
    )
    looked = screen.keep.copy()
    screen.drop(_is(table, "review", "rejected"), "rejected in review")
    screen.need_positive(rates, rate)

    given, variables = columns.conditions, model.variables if model else ()
    windy = per_wind or "wind_m_s" in variables or (other and "wind_m_s" in other[0].variables)
    usual_columns = {
        "wind": (windy, lambda: winds.column if (winds := find_winds(table, None)) else None),
        "noise": ("noise_mol_m2" in variables, lambda: table.find("noise_ppm_m")),
        "resolution": ("resolution_m" in variables, lambda: table.find("pixel_m", "gsd")),
    }
    chosen = {
        name: (getattr(given, name) or usual()) if needed else None for name, (needed, usual) in usual_columns.items()
    }
    conditions = read_conditions(table, replace(given, **chosen), screen, model.noise_measure if model else "sigma")
    if per_wind:
        if conditions.wind_m_s is None:
            raise InputError(f"{rate} is a rate per m/s, which needs the wind. Give WIND_FIELD.")
        rates = rates * conditions.wind_m_s
    if conditions.wind_m_s is not None:
        screen.drop(conditions.wind_m_s == 0, "the wind is zero")

    source_column = columns.source or resolve(
        table if columns.persistence else replace(table, account=Account()), quantities.SITE
    )
    table.account.say(*[f"source from {source_column}"] * bool(source_column))
    if columns.persistence and not source_column:
        raise InputError("Persistence weighting needs to know each plume's source. Give SOURCE_FIELD.")
    source = _sources(table, source_column)
    weight, counted, doubt = _weights(table, columns, source, looked, screen)
    if (keep := screen.keep).sum() < 2:
        raise InputError(f"There are too few plumes with a rate in {table.name}. {screen.summary}")
    own = conditions.apply(lambda values: values[keep])
    catalogue = Catalogue(
        rates[keep],
        np.unique(source[keep], return_inverse=True)[1],
        weight[keep],
        probability(model, rates[keep], own) if model else None,
        probability(other[0], rates[keep], replace(other[1], wind_m_s=own.wind_m_s)) if other else None,
    )
    taken = f"{rate} × {chosen['wind']}" if per_wind else rate
    return catalogue, Counting(f"{counted}, with rates from {taken}", doubt, own)
