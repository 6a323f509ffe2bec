"""A table's estimates against its metered rates, by group."""

from __future__ import annotations

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np

from ...base.errors import InputError
from ...base.table import Screen, Table
from ...formats.tables.measures import error_of, measured
from ...science.validation.parity import MIN_PAIRS, parity

__all__ = ["Comparison", "compare"]


_MAX_GROUPS = 50


@dataclass(frozen=True, eq=False)
class Comparison:
    """One estimate column. `by_group` begins with all rows, under the key None."""

    column: str
    metered: np.ndarray
    estimate: np.ndarray
    sd: np.ndarray | None
    group: np.ndarray
    by_group: dict[str | None, dict[str, float]]
    screen: Screen


def compare(
    table: Table,
    rate: str,
    estimates: Sequence[str],
    errors: Sequence[str],
    group: str | None,
    screen: Screen,
    estimate_unit: str | None = None,
) -> list[Comparison]:
    """`errors` are the estimates' 1σ columns, in the same order."""
    if len(errors) not in (0, len(estimates)):
        raise InputError("Give one SD_FIELD for each ESTIMATE_FIELD, in the same order, or none.")
    metered = measured(table, rate, "rate", "metered rate")
    table = replace(table, given_units={"rate": estimate_unit} if estimate_unit else {})
    screen.need_positive(metered, rate)
    groups = np.array([text or "(empty)" for text in table.labels(group)] if group else [""] * len(table))
    if len(set(groups)) > _MAX_GROUPS:
        raise InputError(f"{group} has over {_MAX_GROUPS} values. Group by a field with fewer.")
    results = []
    for position, column in enumerate(estimates):
        own, estimate = deepcopy(screen), measured(table, column, "rate", "estimate")
        own.need_positive(estimate, column)
        if (keep := own.keep).sum() < MIN_PAIRS:
            raise InputError(f"There are too few rows with both {rate} and {column} above zero. {own.summary}")
        sd = error_of(table, errors[position], column, estimate, "rate", "its error") if errors else None
        members = {None: keep} | {str(name): keep & (groups == name) for name in np.unique(groups[keep]) if name}
        by_group = {name: parity(metered[m], estimate[m], None if sd is None else sd[m]) for name, m in members.items()}
        results.append(
            Comparison(
                column, metered[keep], estimate[keep], None if sd is None else sd[keep], groups[keep], by_group, own
            )
        )
    return results
