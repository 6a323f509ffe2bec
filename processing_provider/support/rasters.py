"""Raster, point and extent parameters in the core's terms."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer
from rasterio.crs import CRS

from ...algorithms.base import grid as grids
from ...algorithms.base.errors import InputError
from ...algorithms.base.location import covers
from ...algorithms.base.outline import Outline
from ...algorithms.formats.enhancement.raster import EnhancementRaster
from ...algorithms.workflows.plumes.settings import Settings
from .features import WGS84, wkt_of
from .run import Run


def assigned_crs(layer: Any) -> str | None:
    """The CRS that the user set on a layer, where it is not the file's."""
    own = layer.dataProvider().crs() if layer.dataProvider() else None
    return wkt_of(layer.crs()) if layer.crs().isValid() and layer.crs() != own else None


def raster_source(run: Run, name: str) -> tuple[str, str | None]:
    """The path, and any CRS assigned in the project."""
    if path := run.existing_file(name):
        return path, None
    layer = run.layer(name)
    if not isinstance(layer, QgsRasterLayer) or layer.providerType() != "gdal":
        raise InputError(f"{name} is not a raster file: {run.raw_text(name)}. Check the path or the layer.")
    in_project = run.context.project() and run.context.project().mapLayer(layer.id())
    return layer.source(), assigned_crs(layer) if in_project else None


def open_enhancement(run: Run, settings: Settings, name: str = "INPUT") -> EnhancementRaster:
    path, crs = raster_source(run, name)
    source = EnhancementRaster(path, settings, crs)
    info = source.info
    run.log(f"Unit: {info.unit}. Sensor: {info.sensor or 'not stated'}.")
    run.warn(*filter(None, [info.remark]))
    return source


def point_lonlat(run: Run, name: str, grid: grids.Grid | None) -> tuple[float, float]:
    """Longitude and latitude of a point. One without any CRS is in the grid's."""
    point, crs = run.get("Point", name), run.get("PointCrs", name)
    own = grid.crs if grid else grids.WGS84
    source = CRS.from_wkt(wkt_of(crs)) if crs.isValid() else own
    (lon,), (lat,) = grids.reproject(source, grids.WGS84, point.x(), point.y())
    unlabelled = grid and not crs.isValid() and abs(point.x()) <= 180 and abs(point.y()) <= 90
    if grid and unlabelled and not covers(grid, lon, lat):
        run.log(f"{name} has no CRS and is not in the raster's, so it is read as longitude, latitude.")
        return point.x(), point.y()
    return float(lon), float(lat)


def extent_outline(run: Run, name: str = "EXTENT") -> Outline | None:
    """The extent as a polygon. Its CRS is empty where none was given."""
    if not run.given(name):
        return None
    crs: QgsCoordinateReferenceSystem = run.get("ExtentCrs", name)
    box = run.get("Extent", name)
    if box.isEmpty():
        raise InputError(f"{name} is empty. Write it as xmin,xmax,ymin,ymax [{WGS84}].")
    return Outline.of_bounds(
        box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum(), wkt_of(crs) if crs.isValid() else ""
    )
