"""The three steps in one, for one origin or a scene's worth. The dock, Processing and batch runs call this."""

from __future__ import annotations

import statistics
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from ...base.methods import COMPARED, METHODS
from ...base.plume import Plume
from ...base.progress import Progress, part, silent
from ...base.scene import SceneSource
from .background import correct_background
from .images import ProbabilityMaps
from .mask import clear_of_neighbours, flag_shape, mask_plume
from .neighbours import Neighbours
from .quantify import quantify_plume
from .recorded import with_recorded_settings
from .rows import Each, each
from .settings import Settings

__all__ = ["analyze_all", "correct_all", "mask_all", "quantify_all"]


def _of_this_scene(source: SceneSource, plumes: Sequence[Plume]) -> Neighbours:
    """A row that failed for want of a wind is still a neighbour, but not one from another scene."""
    scenes = {plume.scene for plume in plumes if plume.status != "failed"}
    return Neighbours(source.grid, (plume for plume in plumes if plume.scene in scenes or plume.scene is None))


def _masked(source: SceneSource, settings: Settings, maps: ProbabilityMaps | None, origin: Plume) -> Plume:
    masked = mask_plume(source, origin, settings)
    if maps:
        maps.keep(masked)
    return masked.plume


def _masks(
    source: SceneSource,
    origins: Sequence[Plume],
    settings: Settings,
    progress: Progress,
    maps: ProbabilityMaps | None,
    spread: Each,
) -> list[Plume]:
    # The maps are kept in this process.
    plumes = (each if maps else spread)(origins, partial(_masked, source, settings, maps), progress)
    return each(plumes, partial(clear_of_neighbours, source, others=Neighbours(source.grid, plumes)))


def mask_all(
    source: SceneSource,
    origins: Sequence[Plume],
    settings: Settings,
    progress: Progress = silent,
    maps: ProbabilityMaps | None = None,
    spread: Each = each,
) -> list[Plume]:
    plumes = _masks(source, origins, settings, part(progress, 0, 0.8), maps, spread)
    return each(plumes, partial(flag_shape, source, others=Neighbours(source.grid, plumes)), part(progress, 0.8, 1))


def correct_all(
    source: SceneSource, plumes: Sequence[Plume], settings: Settings, progress: Progress = silent, spread: Each = each
) -> list[Plume]:
    if not any(settings.corrects_background(plume.method) for plume in plumes):
        return list(plumes)
    step = partial(correct_background, source, settings=settings, others=_of_this_scene(source, plumes))
    return spread(plumes, step, progress)


def _quantified(
    source: SceneSource, settings: Settings, given: Collection[str] | None, others: Neighbours, plume: Plume
) -> Plume:
    plume, own = (plume, settings) if given is None else with_recorded_settings(plume, settings, given)
    return quantify_plume(source, plume, own, others).plume


def quantify_all(
    source: SceneSource,
    plumes: Sequence[Plume],
    settings: Settings,
    progress: Progress = silent,
    given: Collection[str] | None = None,
    spread: Each = each,
) -> list[Plume]:
    """With `given`, all other settings are each row's own."""
    return spread(plumes, partial(_quantified, source, settings, given, _of_this_scene(source, plumes)), progress)


def _with_comparison(plume: Plume, by_method: Sequence[Plume]) -> Plume:
    if plume.status == "failed":
        return plume
    fields: dict[str, Any] = {name: other.rate_kg_h for name, other in zip(COMPARED.values(), by_method)}
    fields["bal_sd_kg_h"] = by_method[list(COMPARED).index("massbalance")].rate_sd_kg_h
    rates = [rate for method, name in COMPARED.items() if not METHODS[method].balance and (rate := fields[name])]
    spread = statistics.stdev(rates) if len(rates) > 1 else None
    return plume.changed(**fields, spread_kg_h=spread).recording({"compare": True})


def analyze_all(
    source: SceneSource,
    origins: Sequence[Plume],
    settings: Settings,
    progress: Progress = silent,
    maps: ProbabilityMaps | None = None,
    spread: Each = each,
) -> list[Plume]:
    """One row for each origin, in order. The origins carry their wind."""
    end = 1 / (1 + len(COMPARED)) if settings.compare else 1.0
    plumes = _masks(source, origins, settings, part(progress, 0, end / 2), maps, spread)
    plumes = correct_all(source, plumes, settings, part(progress, end / 2, end * 0.6), spread)
    plumes = quantify_all(source, plumes, settings, part(progress, end * 0.6, end), spread=spread)
    if settings.compare:
        compared = [
            analyze_all(
                source, origins, settings.as_published(method), part(progress, n * end, (n + 1) * end), spread=spread
            )
            for n, method in enumerate(COMPARED, 1)
        ]
        plumes = [_with_comparison(plume, rows) for plume, *rows in zip(plumes, *compared)]
    return plumes
