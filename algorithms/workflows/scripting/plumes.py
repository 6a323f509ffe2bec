"""`analyze` and `detect`, on a file or an array."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from ...base.detection import Detection
from ...base.errors import InputError
from ...base.network import Network
from ...base.options import split_options
from ...base.plume import Plume
from ...base.progress import Progress, silent
from ...base.wind import Wind
from ...formats.enhancement.array import MappedArray
from ...formats.enhancement.raster import EnhancementRaster
from ...formats.enhancement.reading import Reading
from ...formats.weather.wind_source import WindSource
from ...science.detection.detectors import Detector
from ..plumes.analysis import analyze_all
from ..plumes.detect import as_detections, search
from ..plumes.rows import require_one, spread_over_cores
from ..plumes.settings import Settings
from ..plumes.winds import with_winds
from .arguments import area_of, place_of, raster_of

__all__ = ["analyze", "analyze_origins", "detect"]


def analyze_origins(
    raster: str | MappedArray, origins: Sequence[Plume], options: Mapping[str, Any], progress: Progress = silent
) -> list[Plume]:
    """One row for each origin, in order."""
    settings, wind, weather = split_options(options, Settings, Wind, WindSource)
    if weather.chosen and wind.wind_speed is not None:
        raise InputError("The wind is given twice. Use WIND_SPEED, or a wind file or service.")
    with EnhancementRaster(raster, settings) as source, spread_over_cores(len(origins)) as spread:
        source.expect_gas(origin.gas for origin in origins)
        origins = with_winds([origin.as_origin() for origin in origins], wind, weather, Network(), source.info.time)
        plumes = analyze_all(source, origins, settings, progress, spread=spread)
    require_one(plumes)
    return [plume.drawn_over(partial(EnhancementRaster, source.name or raster, settings)) for plume in plumes]


def analyze(
    path: Any,
    origin: tuple[float, float],
    wind_speed: float | None = None,
    method: str = "auto",
    units: str = "auto",
    *,
    transform: Any = None,
    crs: Any = None,
    **options: Any,
) -> Plume:
    """Estimate the emission rate of one source.

    Parameters
    ----------
    path : str, Path or ndarray
        An enhancement raster. Or its pixels as (rows, columns), with NaN or a mask for no data; an array also
        needs `transform`, `crs` and `units`.
    origin : (float, float)
        The source's longitude and latitude in WGS 84.
    wind_speed : float, optional
        At 10 m, in m/s. Without it, give ``wind_file`` or ``wind_service``.
    transform : affine.Affine, optional
        Of an array: from column and row to map coordinates, as rasterio has it.
    crs : str or CRS, optional
        Of an array, such as ``"EPSG:32613"``.
    method, units, options
        The parameters of the `analyze` algorithm in lower case, such as ``wind_from=270``.

    Returns
    -------
    Plume
        With the plume layer's fields as attributes, the polygon as ``outline``, and ``plot()``.

    Raises
    ------
    PlumeworksError
        With the cause and the remedy.
    """
    lon, lat = place_of(origin)
    options |= {"wind_speed": wind_speed, "method": method, "units": units}
    return analyze_origins(raster_of(path, transform, crs), [Plume(origin_lon=lon, origin_lat=lat)], options)[0]


def detect(
    path: Any,
    wind_speed: float | None = None,
    wind_from: float | None = None,
    *,
    extent: Sequence[float] | None = None,
    transform: Any = None,
    crs: Any = None,
    progress: Progress = silent,
    **options: Any,
) -> list[Detection]:
    """Search a scene for plumes.

    Parameters
    ----------
    path : str, Path or ndarray
        An enhancement raster. Or its pixels as (rows, columns), with NaN or a mask for no data; an array also
        needs `transform`, `crs` and `units`.
    wind_speed, wind_from : float, optional
        At 10 m, in m/s and in degrees from true north. The direction tells a plume's upwind end.
    extent : (west, south, east, north), optional
        In degrees. Limits the search.
    transform : affine.Affine, optional
        Of an array: from column and row to map coordinates, as rasterio has it.
    crs : str or CRS, optional
        Of an array, such as ``"EPSG:32613"``.
    progress : callable, optional
        Called with the fraction done. An exception from it stops the work.
    options
        The parameters of the `detect` algorithm in lower case, such as ``threshold=8``.

    Returns
    -------
    list of Detection
        The strongest first. Each has an ``origin`` for `analyze`.

    Raises
    ------
    PlumeworksError
        With the cause and the remedy.
    """
    reading, detector = split_options(options, Reading, Detector)
    wind, area = Wind(wind_speed, None, wind_from), area_of(extent)
    with EnhancementRaster(raster_of(path, transform, crs), reading) as source:
        box = area.box_in(source.grid, "EXTENT") if area else source.grid.box
        return as_detections(search(source, box, detector, wind, progress), source, detector, wind)
