"""One origin as the dock shows it: the steps of `analyze`, with the analyst's edits between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.error_messages import explain
from ...base.grid import WGS84, Grid, grow_box, union_box
from ...base.methods import COMPARED
from ...base.outline import Outline
from ...base.plume import RATE_FIELDS, Plume
from ...base.scene import check_window
from ...formats.enhancement.raster import EnhancementRaster
from ...science.quantification.flux import Flux
from .analysis import analyze_all
from .background import BACKGROUND_FIELDS, correct_background, ring_of
from .flagging import checked
from .mask import clear_of_neighbours, mask_plume
from .neighbours import Neighbours
from .patches import patch_of
from .quantify import quantify_plume
from .settings import Settings

__all__ = ["Edit", "Preview", "Request", "as_published", "compare_methods", "edits_of", "preview"]

_PROBABILITY_LEVELS = (0.05, 0.3, 0.5, 0.7, 0.95)


@dataclass(frozen=True)
class Edit:
    add: bool
    ring: Sequence[Sequence[float]]  # longitudes and latitudes

    @property
    def outline(self) -> Outline:
        return Outline([[[*self.ring, self.ring[0]]]], WGS84.to_wkt())


@dataclass(frozen=True)
class Request:
    """If `origin` has an outline, that is kept in place of a new mask, and `edits` come on top of it."""

    path: str
    origin: Plume
    settings: Settings
    edits: Sequence[Edit] = ()
    others: Sequence[Plume] = ()


@dataclass(frozen=True)
class Preview:
    plume: Plume
    flux: Flux | None = None
    ring: Outline | None = None
    probability: Sequence[Outline] = ()  # nested contours of Carbon Mapper's map


def edits_of(plume: Plume) -> list[Edit]:
    """Those that a saved row records."""
    return [Edit(**edit) for edit in plume.recorded.get("edits", ())]


def _edited(plume: Plume, edits: Sequence[Edit], grid: Grid) -> Plume:
    outlines = [
        outline for outline in (plume.outline, *(edit.outline for edit in edits)) if outline and outline.touches(grid)
    ]
    boxes = [grow_box(grid.box_around(outline.on(grid).bounds), 1, grid.shape) for outline in outlines]
    outline = None
    if boxes:
        window = grid.crop(union_box(boxes))
        check_window(*window.shape)
        mask = plume.outline.mask(window) if plume.outline else np.zeros(window.shape, bool)
        for edit in edits:
            mask[edit.outline.mask(window)] = edit.add
        outline = Outline.of_mask(mask, window)
    recorded = [vars(edit) for edit in (*edits_of(plume), *edits)]
    plume = plume.changed(outline=outline, edited=1).recording({"edits": recorded})
    if outline is None:
        return replace(plume.without(["area_m2", "ime_kg", "length_m"]), status="no_plume", flags="", pixels=0)
    return checked(plume)


def preview(request: Request) -> Preview:
    """Without a wind, the result is the mask alone."""
    settings, plume, contours = request.settings, request.origin, []
    with EnhancementRaster(request.path, settings) as source:
        source.expect_gas([plume.gas])
        others = Neighbours(source.grid, request.others)
        if plume.outline is None:
            masked = mask_plume(source, plume, settings)
            plume = clear_of_neighbours(source, masked.plume, others)
            if masked.probability is not None:
                contours = [Outline.of_mask(masked.probability >= p, masked.scene.grid) for p in _PROBABILITY_LEVELS]
        else:
            plume = checked(plume.without([*BACKGROUND_FIELDS, *RATE_FIELDS]), ring=None)
        if request.edits:
            plume = _edited(plume, request.edits, source.grid)
        plume, flux, ring = correct_background(source, plume, settings, others), None, None
        if plume.wind_m_s is not None or plume.outline is None:
            quantified = quantify_plume(source, plume, settings, others)
            plume, flux = quantified.plume, quantified.flux
        if plume.outline:
            patch = patch_of(source, plume, others, settings.ring_outer)
            ring = Outline.of_mask(ring_of(plume, patch, settings).mask, patch.scene.grid)
    return Preview(plume, flux, ring, list(filter(None, contours)))


def as_published(request: Request) -> Request:
    """The request without all that cannot affect the published methods: two that are equal compare alike."""
    return Request(request.path, request.origin.as_origin(), request.settings.as_published("auto"))


def compare_methods(request: Request) -> dict[str, Plume]:
    """The three papers' methods as published, and ours, without the edits. One that lacks a package fails alone."""
    origin, by_method = request.origin.as_origin(), {}
    with EnhancementRaster(request.path, request.settings) as source:
        source.expect_gas([origin.gas])
        for method in COMPARED:
            try:
                (by_method[method],) = analyze_all(source, [origin], request.settings.as_published(method))
            except ImportError as error:
                by_method[method] = origin.failed(explain(error))
    return by_method
