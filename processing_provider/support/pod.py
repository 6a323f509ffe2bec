"""PoD models and conditions, from parameters and to outputs."""

from __future__ import annotations

import json
from typing import Any, Callable

from ...algorithms.base.errors import InputError
from ...algorithms.base.units import noise_mol_m2
from ...algorithms.formats.stored.pod_model import choose_pod_model, pod_document
from ...algorithms.formats.tables.releases import ConditionColumns
from ...algorithms.science.pod.curve import bracket_of
from ...algorithms.science.pod.fit import Fit
from ...algorithms.science.pod.models import Conditions, PodModel
from ...algorithms.workflows.pod.summary import describe_limits, has_limits, limit_numbers
from .run import Run
from .tables import Rows


def chosen_model(run: Run, prefix: str = "") -> PodModel | None:
    if run.given(f"{prefix}MODEL") and run.given(f"{prefix}PRESET"):
        raise InputError(f"Give either {prefix}MODEL or {prefix}PRESET, not both.")
    return choose_pod_model(run.value(f"{prefix}MODEL"), run.value(f"{prefix}PRESET"))


def given_conditions(run: Run, wind: str | None, noise: str, resolution: str) -> Conditions:
    """From the number parameters of these names."""
    value = run.value(noise)
    mol_m2 = None if value is None else noise_mol_m2(value, run.value("NOISE_UNITS") or "mol_m2", value)
    return Conditions(run.value(wind) if wind else None, mol_m2, run.value(resolution))


def condition_columns(run: Run, rows: Rows) -> ConditionColumns:
    """Each variable's field, else its number where the algorithm has one."""
    fields = rows.chosen(run, "WIND_FIELD", "NOISE_FIELD", "RESOLUTION_FIELD")
    numbers = [run.value(name) if run.given(name) else None for name in ("WIND_SPEED", "NOISE", "RESOLUTION")]
    wind, noise, resolution = (field or number for field, number in zip(fields, numbers))
    return ConditionColumns(wind, noise, resolution, run.value("NOISE_UNITS"))


def finish_fit(run: Run, fit: Fit, remarks: list[str], report: Callable[[], str]) -> dict[str, Any]:
    """Write the model and the report, and return the limits."""
    model = fit.model
    numbers, limits = limit_numbers(model, model.reference), describe_limits(model, model.reference)
    run.log(*remarks)
    (run.log if has_limits(model) else run.warn)(limits)
    about = {"releases": fit.releases, "remarks": [*remarks, limits]}
    run.write_texts(OUTPUT=lambda: json.dumps(pod_document(model, **about), ensure_ascii=False), REPORT=report)
    low, high = bracket_of(model, model.reference) or (None, None)
    return numbers | {
        "SEPARATED": int(bool(model.bracket)),
        "BRACKET_LOW": low,
        "BRACKET_HIGH": high,
        "P_VALUE": fit.p_value,
    }
