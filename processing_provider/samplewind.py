from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..algorithms.formats.weather.wind_source import WindSource
from .support import parameters as p
from .support.base import Algorithm, Run


class SampleWind(Algorithm):
    """Adds the 10 m wind at each origin and acquisition time, with its error and its source.

    The error is a mast's or a model's usual one. A place or time outside the data is refused,
    never replaced by the nearest. Rates that were made with another wind are cleared.

    Next: Quantify or Analyze, which use the new fields.
    """

    TITLE, GROUP = "Sample wind", "plumes"

    def define(self) -> list[Any]:
        return [
            p.layer("INPUT", "Origins or plumes", "With their times in a field acquired or datetime."),
            p.file("SCENE", "Scene", "An enhancement raster to take the time from, in place of that field."),
            *p.of_options(WindSource, advanced=False),
            p.sink("OUTPUT", "With wind", "The input with wind_m_s, wind_sd_m_s, wind_from_deg, wind_source."),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ..algorithms.base.errors import InputError
        from ..algorithms.base.plume import FIELDS, RATE_FIELDS, WIND_FIELDS
        from ..algorithms.formats.enhancement.raster import scene_time
        from ..algorithms.formats.tables.plume_table import is_ours
        from ..algorithms.workflows.plumes.rows import require_one
        from .support.carried import write_beside
        from .support.origins import load_plumes
        from .support.plumes import log_inputs
        from .support.winds import sample, wind_source

        source = wind_source(run)
        if not source.chosen:
            raise InputError("There is no wind source. Give WIND_FILE or WIND_SERVICE.")
        plumes, rows = load_plumes(run, "INPUT", centres=True)
        time = scene_time(run.value("SCENE")) if run.given("SCENE") else None
        origins = [replace(plume.as_origin(), inputs=plume.inputs).without(WIND_FIELDS) for plume in plumes]
        plumes = sample(run, source, origins, time)
        require_one(plumes)
        run.warn(*(f"Row {n}: {plume.message}" for n, plume in enumerate(plumes, 1) if plume.message))
        for plume in plumes:
            log_inputs(run, plume)
        names = [*WIND_FIELDS, "acquired", "inputs", *(RATE_FIELDS if is_ours(rows.table) else ())]
        columns = {name: (FIELDS[name], [getattr(plume, name) for plume in plumes]) for name in names}
        write_beside(run, "OUTPUT", rows, columns, replace_own=True)
        return {}
