from __future__ import annotations

from typing import Any

from ..algorithms.workflows.plumes.settings import Settings
from .support import parameters as p
from .support import plume_parameters as shared
from .support.base import Algorithm, Run


class Analyze(Algorithm):
    """Goes from a source's location to its emission rate: mask, background correction and IME in one.

    Each origin gives one row in the raster's CRS, with the rate, its 1σ error in parts, a cross-sectional flux
    as a check, and quality flags. An origin without a plume gets no rate, but the rate that this method
    would have found there nine times in ten.

    Next: review the plumes in the dock, or Report.
    """

    TITLE, GROUP, NUMBERS = "Analyze plumes (origin to rate)", "plumes", shared.RATE_OUTPUTS

    def define(self) -> list[Any]:
        return [
            *p.enhancement(),
            *shared.origins(),
            *p.of_options(Settings, "method"),
            *shared.wind("ORIGINS"),
            *p.of_options(Settings, "compare", "mask", "background", "ring", "rate", main=["threshold"]),
            shared.workers(),
            shared.output(),
            shared.segmented(),
            shared.probability(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.workflows.plumes.analysis import analyze_all
        from ..algorithms.workflows.plumes.rows import spread_over_cores
        from .support.origins import load_origins
        from .support.plumes import finish, probability_maps
        from .support.rasters import open_enhancement
        from .support.winds import apply_wind

        settings = run.build(Settings)
        with open_enhancement(run, settings) as source:
            origins, rows = load_origins(run, source)
            origins = apply_wind(run, origins, rows, source.info.time)
            maps = probability_maps(run, source)
            with spread_over_cores(len(origins), run.value("WORKERS")) as spread:
                plumes = analyze_all(source, origins, settings, run.progress, maps, spread)
            return finish(run, source, plumes, rows, maps)
