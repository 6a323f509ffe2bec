"""Write a layer to a file, by the one way out."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from ...algorithms.base.cell_parsing import escaped, text
from ...algorithms.base.errors import OutputError
from ...algorithms.formats.outputs.atomic import move_in, not_whole, staged, write_text
from .destinations import Destination
from .features import WGS84, geometry_of, make_feature, make_fields, outline_of, plain_value
from .geopackage import Tally, add_style, check_whole, is_shared, layer_names, merge_into
from .stored_style import style_text

_WORKBOOKS = (".xlsx", ".ods")
_MAX_CELL = 32_767
# With its index, FlatGeobuf drops the rows without a geometry and reorders the rest.
_LAYER_OPTIONS = {".fgb": ["SPATIAL_INDEX=NO"]}
_SIDECARS = {".shp": (".qix", ".sbn", ".sbx", ".prj", ".qpj", ".cpg"), ".gml": (".gfs",)}


@dataclass(frozen=True)
class NewLayer:
    fields: QgsFields
    features: Iterable[QgsFeature]
    shape: Any
    crs: QgsCoordinateReferenceSystem
    style: str | None = None

    @property
    def is_spatial(self) -> bool:
        return self.shape != QgsWkbTypes.Type.NoGeometry


def _in_lonlat(layer: NewLayer) -> NewLayer:
    lonlat = QgsCoordinateReferenceSystem(WGS84)
    transform = QgsCoordinateTransform(layer.crs, lonlat, QgsCoordinateTransformContext())

    def moved(feature: QgsFeature) -> QgsFeature:
        geometry = QgsGeometry(feature.geometry())
        if outline := outline_of(geometry, layer.crs):
            geometry = geometry_of(outline.in_lonlat())
        elif not geometry.isEmpty():
            geometry.transform(transform)
        return make_feature(layer.fields, feature.attributes(), geometry)

    return replace(layer, features=map(moved, layer.features), crs=lonlat)


def _with_wkt(layer: NewLayer, longest: float) -> NewLayer:
    """A table has no CRS, so the text is in longitude and latitude. It replaces an input's field of that name."""
    if not layer.is_spatial:
        return layer
    kept = [n for n, field in enumerate(layer.fields) if field.name().upper() != "WKT"]
    fields = make_fields({"WKT": str}, [layer.fields[n] for n in kept])

    def flattened(feature: QgsFeature) -> QgsFeature:
        values, wkt = feature.attributes(), "" if feature.geometry().isEmpty() else feature.geometry().asWkt(9)
        return make_feature(fields, [*(values[n] for n in kept), wkt if 0 < len(wkt) <= longest else None])

    features = map(flattened, (_in_lonlat(layer) if layer.crs.isValid() else layer).features)
    return NewLayer(fields, features, QgsWkbTypes.Type.NoGeometry, QgsCoordinateReferenceSystem())


def _csv_lines(layer: NewLayer) -> Iterator[str]:
    def line(cells: Iterable[Any]) -> str:
        csv.writer(buffer := io.StringIO()).writerow(cells)
        return buffer.getvalue()

    yield line(map(escaped, layer.fields.names()))
    for feature in layer.features:
        cells = (cell if isinstance(cell, str) else plain_value(cell) for cell in feature.attributes())
        yield line(escaped(cell) if isinstance(cell, str) else text(cell) for cell in cells)


def _write(scratch: Path, destination: Destination, layer: NewLayer) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(
        ".geojson" if destination.suffix == ".json" else destination.suffix
    )
    if not options.driverName:
        raise OutputError(f"No vector format ends in {destination.suffix}. Choose another output, such as a .gpkg.")
    options.layerName, options.fileEncoding = destination.layer, "UTF-8"
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(options.driverName)
    options.layerOptions = _LAYER_OPTIONS.get(destination.suffix) or QgsVectorFileWriter.defaultLayerOptions(
        options.driverName
    )
    layout = layer.fields, layer.shape, layer.crs, QgsCoordinateTransformContext()
    writer, tally, of_shapes = QgsVectorFileWriter.create(str(scratch), *layout, options), Tally(), Tally()
    try:
        for feature in layer.features:
            if writer.hasError() or not writer.addFeature(feature):
                break
            values, shaped = (
                any(plain_value(v) is not None for v in feature.attributes()),
                not feature.geometry().isEmpty(),
            )
            tally, of_shapes = tally.adding(values, shaped), of_shapes.adding(values, True) if shaped else of_shapes
        if writer.hasError():
            raise not_whole(destination.path, writer.errorMessage())
    finally:
        del writer  # closes the file
    if not scratch.exists():
        # QGIS gives the file its format's usual suffix.
        next(file for file in scratch.parent.iterdir() if file.name.startswith(scratch.stem)).rename(scratch)
    # The run has said which formats drop the rows without a geometry.
    expected = [tally, of_shapes] if destination.suffix == ".fgb" else [tally]
    if expected[-1].rows or destination.suffix == ".gpkg":
        check_whole(scratch, destination.path, expected)


def write_layer(destination: Destination, layer: NewLayer) -> str:
    """Return the source by which QGIS opens it."""
    path, suffix = destination.path, destination.suffix
    if suffix == ".csv":
        write_text(path, _csv_lines(_with_wkt(layer, float("inf"))), [f"{path.stem}.csvt"])
        return str(path)
    if suffix in _WORKBOOKS:
        layer = _with_wkt(layer, _MAX_CELL)
    elif "json" in suffix and layer.crs.isValid() and not layer.crs.authid().startswith("EPSG:"):
        # GeoJSON can name a CRS only by its code.
        layer = _in_lonlat(layer)
    with staged(path) as scratch:
        _write(scratch, destination, layer)
        style = style_text(layer.style, layer.fields, layer.shape) if layer.style and suffix == ".gpkg" else None
        if suffix == ".gpkg" and is_shared(path, destination.layer):
            merge_into(scratch, path, destination.layer, style)
        else:
            if style:
                add_style(scratch, destination.layer, style)
            journals = [f"{scratch.name}-{kind}" for kind in ("wal", "shm", "journal")]
            move_in(scratch, [*journals, *(scratch.stem + end for end in _SIDECARS.get(suffix, ()))])
    several = suffix == ".gpkg" and len(layer_names(path) or ()) > 1
    return f"{path}|layername={destination.layer}" if several else str(path)
