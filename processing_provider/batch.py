from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterFile, QgsProcessingUtils

from ..algorithms.base.account import Account
from ..algorithms.base.errors import InputError
from ..algorithms.base.wind import Wind
from ..algorithms.formats.radiance.acquisition import Acquisition
from ..algorithms.formats.weather.wind_source import WindSource
from ..algorithms.workflows.batch.batch_options import Batch
from ..algorithms.workflows.plumes.settings import Settings
from .support import parameters as p
from .support import plume_parameters as shared
from .support.base import Algorithm, Run


class BatchRun(Algorithm):
    """Analyzes many scenes into one plume layer in WGS 84, on all local cores or on a Dask cluster.

    Give a job table, or a folder of scenes with a layer of sites. Radiance is retrieved first. A bad scene gives
    failed rows with the reason, and the run goes on. If a run is cancelled or killed, start it again with the
    same output: it resumes.

    With REFERENCES, each Sentinel-2 or Landsat date of a folder is compared to the best other dates at each site.
    """

    TITLE, GROUP = "Batch of scenes", "reporting"
    NUMBERS = {"ROWS": "Rows", "FAILED": "Failed rows", "RESUMED": "Scenes done by an earlier run"}

    def define(self) -> list[Any]:
        folder = QgsProcessingParameterFile(
            "FOLDER", "Folder of scenes", QgsProcessingParameterFile.Behavior.Folder, optional=True
        )
        columns = "With scene, lon, lat and wind_m_s; optionally units, method, reference, sun_zenith and more."
        return [
            *p.table("Job table", columns, optional=True),
            p.described(folder, "In place of a job table."),
            p.layer("SITES", "Sites", "Each is analyzed in every scene of the folder that covers it.", optional=True),
            *p.of_options(Settings, "read", "method"),
            *p.of_options(Wind, "wind"),
            *p.of_options(WindSource),
            *p.of_options(Batch),
            *p.of_options(Settings, "compare", "mask", "background", "ring", "rate"),
            *p.of_options(Acquisition, advanced=True),
            shared.output(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from itertools import tee

        from qgis.core import QgsCoordinateReferenceSystem

        from ..algorithms.workflows.batch.api import job_template
        from ..algorithms.workflows.batch.plan import JOB_COLUMNS, jobs_of_folder, jobs_of_table
        from ..algorithms.workflows.batch.runner import finished_run
        from .support.features import WGS84
        from .support.origins import load_plumes, origins_of_rows
        from .support.plumes import write_plumes
        from .support.tables import load_rows
        from .support.winds import qgis_network, wind_source

        if run.given("INPUT") == run.given("FOLDER"):
            raise InputError("Give either INPUT, a job table, or FOLDER.")
        batch, source, output = run.build(Batch), wind_source(run), run.destination("OUTPUT")
        beside = output.path if output else Path(QgsProcessingUtils.tempFolder()) / "batch"
        shared = run.build(Settings), run.build(Acquisition), run.build(Wind)
        template = job_template(batch, beside, *shared, source, qgis_network(source))
        if run.given("FOLDER"):
            sites, rows = load_plumes(run, "SITES", centres=True) if run.given("SITES") else (None, None)
            run.accounts.append(("FOLDER", account := Account()))
            jobs = jobs_of_folder(run.value("FOLDER"), sites, template, account, run.progress)
        else:
            origins, rows = origins_of_rows(load_rows(run, hints=JOB_COLUMNS))
            base = Path(run.input_file("INPUT") or "table").parent
            jobs = jobs_of_table(rows.table, origins, base, template)
        with finished_run(jobs, batch, beside, run.progress, run.warn) as finished:
            first, second = tee(finished.state.plumes(by_row=run.given("INPUT")))
            blank = [None] * len(rows.fields) if rows else []
            extras = (rows.values[row] if rows and row >= 0 else blank for row, _ in second)
            write_plumes(run, (plume for _, plume in first), QgsCoordinateReferenceSystem(WGS84), extras, rows)
            run.warn(*filter(None, [finished.remark]))
            counts = finished.state.counts()
        return {"ROWS": sum(counts.values()), "FAILED": counts.get("failed", 0), "RESUMED": finished.resumed}
