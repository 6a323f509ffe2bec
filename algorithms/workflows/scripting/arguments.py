"""What the public functions take as a raster, a place or an area."""

from __future__ import annotations

import os
from typing import Any

from ...base.errors import InputError
from ...base.grid import WGS84
from ...base.outline import Outline
from ...formats.enhancement.array import MappedArray

__all__ = ["area_of", "place_of", "raster_of"]


def raster_of(raster: Any, transform: Any, crs: Any) -> str | MappedArray:
    if not isinstance(raster, (str, os.PathLike)):
        if not hasattr(raster, "__array__") and not isinstance(raster, (list, tuple)):
            raise InputError(f"A {type(raster).__name__} is no raster. Give a path, or an array.")
        return MappedArray.of(raster, transform, crs)
    if transform is not None or crs is not None:
        raise InputError("transform and crs are for an array. To give a file another CRS, use raster_crs.")
    return os.fspath(raster)


def place_of(origin: Any) -> tuple[float, float]:
    try:
        return float(origin[0]), float(origin[1])
    except (TypeError, ValueError, LookupError):
        raise InputError(f"The origin {origin!r} is no place. Give (longitude, latitude) in degrees.") from None


def area_of(extent: Any) -> Outline | None:
    if extent is None:
        return None
    try:
        west, south, east, north = map(float, extent)
    except (TypeError, ValueError):
        raise InputError("EXTENT must be four numbers: west, south, east and north, in degrees.") from None
    if not (-90 <= south < north <= 90 and -180 <= west <= 360 and -180 <= east <= 360 and west != east):
        raise InputError(f"EXTENT {tuple(extent)} is not west, south, east and north, in degrees.")
    # An area across the antimeridian ends west of its start.
    return Outline.of_bounds(west, south, east + 360 * (east < west), north, WGS84.to_wkt())
