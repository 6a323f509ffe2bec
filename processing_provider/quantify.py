from __future__ import annotations

from typing import Any

from ..algorithms.workflows.plumes.settings import Settings
from .support import parameters as p
from .support import plume_parameters as shared
from .support.base import Algorithm, Run


class Quantify(Algorithm):
    """Turns each plume's integrated mass enhancement into an emission rate, with its 1σ error and flags.

    The polygons may be in any CRS; a pixel counts if its centre is inside. Without a wind here, the layer's
    own wind_m_s is used. A row without a plume gets its detection limit, where a PoD model fits.

    Next: Report.
    """

    TITLE, GROUP, NUMBERS = "Quantify plumes", "plumes", shared.RATE_OUTPUTS

    def define(self) -> list[Any]:
        return [
            *p.enhancement(),
            shared.plumes(),
            *p.of_options(Settings, "method"),
            *shared.wind("PLUMES"),
            *p.of_options(Settings, "rate"),
            shared.output(),
            shared.segmented(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.workflows.plumes.analysis import quantify_all
        from .support.plumes import finish, load_masks
        from .support.rasters import open_enhancement
        from .support.winds import apply_wind

        settings = run.build(Settings)
        with open_enhancement(run, settings) as source:
            plumes, rows = load_masks(run)
            plumes = apply_wind(run, plumes, rows, source.info.time)
            return finish(run, source, quantify_all(source, plumes, settings, run.progress), rows)
