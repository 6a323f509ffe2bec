"""Search a raster for plumes, and give their origins as rows."""

from __future__ import annotations

import math
from dataclasses import replace

import rasterio

from ...base.grid import Box
from ...base.plume import Plume
from ...base.progress import Progress, silent
from ...base.scene import SceneSource
from ...base.times import format_time
from ...base.wind import Wind
from ...formats.enhancement.raster import EnhancementRaster
from ...science.detection.detectors import Detector
from ...science.detection.origins import Origin, detect
from ...science.detection.tiled import detect_in_tiles

__all__ = ["as_plumes", "search"]

_MAX_UNTILED_PIXELS = 6_000_000
_CACHE_BYTES = 100 * 2**20


def search(
    source: EnhancementRaster, box: Box, detector: Detector, wind: Wind, progress: Progress = silent
) -> list[Origin]:
    """Those in a part of the raster, with the whole raster's columns and rows."""
    if math.prod(source.grid.crop(box).shape) <= _MAX_UNTILED_PIXELS or source.info.cutout:
        origins = detect(source.read(box), detector, wind, progress)
    else:
        with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
            origins = detect_in_tiles(source.part(box), detector, wind, progress=progress)
    return [replace(one, col=one.col + box[1].start, row=one.row + box[0].start) for one in origins]


def as_plumes(origins: list[Origin], source: SceneSource) -> list[Plume]:
    """Rows ready for masking, numbered by rank."""
    places = zip(*source.grid.lonlat([o.col for o in origins], [o.row for o in origins])) if origins else ()
    acquired = format_time(source.info.time)
    return [
        Plume(plume_id=str(rank), origin_lon=float(lon), origin_lat=float(lat), acquired=acquired)
        for rank, (lon, lat) in enumerate(places, 1)
    ]
