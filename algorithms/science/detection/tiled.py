"""Search a scene that is too large for memory. The size of the tiles has no say in what is found."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.grid import Box, grow_box, tiles, union_box
from ...base.progress import Progress, part, silent
from ...base.scene import SceneSource
from ...base.wind import Wind
from ..background.pool import Pool
from ..background.survey import Survey, survey_of
from .detectors import Detector
from .origins import SURROUNDINGS_PX, Origin, Region, Search

__all__ = ["detect_in_tiles"]

_REACH_PX = 32  # of all the filters together
_OVERLAP_PX = 96
_MAX_REGION_PX = 5_000_000
_SAMPLES, _SAMPLE_PX = 64, 256


def _size(box: Box) -> int:
    return (box[0].stop - box[0].start) * (box[1].stop - box[1].start)


def _with_statistics(survey: Survey, source: SceneSource, search: Search) -> Survey:
    """What the filters make of this scene's noise, from windows spread over its data."""
    rows, cols = survey.fine.spans(0), survey.fine.spans(1)
    blocks, pool = np.argwhere(np.isfinite(survey.scatters)), Pool(collecting=True)
    for row, col in np.random.default_rng(0).permutation(blocks)[:_SAMPLES]:
        window = grow_box((rows[row], cols[col]), _SAMPLE_PX // 2, source.grid.shape)
        search.regions(replace(survey, pool=pool).background(source.read(window), window), window)
    return replace(survey, pool=pool.settled())


def _regions_of(tile: Box, survey: Survey, source: SceneSource, search: Search) -> list[Region]:
    """Each whole: one that runs out of the window is searched again in a window of its own."""
    shape, found = source.grid.shape, []
    pending = [(tile, grow_box(tile, _OVERLAP_PX, shape))]
    while pending:
        seeds_in, window = pending.pop()
        for region in search.regions(survey.background(source.read(window), window), window, seeds_in):
            needed, wider = (grow_box(region.box, margin, shape) for margin in (_REACH_PX, 4 * _OVERLAP_PX))
            # Once begun, it only grows, so that two entwined regions cannot send the search to and fro.
            wider = wider if seeds_in is tile else union_box([wider, window])
            cut = any(own.start < side.start or own.stop > side.stop for own, side in zip(needed, window))
            overlap = (slice(max(a.start, b.start), min(a.stop, b.stop)) for a, b in zip(region.box, seeds_in))
            if cut and _size(wider) <= _MAX_REGION_PX:
                pending.append(((next(overlap), next(overlap)), wider))
            else:
                found.append(region)
    return found


def detect_in_tiles(
    source: SceneSource, detector: Detector, wind: Wind, tile_px: int = 1536, progress: Progress = silent
) -> list[Origin]:
    """As `detect`, in memory that does not grow with the scene."""
    search = Search(detector, wind, source.grid)
    survey = _with_statistics(survey_of(source, part(progress, 0, 0.45)), source, search)
    boxes = list(tiles(source.grid.box, tile_px))
    regions: dict[tuple, Region] = {}
    for done, tile in enumerate(boxes):
        progress(0.5 + 0.4 * done / len(boxes))
        # A region that lies in several tiles is found in each.
        regions |= {(region.pixel, region.pixels): region for region in _regions_of(tile, survey, source, search)}
    origins, plumes = [], search.plumes_among([regions[key] for key in sorted(regions)])
    for done, region in enumerate(plumes):
        progress(0.9 + 0.1 * done / len(plumes))
        window = grow_box(region.box, SURROUNDINGS_PX + _REACH_PX, source.grid.shape)
        origins.append(search.origin(region, survey.background(source.read(window), window), window))
    return search.ranked(origins)
