"""The batch run for Python, without QGIS."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...base.files_read import tracking
from ...base.network import Network
from ...base.options import split_options
from ...base.progress import Progress, silent
from ...base.wind import Wind
from ...formats.layer_files import read_origins
from ...formats.outputs.geojson import check_geojson_path, write_geojson
from ...formats.radiance.acquisition import Acquisition
from ...formats.tables.plume_table import plumes_of
from ...formats.tables.spreadsheets import read_table
from ...formats.weather.wind_source import WindSource
from ..plumes.settings import Settings
from .batch_options import Batch
from .job import Job, Recipe
from .plan import JOB_COLUMNS, jobs_of_folder, jobs_of_table
from .runner import finished_run

__all__ = ["job_template", "run_batch"]


def _absolute(settings: Any, *names: str) -> Any:
    return replace(settings, **{name: os.path.abspath(path) for name in names if (path := getattr(settings, name))})


def job_template(
    batch: Batch,
    beside: str | Path,
    settings: Settings,
    acquisition: Acquisition,
    wind: Wind,
    source: WindSource,
    network: Network,
) -> Job:
    """A job without its scene. Paths are made absolute, for workers that start elsewhere."""
    settings, source = _absolute(settings, "calibration", "pod_model"), _absolute(source, "wind_file")
    retrieved = Path(batch.retrieved or f"{Path(beside).with_suffix('')}_retrieved").absolute()
    if batch.scheduler and source.wind_service != "none":
        # Workers on other machines take turns at the service through a folder that they all see.
        network = replace(network, cache_folder=str(retrieved / "wind"))
    return Job(
        "",
        (),
        Recipe(settings, acquisition, wind, source, batch.detect, batch.retrieval, batch.references),
        str(retrieved),
        network=network,
    )


@tracking()
def run_batch(
    jobs: str | Path, output: str | Path, sites: str | Path | None = None, progress: Progress = silent, **options: Any
) -> dict[str, int]:
    """Analyze many scenes into one plume layer. Called again after an interruption, it resumes.

    Parameters
    ----------
    jobs
        A CSV or xlsx table with ``scene``, ``lon``, ``lat`` and ``wind_m_s``, or a folder of scenes.
    output
        A GeoJSON file.
    sites
        For a folder: a table with ``lon`` and ``lat``, or points as GeoJSON or GeoPackage.
    progress
        Called with the fraction done. An exception from it stops the run.
    options
        The parameters of the `batch` algorithm in lower case, such as ``scheduler="tcp://host:8786"``.

    Returns
    -------
    dict
        The number of rows of each status.
    """
    batch, *shared = split_options(options, Batch, Settings, Acquisition, Wind, WindSource)
    check_geojson_path(output)
    template = job_template(batch, output, shared[0], shared[1], shared[2], shared[3], Network())
    given = {"speed": shared[3].wind_units} if shared[3].wind_units else {}
    if from_folder := Path(jobs).is_dir():
        listed = read_origins(sites, None, shared[3].wind_units) if sites else None
        planned = jobs_of_folder(jobs, listed, template, progress=progress)
    elif sites:
        raise InputError(f"SITES goes with a folder of scenes, and {jobs} is none.")
    else:
        table = replace(read_table(jobs, JOB_COLUMNS), given_units=given)
        planned = jobs_of_table(table, plumes_of(table), Path(jobs).parent, template)
    with finished_run(planned, batch, Path(output), progress) as finished:
        write_geojson(output, (plume for _, plume in finished.state.plumes(not from_folder)))
        return finished.state.counts()
