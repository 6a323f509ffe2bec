"""The GeoPackage that reviewed plumes go into. Each is committed at once, so a crash loses nothing."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..algorithms.base.errors import OutputError
from ..algorithms.base.plume import FIELDS, RATE_FIELDS, Plume
from ..algorithms.formats.outputs.atomic import check_writable
from ..processing_provider.support.features import WGS84, geometry_of, make_feature, make_fields
from ..processing_provider.support.origins import plumes_of_rows
from ..processing_provider.support.styles import style_plumes
from ..processing_provider.support.tables import rows_of_source

_LAYER = "plumes"
_SAME_DEGREES = 1e-7
# Those of release 1.0.0, which every store has.
_FIRST_FIELDS = list(FIELDS)[: list(FIELDS).index("format_version") + 1]


def reviewed(plume: Plume, verdict: str, note: str) -> Plume:
    """Only an accepted plume keeps its rate, so that no sum over the layer can hold another."""
    plume = replace(plume, review=verdict, note=note or None)
    if verdict == "not_quantified" and plume.status == "no_plume":
        plume = replace(plume, status="flagged")
    return plume if verdict == "accepted" else plume.without(RATE_FIELDS)


class Store:
    def __init__(self, path: str) -> None:
        self.path, self._source = Path(path), f"{path}|layername={_LAYER}"

    def _layer(self) -> QgsVectorLayer | None:
        """The project's own layer if it has one, so that it shows what is written."""
        for layer in QgsProject.instance().mapLayers().values():
            if layer.source() == self._source and layer.isValid() and self.path.exists():
                return layer
        layer = QgsVectorLayer(self._source, "Reviewed plumes") if self.path.exists() else None
        return layer if layer is not None and layer.isValid() else None

    def _create(self) -> QgsVectorLayer:
        check_writable(self.path)
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName = "GPKG", _LAYER
        if self.path.exists():
            options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        layout = make_fields(FIELDS), QgsWkbTypes.Type.MultiPolygon, QgsCoordinateReferenceSystem(WGS84)
        writer = QgsVectorFileWriter.create(str(self.path), *layout, QgsProject.instance().transformContext(), options)
        problem = writer.errorMessage()
        del writer  # closes the file
        if (layer := self._layer()) is None:
            raise OutputError(f"Cannot write {self.path}: {problem} Choose another GeoPackage.")
        return layer

    @staticmethod
    def _is_ours(layer: QgsVectorLayer) -> bool:
        return set(_FIRST_FIELDS) <= set(layer.fields().names()) and layer.crs().authid() == WGS84

    def _add_later_fields(self, layer: QgsVectorLayer) -> None:
        """A store from an earlier release lacks them."""
        missing = {name: kind for name, kind in FIELDS.items() if layer.dataProvider().fields().indexOf(name) < 0}
        if missing and not layer.dataProvider().addAttributes(list(make_fields(missing))):
            raise OutputError(f"The plume was not saved to {self.path}: {layer.dataProvider().lastError()}")
        layer.updateFields()

    def plumes_in(self, scene: str) -> dict[int, Plume]:
        """By feature id."""
        layer = self._layer()
        if layer is None or not self._is_ours(layer):
            return {}
        request = QgsFeatureRequest().setFilterExpression(
            "scene = '{}'".format(scene.replace("\\", "\\\\").replace("'", "''"))
        )
        rows = rows_of_source(layer, request)
        return dict(zip(rows.ids, plumes_of_rows(rows))) if rows.ids else {}

    def save(self, plume: Plume, numbered: bool) -> Plume:
        """Add the plume, or replace an earlier review of the same origin. `numbered` gives it the next id."""
        layer = self._layer()
        layer = self._create() if layer is None else layer
        if not self._is_ours(layer):
            raise OutputError(f"{self.path.name} has another layer named {_LAYER}. Choose another GeoPackage.")
        self._add_later_fields(layer)
        here = complex(*plume.origin or ())
        saved = self.plumes_in(plume.scene or "")
        earlier = next(
            (fid for fid, one in saved.items() if abs(complex(*one.origin or ()) - here) < _SAME_DEGREES), None
        )
        provider, fields = layer.dataProvider(), layer.dataProvider().fields()
        if numbered:
            number = (provider.maximumValue(fields.indexOf("fid")) or 0) + 1
            plume = replace(plume, plume_id=str(number) if earlier is None else saved[earlier].plume_id)
        row, geometry = plume.as_row(), geometry_of(plume.outline and plume.outline.in_lonlat())
        feature = make_feature(fields, (row.get(name) for name in fields.names()), geometry)
        if earlier is None:
            done, _ = provider.addFeatures([feature])
        else:
            changes = {fields.indexOf(name): feature[name] for name in FIELDS}
            done = provider.changeFeatures({earlier: changes}, {earlier: geometry})
        if not done:
            raise OutputError(f"The plume was not saved to {self.path}: {provider.lastError()}")
        if QgsProject.instance().mapLayer(layer.id()) is None:
            style_plumes(layer)
            QgsProject.instance().addMapLayer(layer)
        layer.reload()
        layer.triggerRepaint()
        return plume
