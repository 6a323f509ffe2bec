"""A PoD model on every row of a table."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.errors import InputError
from ...base.progress import Progress, silent
from ...base.scene import SceneSource
from ...base.table import Screen, Table
from ...formats.tables.measures import measured
from ...formats.tables.releases import ConditionColumns, read_conditions
from ...science.pod.curve import detection_limit, probability
from ...science.pod.models import LIMITS, OFFSET_PREDICTORS, Conditions, PodModel
from .site_noise import site_noise

__all__ = ["evaluate_rows", "with_site_noise"]

_SITE_NOISE = "noise in the scene"


def with_site_noise(
    table: Table,
    columns: ConditionColumns,
    source: SceneSource,
    sites: Sequence[tuple[float, float] | None],
    measure: str,
    progress: Progress = silent,
) -> tuple[Table, ConditionColumns]:
    """Take each row's noise from a scene, and unless given its resolution too."""
    noises = []
    for done, site in enumerate(sites):
        progress(done / len(sites))
        try:
            noises.append(site_noise(source, site, measure)[0])
        except InputError:
            noises.append(math.nan)
    resolution = columns.resolution or source.grid.pixel_m
    wider = replace(table, columns=table.columns | {_SITE_NOISE: noises})
    return wider, replace(columns, noise=_SITE_NOISE, noise_unit="ppm_m", resolution=resolution)


def evaluate_rows(
    model: PodModel, table: Table, columns: ConditionColumns, rate: str | float | None, screen: Screen
) -> tuple[Conditions, np.ndarray]:
    """Return the median conditions, and Q10, Q50, Q90 and the PoD as (4, rows), NaN for rows left out."""
    conditions = read_conditions(table, columns, screen, model.noise_measure)
    if conditions.wind_m_s is not None and model.predictor not in OFFSET_PREDICTORS:
        screen.drop(conditions.wind_m_s == 0, "the wind is zero")
    if not (keep := screen.keep).any():
        raise InputError(f"No row of {table.name} has usable conditions. {screen.summary}")
    usable = conditions.apply(lambda values: values[keep])
    results = np.full((len(LIMITS) + 1, len(table)), np.nan)
    for row, pod in zip(results, LIMITS.values()):
        row[keep] = detection_limit(model, pod, usable)
    if rate is not None:
        rates = (measured(table, rate, "rate", "rate") if isinstance(rate, str) else np.full(len(table), rate))[keep]
        results[-1, keep] = probability(model, np.where(rates >= 0, rates, np.nan), usable)
    return usable.apply(lambda values: float(np.median(values))), results
