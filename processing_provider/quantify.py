from __future__ import annotations

from typing import Any

from ..algorithms.base.options import options_of
from ..algorithms.workflows.plumes.settings import Settings
from .support import parameters as p
from .support import plume_parameters as shared
from .support.base import Algorithm, Run


class Quantify(Algorithm):
    """Turns each plume's integrated mass enhancement into an emission rate, with its 1σ error and flags.

    The polygons may be in any CRS; a pixel counts if its centre is inside. Without a wind here, the layer's
    own wind_m_s is used. A row without a plume gets its detection limit.

    Next: Report.
    """

    TITLE, GROUP, NUMBERS = "Quantify plumes", "plumes", shared.RATE_OUTPUTS

    def define(self) -> list[Any]:
        return [
            *p.enhancement(),
            *shared.plumes(),
            *p.of_options(Settings, "method"),
            *shared.wind("PLUMES"),
            *p.of_options(Settings, "rate"),
            shared.workers(),
            shared.output(),
            shared.segmented(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.workflows.plumes.analysis import quantify_all
        from ..algorithms.workflows.plumes.rows import spread_over_cores
        from .support.origins import masks_in_scene
        from .support.plumes import finish
        from .support.winds import apply_wind

        # A dialog fills in every choice and number, so only a switch is given by being there.
        given = [
            name
            for name, spec in options_of(Settings, "rate").items()
            if run.given(name.upper()) and (spec.kind is bool or run.value(name.upper()) != spec.default)
        ]
        with masks_in_scene(run, run.build(Settings)) as (source, settings, plumes, rows):
            plumes = apply_wind(run, plumes, rows, source.info.time)
            with spread_over_cores(len(plumes), run.value("WORKERS")) as spread:
                plumes = quantify_all(
                    source, plumes, settings, run.progress, given if run.value("AS_RECORDED") else None, spread
                )
            return finish(run, source, plumes, rows)
