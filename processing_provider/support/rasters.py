"""Raster, point and extent parameters in the core's terms."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer, QgsRasterRange
from rasterio.crs import CRS

from ...algorithms.base import grid as grids
from ...algorithms.base.account import Account
from ...algorithms.base.errors import InputError
from ...algorithms.base.location import covers
from ...algorithms.base.outline import Outline
from ...algorithms.base.shown import AS_STORED, Shown
from ...algorithms.formats.enhancement.raster import EnhancementRaster
from ...algorithms.workflows.plumes.settings import Settings
from .features import WGS84, wkt_of
from .run import Run


def _assigned_crs(layer: QgsRasterLayer) -> str | None:
    crs = layer.crs()
    if not crs.isValid() or crs == layer.dataProvider().crs():
        return None
    return crs.authid() if crs.authid().startswith("EPSG:") else wkt_of(crs)


def _assigned_nodata(layer: QgsRasterLayer) -> str | None:
    provider, bands = layer.dataProvider(), range(1, layer.bandCount() + 1)
    # An open end of a range is NaN.
    ends = (
        (-math.inf if math.isnan(one.min()) else one.min(), math.inf if math.isnan(one.max()) else one.max())
        for band in bands
        for one in provider.userNoDataValues(band)
        if not (math.isnan(one.min()) and math.isnan(one.max()))
    )
    listed = dict.fromkeys(f"{low:.17g}" if low == high else f"{low:.17g}..{high:.17g}" for low, high in ends)
    set_aside = any(provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(band) for band in bands)
    return f"{'only ' * set_aside}{', '.join(listed)}".strip() or None


def shown_of(layer: QgsRasterLayer) -> Shown:
    """What the user set on a layer, where it is not the file's."""
    return Shown(_assigned_crs(layer), _assigned_nodata(layer)) if layer.isValid() else AS_STORED


def show_as(layer: QgsRasterLayer, shown: Shown) -> None:
    if shown.crs:
        layer.setCrs(QgsCoordinateReferenceSystem(shown.crs))
    for band in range(1, layer.bandCount() + 1) if shown.nodata else ():
        layer.dataProvider().setUserNoDataValue(band, [QgsRasterRange(*ends) for ends in shown.ranges])
        layer.dataProvider().setUseSourceNoDataValue(band, shown.keeps_declared)


def as_shown(settings: Settings, shown: Shown) -> Settings:
    """The parameters come before the layer."""
    nodata = shown.nodata if settings.nodata is None else settings.nodata
    return replace(settings, raster_crs=settings.raster_crs or shown.crs, nodata=nodata)


def source_of(run: Run, item: Any) -> tuple[str, Shown]:
    """A layer, its id or a path: as in all of QGIS, a path stands for the project's layer of that file."""
    project, layer = run.context.project(), item
    if isinstance(item, str):
        rasters = [one for one in (project.mapLayers().values() if project else ()) if isinstance(one, QgsRasterLayer)]
        layer = next((one for one in rasters if item in (one.id(), one.source())), None)
        layer = layer or next((one for one in rasters if item == one.name() and not os.path.exists(item)), None)
    return (layer.source(), shown_of(layer)) if isinstance(layer, QgsRasterLayer) else (str(item), AS_STORED)


def raster_source(run: Run, name: str) -> tuple[str, Shown]:
    """The path, and how the user has set its layer."""
    if path := run.raster_path(name):
        return source_of(run, path)
    layer = run.layer(name)
    if not isinstance(layer, QgsRasterLayer) or layer.providerType() != "gdal":
        raise InputError(f"{name} is not a raster file: {run.raw_text(name)}. Check the path or the layer.")
    # A layer that QGIS loads for this run alone may have been given the project's CRS.
    return layer.source(), source_of(run, run.raw_text(name) or layer)[1]


def open_enhancement(run: Run, settings: Settings, name: str = "INPUT") -> EnhancementRaster:
    path, shown = raster_source(run, name)
    source = EnhancementRaster(path, as_shown(settings, shown))
    info = source.info
    run.log(f"Unit: {info.unit}. Sensor: {info.sensor or 'not stated'}.")
    run.warn(*filter(None, [info.remark]))
    run.accounts.append((Path(path).name, Account.of(info.inputs)))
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
