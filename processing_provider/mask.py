from __future__ import annotations

from typing import Any

from ..algorithms.workflows.plumes.settings import Settings
from .support import parameters as p
from .support import plume_parameters as shared
from .support.base import Algorithm, Run


class Mask(Algorithm):
    """Outlines the plume at each origin by a published recipe.

    Each origin gives one row, with a multipolygon on pixel edges in the raster's CRS. An origin without a
    plume keeps its row, with the status no_plume.

    Next: edit the polygons if need be, then Correct background or Quantify.
    """

    TITLE, GROUP = "Mask plumes", "plumes"

    def define(self) -> list[Any]:
        return [
            *p.enhancement(),
            *shared.origins(),
            *p.of_options(Settings, "method", "mask", main=["threshold"]),
            shared.workers(),
            shared.output(),
            shared.segmented(),
            shared.probability(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.workflows.plumes.analysis import mask_all
        from ..algorithms.workflows.plumes.rows import spread_over_cores
        from ..algorithms.workflows.wind.row_wind import without_stale_wind
        from .support.origins import load_origins
        from .support.plumes import finish, probability_maps
        from .support.rasters import open_enhancement

        settings = run.build(Settings)
        with open_enhancement(run, settings) as source:
            origins, rows = load_origins(run, source)
            origins = [without_stale_wind(origin, source.info.time) for origin in origins]
            maps = probability_maps(run, source)
            with spread_over_cores(len(origins), run.value("WORKERS")) as spread:
                plumes = mask_all(source, origins, settings, run.progress, maps, spread)
            return finish(run, source, plumes, rows, maps)
