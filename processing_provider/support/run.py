"""One run of an algorithm: its values, its log and its outputs."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Callable, TypeVar

from qgis.core import (
    NULL,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFields,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterNumber,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QCoreApplication

from ...algorithms.base.account import Account, assumptions
from ...algorithms.base.errors import Cancelled, InputError, OutputError
from ...algorithms.base.options import Option, options_of
from ...algorithms.base.shown import GDAL_PREFIXES
from ...algorithms.formats.outputs.atomic import write_text
from .destinations import Destination
from .features import make_feature, make_fields, qgis_value
from .styling import style_on_load

T = TypeVar("T")

_BOOLEANS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


def layer_file(layer: QgsMapLayer) -> str:
    """The file behind a layer; empty for one in memory or in a database."""
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or ""


class Run:
    def __init__(
        self, algorithm: Any, parameters: Any, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self.algorithm, self.parameters, self.context, self.feedback = (algorithm, parameters, context, feedback)
        self._written: dict[str, str] = {}
        self.accounts: list[tuple[str, Account]] = []  # by input; they grow as it is read

    def get(self, kind: str, name: str, *more: Any) -> Any:
        """Call QGIS's parameterAs<kind>."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context, *more)

    def _raw(self, name: str) -> Any:
        raw = self.parameters.get(name) if self.algorithm.parameterDefinition(name) else None
        if isinstance(raw, QgsProcessingOutputLayerDefinition):
            raw = raw.sink
        elif isinstance(raw, QgsProcessingFeatureSourceDefinition):
            raw = raw.source
        if isinstance(raw, QgsProperty):
            raw = raw.value(self.context.expressionContext())[0]
        return None if raw is None or raw is NULL or type(raw) is type(NULL) or raw in ("", []) else raw

    def given(self, name: str) -> bool:
        return self._raw(name) is not None

    def raw_text(self, name: str) -> str:
        return raw if isinstance(raw := self._raw(name), str) else ""

    def existing_file(self, name: str) -> str | None:
        """The value, if it is the path of a file or folder."""
        return self.raw_text(name) if os.path.exists(self.raw_text(name)) else None

    def raster_path(self, name: str) -> str | None:
        """Or GDAL's name for a part of a file."""
        return (
            self.raw_text(name) if self.raw_text(name).upper().startswith(GDAL_PREFIXES) else self.existing_file(name)
        )

    def layer(self, name: str) -> Any:
        """The parameter's layer, if QGIS can open one."""
        raw = self._raw(name)
        return QgsProcessingUtils.mapLayerFromString(raw, self.context) if isinstance(raw, str) else raw

    def items(self, name: str) -> list[Any]:
        """The values of a parameter that takes several; as one text they are separated by semicolons."""
        raw = self._raw(name)
        if isinstance(raw, str) and not os.path.exists(raw):
            return [item for item in raw.split(";") if item]
        return [] if raw is None else raw if isinstance(raw, list) else [raw]

    def input_files(self, name: str) -> list[str]:
        """The files behind a parameter's paths or layers."""
        files = []
        for item in self.items(name):
            if isinstance(item, str) and not os.path.exists(item):
                item = QgsProcessingUtils.mapLayerFromString(item, self.context)
            files.append(layer_file(item) if isinstance(item, QgsMapLayer) else item)
        return [file for file in files if file and isinstance(file, str)]

    def input_file(self, name: str) -> str | None:
        return next(iter(self.input_files(name)), None)

    def value(self, name: str) -> Any:
        """A number, choice, boolean or text; None if unset. QGIS would put the default for a bad one."""
        definition, raw = self.algorithm.parameterDefinition(name), self._raw(name)
        if raw is None:
            default = definition.defaultValue()
            return None if default is None or default == NULL else default
        if definition.type() == "number":
            whole = definition.dataType() == QgsProcessingParameterNumber.Type.Integer
            try:
                raw = float(raw)
            except (TypeError, ValueError):
                raw = f"'{raw}'"
            limits = definition.minimum(), definition.maximum()
            Option(definition.description(), "", int if whole else float, *limits).check(name, raw)
            return int(raw) if whole else raw
        if definition.type() == "boolean":
            Option(definition.description(), "", str, choices=dict.fromkeys(_BOOLEANS, "")).check(
                name, str(raw).lower()
            )
            return _BOOLEANS[str(raw).lower()]
        if definition.type() == "enum":
            Option(definition.description(), "", str, choices=dict.fromkeys(definition.options(), "")).check(name, raw)
        return str(raw)

    def required(self, name: str) -> Any:
        if (value := self.value(name)) is None:
            raise InputError(f"{name} ({self.algorithm.parameterDefinition(name).description()}) is missing.")
        return value

    def build(self, kind: Callable[..., T], **more: Any) -> T:
        """A settings object from those of its options that are parameters here."""
        names = (name for name in options_of(kind) if self.algorithm.parameterDefinition(name.upper()))
        return kind(**{name: self.value(name.upper()) for name in names} | more)

    def progress(self, fraction: float) -> None:
        # qgis_process hears Ctrl-C only through its events, which it otherwise handles only as the bar moves.
        if QgsApplication.platform() == "qgis_process" and threading.current_thread() is threading.main_thread():
            QCoreApplication.processEvents()
        if self.feedback.isCanceled():
            raise Cancelled
        self.feedback.setProgress(100 * fraction)

    def log(self, *lines: str) -> None:
        for line in lines:
            self.feedback.pushInfo(line)

    def warn(self, *lines: str) -> None:
        for line in lines:
            self.feedback.pushWarning(line)

    def log_accounts(self) -> None:
        """Say what was taken from each input, and warn of each guess."""
        self.log(*dict.fromkeys(f"{name}: {account.facts}." for name, account in self.accounts if account.facts))
        self.warn(*dict.fromkeys(assumptions(account.words for _, account in self.accounts)))

    def raster_output(self, name: str, style: str | None = "enhancement") -> str:
        """Where to write a raster."""
        path = self._written[name] = self.get("OutputLayer", name)
        self._present(name, path, style)
        return path

    def write_texts(self, **makers: Callable[[], str | Iterable[str]]) -> None:
        """Write those text outputs that were asked for, once all of them are made."""
        texts = {name: make() for name, make in makers.items() if self.given(name)}
        self.progress(1)
        for name, text in texts.items():
            self._written[name] = self.get("FileOutput", name)
            write_text(self._written[name], text)

    def write_table(self, name: str, kinds: Mapping[str, type], rows: Iterable[Iterable[Any]]) -> None:
        """Write a table without geometry, if it was asked for."""
        if self.given(name):
            fields, shape = make_fields(kinds), QgsWkbTypes.Type.NoGeometry
            features = (make_feature(fields, row) for row in rows)
            self.write_features(name, fields, features, shape, QgsCoordinateReferenceSystem())

    def write_features(
        self,
        name: str,
        fields: QgsFields,
        features: Iterable[QgsFeature],
        shape: Any,
        crs: QgsCoordinateReferenceSystem,
        style: str | None = None,
    ) -> None:
        self.progress(1)
        if destination := self.destination(name):
            from .layer_files import NewLayer, write_layer

            target = write_layer(destination, NewLayer(fields, features, shape, crs, style))
            self._load_on_completion(name, target)
        else:
            sink, target = self.get("Sink", name, fields, shape, crs)
            if not (all(sink.addFeature(feature) for feature in features) and sink.flushBuffer()):
                raise OutputError(f"Cannot write {target}: {sink.lastError()}. Choose another path or format.")
        self._written[name] = target
        self._present(name, target, style)

    def _scene_name(self) -> str | None:
        """That of the raster or folder that the run works on."""
        for name in ("INPUT", "FOLDER"):
            if self.given(name) and self.algorithm.parameterDefinition(name).type() in ("raster", "file"):
                path, project = self.raster_path(name), self.context.project()
                loaded = (one for one in (project.mapLayers().values() if project else ()) if one.source() == path)
                layer = next(loaded, None) if path else self.layer(name)
                return layer.name() if layer else Path(path or "").stem
        return None

    def _present(self, name: str, target: str, style: str | None) -> None:
        """Name and style an output that QGIS will load, unless the user has named it."""
        if not self.context.willLoadLayerOnCompletion(target):
            return
        details = self.context.layerToLoadOnCompletionDetails(target)
        label = self.algorithm.parameterDefinition(name).description()
        if details.name in ("", label, name) and (scene := self._scene_name()):
            details.name = f"{scene} {label[0].lower()}{label[1:]}"
        if style:
            style_on_load(details, style)

    def destination(self, name: str) -> Destination | None:
        """A layer's file. None where QGIS is to write it: to memory or a database, or appended to another layer."""
        appended = getattr(self.parameters.get(name), "useRemapping", bool)()
        return None if appended else Destination.of(self.raw_text(name))

    def _load_on_completion(self, name: str, target: str) -> None:
        wanted = self.parameters[name]
        if isinstance(wanted, QgsProcessingOutputLayerDefinition) and wanted.destinationProject:
            label = wanted.destinationName or self.algorithm.parameterDefinition(name).description()
            details = QgsProcessingContext.LayerDetails(label, wanted.destinationProject, name)
            self.context.addLayerToLoadOnCompletion(target, details)

    def results(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return self._written | {name: qgis_value(value) for name, value in values.items()}
