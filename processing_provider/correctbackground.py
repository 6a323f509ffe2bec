from __future__ import annotations

from typing import Any

from ..algorithms.workflows.plumes.settings import Settings
from .support import parameters as p
from .support import plume_parameters as shared
from .support.base import Algorithm, Run


class CorrectBackground(Algorithm):
    """Measures the local background in a ring around each plume, as GHGSat does.

    The ring keeps clear of other plumes and of missing data. Its mean goes into the field background_ppm_m.

    Next: Quantify, which subtracts it.
    """

    TITLE, GROUP = "Correct background", "plumes"

    def define(self) -> list[Any]:
        only = "Correct only plumes whose method was calibrated with the correction, as Analyze does."
        return [
            *p.enhancement(),
            *shared.plumes(),
            *p.of_options(Settings, "ring", advanced=False),
            p.switch("FOLLOW_METHOD", "Follow each plume's method", only, advanced=True),
            shared.workers(),
            shared.output(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.workflows.plumes.analysis import correct_all
        from ..algorithms.workflows.plumes.rows import spread_over_cores
        from .support.origins import masks_in_scene
        from .support.plumes import finish

        settings = run.build(Settings, background="auto" if run.value("FOLLOW_METHOD") else "on")
        with masks_in_scene(run, settings) as (source, settings, plumes, rows):
            with spread_over_cores(len(plumes), run.value("WORKERS")) as spread:
                plumes = correct_all(source, plumes, settings, run.progress, spread)
            return finish(run, source, plumes, rows)
