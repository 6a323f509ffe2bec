"""PoD models against a table of releases."""

from __future__ import annotations

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from ...base.errors import InputError
from ...base.table import Screen, Table
from ...formats.tables.releases import ConditionColumns, read_releases
from ...science.pod.curve import log_predictor, probability
from ...science.pod.fit import Releases
from ...science.pod.models import PodModel
from ...science.pod.skill import Skill, skill
from .caveats import caveats

__all__ = ["Tested", "tested"]

_MIN_RELEASES = 3


@dataclass(frozen=True, eq=False)
class Tested:
    model: PodModel
    releases: Releases
    pod: np.ndarray
    score: np.ndarray
    skill: Skill
    screen: Screen

    @property
    def doubts(self) -> Iterator[str]:
        rates, found = self.releases.rate_kg_h, self.skill
        if ("rate_kg_h", rates.min(), rates.max()) in self.model.ranges:
            yield "It seems to have been fitted to these very releases, so this is no test of it."
        if found.p_value < 0.05:
            side = "optimistic" if found.expected > found.detected else "pessimistic"
            yield f"It is too {side}: it expects {found.expected:.1f} detections, and there were {found.detected}."
        yield from caveats(self.model, self.releases.conditions)


def tested(
    model: PodModel, table: Table, rate: str, detected: str, columns: ConditionColumns, screen: Screen
) -> Tested:
    screen = deepcopy(screen)
    releases = read_releases(table, rate, detected, columns, None, screen, model.noise_measure).releases
    if releases.detected.size < _MIN_RELEASES:
        raise InputError(f"There are too few rows: {_MIN_RELEASES} releases are needed. {screen.summary}")
    pod, score = (function(model, releases.rate_kg_h, releases.conditions) for function in (probability, log_predictor))
    return Tested(model, releases, pod, score, skill(pod, score, releases.detected), screen)
