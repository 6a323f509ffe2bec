"""One scene's work, as a worker does it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ...base.error_messages import explain
from ...base.errors import InputError
from ...base.files_read import Stamps, tracking
from ...base.location import covers
from ...base.options import overridden
from ...base.plume import WIND_FIELDS, Plume
from ...base.threads import one_blas_thread
from ...base.version import VERSION
from ...base.wind import Wind
from ...formats.enhancement.raster import EnhancementRaster
from ...formats.scene_files import kind_of
from ...formats.stored.batch_state import Result
from ...science.detection.detectors import Detector
from ...science.retrieval.hyperspectral.filter_options import Hyperspectral
from ..plumes.analysis import analyze_all
from ..plumes.detect import as_detections, search
from ..plumes.rows import each
from ..plumes.settings import Settings
from ..wind.row_wind import with_wind, with_wind_of_its_day, without_stale_wind
from ..wind.sampler import WindSampler
from .job import Job, site_in

__all__ = ["failures", "run_job"]


def failures(job: Job, reason: str) -> list[Result]:
    """A failed row for each origin; or one for the scene, where it is unknown which sites it covers."""
    origins = [(-1, Plume(plume_id=Path(job.scene).stem))] if job.sites else job.origins
    if job.windows:
        origins = [(row, replace(origin, acquired=job.windows[0].acquired)) for row, origin in origins]
    return [Result.of(row, replace(origin, scene=job.scene).failed(reason)) for row, origin in origins]


def _for_our_raster(settings: Settings) -> Settings:
    return replace(settings, units="auto", raster_crs=None, nodata=None)


def _enhancement(job: Job) -> tuple[str, Settings]:
    """The scene itself, or a retrieval from it."""
    kind, recipe = kind_of(job.scene), job.recipe
    if kind == "enhancement" or recipe.settings.band:
        return job.scene, recipe.settings
    from ..retrieve.hyperspectral import retrieve_hyperspectral
    from ..retrieve.multispectral import retrieve_multispectral

    Path(job.retrieved).mkdir(parents=True, exist_ok=True)
    path = job.raster
    if kind == "multispectral":
        retrieve_multispectral(
            job.scene, path, recipe.acquisition, references=job.references, shown={job.scene: recipe.settings.shown}
        )
    else:
        retrieve_hyperspectral(
            job.scene, path, recipe.acquisition, Hyperspectral(recipe.retrieval, threads=1), shown=recipe.settings.shown
        )
    return path, _for_our_raster(recipe.settings)


def _with_winds(job: Job, origins: list[Plume], time: datetime | None) -> list[Plume]:
    """A row's own wind comes first, unless a file or a service is chosen."""
    recipe, of_sites = job.recipe, job.sites or job.windows
    if recipe.wind_source.chosen:
        with WindSampler(recipe.wind_source, job.network) as sampler:
            return each(origins, lambda origin: sampler.sampled(origin.without(WIND_FIELDS), time))

    def filled(origin: Plume) -> Plume:
        origin = without_stale_wind(origin, time) if of_sites else with_wind_of_its_day(origin, time)
        if origin.wind_m_s is not None and math.isnan(origin.wind_m_s):
            raise InputError(f"The row's wind cannot be read: {origin.taken.get('wind', 'it is no number')}.")
        own = {"wind_speed": origin.wind_m_s, "wind_sd": origin.wind_sd_m_s, "wind_from": origin.wind_from_deg}
        return with_wind(origin, overridden(recipe.wind, own | {"wind_inputs": origin.taken.get("wind")}))

    return each(origins, filled)


def _searched(job: Job, request: Plume, source: EnhancementRaster) -> list[Plume]:
    if fault := request.taken.get("unread"):
        return [request.failed(f"The place cannot be read: {fault}.")]
    if job.recipe.detect == "none":
        return [request.failed("This row has no origin. Give lon and lat, or choose a detector in DETECT.")]
    grid, (lon, lat) = source.grid, source.grid.centre
    (centre,) = _with_winds(job, [replace(request, origin_lon=lon, origin_lat=lat)], source.info.time)
    if centre.status == "failed":
        raise InputError(centre.message)
    detector, wind = Detector(job.recipe.detect), Wind(centre.wind_m_s, None, centre.wind_from_deg)
    origins = search(source, grid.box, detector, wind)
    return [
        replace(
            request, plume_id=f"{request.plume_id}-{new.plume_id}", origin_lon=new.origin_lon, origin_lat=new.origin_lat
        )
        for new in as_detections(origins, source, detector, wind)
    ] or [replace(request, status="no_plume").remarking(search=f"The {job.recipe.detect} detector found no plume.")]


def _origins(job: Job, source: EnhancementRaster) -> Iterator[tuple[int, Plume]]:
    if not job.sites:
        for row, origin in job.origins:
            yield from (
                (row, placed_origin)
                for placed_origin in ([origin] if origin.origin else _searched(job, origin, source))
            )
        return
    sites = job.origins
    inside = covers(source.grid, [s.origin_lon for _, s in sites], [s.origin_lat for _, s in sites], 0)
    for (row, site), seen in zip(sites, inside):
        if seen:
            yield row, site_in(job.scene, site)


def _of_series(job: Job) -> list[Plume]:
    from .referenced import retrieve_with_references

    acquired, path = job.windows[0].acquired, job.raster
    sites = [replace(site, scene=path) for _, site in job.origins]
    dates, settings = retrieve_with_references(job), _for_our_raster(job.recipe.settings)
    with EnhancementRaster(path, settings) as source:
        # A site's own time is not that of a scene which tells only its day.
        sites = sites if source.info.time else [replace(site, acquired=acquired) for site in sites]
        plumes = analyze_all(source, _with_winds(job, sites, source.info.time), settings)
    return [replace(plume, acquired=acquired or plume.acquired, reference_dates=dates or None) for plume in plumes]


def _analyzed(job: Job) -> list[Result]:
    if job.version != VERSION:
        raise InputError(f"This worker has Plumeworks {VERSION}, not {job.version}. Install the same version.")
    if job.windows:
        return [Result.of(row, plume) for (row, *_), plume in zip(job.rows, _of_series(job))]
    path, settings = _enhancement(job)
    with EnhancementRaster(path, settings) as source:
        source.expect_gas(origin.gas for _, origin in job.origins if not job.sites)
        origins = [(row, replace(origin, scene=path)) for row, origin in _origins(job, source)]
        placed = [origin for _, origin in origins if origin.origin]
        plumes: Any = iter(analyze_all(source, _with_winds(job, placed, source.info.time), settings))
    return [Result.of(row, next(plumes) if origin.origin else origin) for row, origin in origins]


def run_job(job: Job) -> tuple[list[Result], Stamps]:
    """The rows, and the files behind them. Never raises: whatever is wrong with one scene, the run goes on."""
    with tracking() as stamps:
        try:
            with one_blas_thread():
                return _analyzed(job), stamps
        except Exception as error:
            return failures(job, explain(error)), stamps
