"""A plume layer by source: its observations over time, and how often it was emitting."""

from __future__ import annotations

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ...base.plume import Plume
from ...science.geometry import on_sphere_m

__all__ = ["SAME_SOURCE_M", "Source", "group_by_source"]

SAME_SOURCE_M = 150


@dataclass(frozen=True)
class Source:
    name: str
    observations: list[Plume]  # in order of time; a row that could not see the site is not one

    @property
    def detections(self) -> list[Plume]:
        return [plume for plume in self.observations if plume.is_detection]

    def latest(self, field: str) -> Any:
        """The last value that any observation has."""
        values = (getattr(plume, field) for plume in reversed(self.observations))
        return next((value for value in values if value is not None), None)

    @property
    def persistence(self) -> float:
        return len(self.detections) / len(self.observations)

    @property
    def mean_rate_kg_h(self) -> float | None:
        """While emitting."""
        rates = [plume.rate_kg_h for plume in self.detections if plume.rate_kg_h is not None]
        return statistics.fmean(rates) if rates else None

    @property
    def time_mean_kg_h(self) -> tuple[float, float] | None:
        """The mean over all looks, in which a non-detection is 0, and its 1σ error.

        The looks' scatter already holds their own errors, so those only set a floor. The method's does not average out.
        """
        if (emitting := self.mean_rate_kg_h) is None:
            return None
        count, rated = len(self.observations), [plume for plume in self.detections if plume.rate_kg_h is not None]
        rates = [(plume.rate_kg_h or emitting) * plume.is_detection for plume in self.observations]
        sampling = statistics.stdev(rates) / math.sqrt(count) if count > 1 else 0.0
        own = math.sqrt(sum(max((p.rate_sd_kg_h or 0) ** 2 - (p.sd_method_kg_h or 0) ** 2, 0) for p in rated))
        shared = statistics.fmean(plume.sd_method_kg_h or 0 for plume in rated)
        floor = own / len(rated) * self.persistence
        return emitting * self.persistence, math.hypot(max(sampling, floor), shared * self.persistence)

    @property
    def unseen_kg_h(self) -> float | None:
        """What the mean would gain if the source had emitted at its limit on each look without a plume."""
        limits = [plume.q90_kg_h for plume in self.observations if not plume.is_detection]
        return sum(filter(None, limits)) / len(self.observations) if limits and None not in limits else None


def _clusters(plumes: Sequence[Plume]) -> list[int]:
    """Origins in one small cube are all linked, so only cubes are compared: a site may have thousands of rows."""
    points = on_sphere_m(*np.array([plume.origin for plume in plumes]).T)
    side_m = SAME_SOURCE_M / np.sqrt(3)
    cubes, cube_of, counts = np.unique(points // side_m, axis=0, return_inverse=True, return_counts=True)
    members = np.split(points[np.argsort(cube_of.ravel(), kind="stable")], np.cumsum(counts)[:-1])
    tree = cache(lambda cube: cKDTree(members[cube]))
    pairs = cKDTree(cubes).query_pairs(2, p=np.inf)
    linked = np.reshape([(a, b) for a, b in pairs if tree(a).query(members[b])[0].min() <= SAME_SOURCE_M], (-1, 2))
    links = coo_matrix((np.ones(len(linked)), linked.T), (len(cubes),) * 2)
    return connected_components(links, directed=False)[1][cube_of.ravel()].tolist()


def _named(rows: list[Plume], number: int) -> Source:
    source = Source("", rows)
    given = source.latest("source_name") or source.latest("source_id")
    return Source(given or f"Source {number}", rows)


def group_by_source(plumes: Sequence[Plume]) -> list[Source]:
    """By `source_id`; rows without one by origins that lie close together."""
    seen = sorted((plume for plume in plumes if not plume.unseen), key=lambda plume: plume.acquired or "")
    groups: dict[object, list[Plume]] = {}
    for plume in seen:
        if plume.source_id:
            groups.setdefault(plume.source_id, []).append(plume)
    loose = [plume for plume in seen if not plume.source_id and plume.origin]
    for plume, cluster in zip(loose, _clusters(loose) if loose else ()):
        groups.setdefault(cluster, []).append(plume)
    return [_named(rows, number) for number, rows in enumerate(groups.values(), 1)]
