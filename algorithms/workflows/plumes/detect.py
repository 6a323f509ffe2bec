"""Search a raster for plumes, and give their origins as rows."""

from __future__ import annotations

import math
from dataclasses import replace

import rasterio

from ...base.detection import Detection
from ...base.grid import Box
from ...base.progress import Progress, silent
from ...base.scene import SceneSource
from ...base.times import format_time
from ...base.wind import Wind
from ...formats.enhancement.raster import EnhancementRaster
from ...science.detection.detectors import Detector
from ...science.detection.origins import Origin, detect
from ...science.detection.tiled import detect_in_tiles

__all__ = ["as_detections", "search"]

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


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def as_detections(origins: list[Origin], source: SceneSource, detector: Detector, wind: Wind) -> list[Detection]:
    """Numbered by rank."""
    places = zip(*source.grid.lonlat([o.col for o in origins], [o.row for o in origins])) if origins else ()
    return [
        Detection(
            plume_id=str(rank),
            rank=rank,
            origin_lon=float(lon),
            origin_lat=float(lat),
            score=float(origin.score),
            peak_ppm_m=float(origin.peak_ppm_m),
            found_px=int(origin.pixels),
            box_rate_kg_h=_finite(origin.box_rate_kg_h),
            box_sd_kg_h=_finite(origin.box_sd_kg_h),
            detector=detector.method,
            wind_m_s=wind.wind_speed,
            wind_from_deg=wind.wind_from,
            acquired=format_time(source.info.time),
            flags="surface" if origin.on_surface else "",
            scene=source.name or None,
        )
        for rank, (origin, (lon, lat)) in enumerate(zip(origins, places), 1)
    ]
