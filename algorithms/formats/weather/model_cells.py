"""The cell of a weather model that holds a place, so that all places in it share one request."""

from __future__ import annotations

from rasterio.crs import CRS

from ...base.grid import WGS84, reproject

__all__ = ["cell_centre"]

_HRRR = "+proj=lcc +lat_0=38.5 +lon_0=-97.5 +lat_1=38.5 +lat_2=38.5 +R=6371229"
_HRRR_FIRST_CELL, _HRRR_STEP_M = (-122.719528, 21.138123), 3000
_IFS_ROWS = 1280  # from a pole to the equator


def _snapped(value: float, step: float, first: float = 0.0) -> float:
    return first + step * round((value - first) / step)


def _of_hrrr(lon: float, lat: float) -> tuple[float, float]:
    lambert = CRS.from_string(_HRRR)
    xs, ys = reproject(WGS84, lambert, *zip(_HRRR_FIRST_CELL, (lon, lat)))
    (lon,), (lat,) = reproject(lambert, WGS84, *(_snapped(own, _HRRR_STEP_M, first) for first, own in (xs, ys)))
    return float(lon), float(lat)


def _of_ifs(lon: float, lat: float) -> tuple[float, float]:
    """An octahedral grid: 20 cells around the pole, and 4 more in each row towards the equator."""
    step = 180 / (2 * _IFS_ROWS + 0.5)
    row = min(int(abs(lat) / step), _IFS_ROWS - 1)
    return _snapped(lon, 360 / (20 + 4 * (_IFS_ROWS - 1 - row))), (row + 0.5) * step * (1 if lat >= 0 else -1)


def cell_centre(model: str, lon: float, lat: float) -> tuple[float, float]:
    """`model` is Open-Meteo's name."""
    lon = (lon + 180) % 360 - 180
    if model == "era5":
        return _snapped(lon, 0.25), _snapped(lat, 0.25)
    return _of_ifs(lon, lat) if model == "ecmwf_ifs" else _of_hrrr(lon, lat)
