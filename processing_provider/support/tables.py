"""A layer or file parameter as a `Table`.

CSV and xlsx files go through our own reader, which copes with more of the ways that people save them.
"""

from __future__ import annotations

import codecs
import math
import re
import sys
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsField,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.core import QgsFeatureRequest as Request

from ...algorithms.base import cell_parsing
from ...algorithms.base.account import sentences
from ...algorithms.base.errors import InputError
from ...algorithms.base.table import Screen, Table
from ...algorithms.base.unit_grammar import words_of
from ...algorithms.formats.tables.plume_table import is_ours
from ...algorithms.formats.tables.spreadsheets import TABLE_SUFFIXES, read_table
from .features import WGS84, make_feature, make_field, make_fields, plain_value
from .run import Run, layer_file

_CODE_WORDS = set("id no nr number code name site well pad api version label tag ref lease section note source".split())  # noqa: SIM905
_UNIT_PARAMETERS = {"speed": "WIND_UNITS", "rate": "RATE_UNITS"}


@dataclass(frozen=True)
class Rows:
    table: Table
    fields: list[QgsField]
    values: list[list[Any]]  # as they are written back
    geometries: list[QgsGeometry]
    crs: QgsCoordinateReferenceSystem
    shape: Any = QgsWkbTypes.Type.NoGeometry
    ids: Sequence[int] = ()  # of a layer's features, before any filter
    filtered_out: int = 0
    shown_as: Sequence[str] = ()  # the names in QGIS's own reading of the file, which its dialog offers
    folder: str | None = None  # of the file, which its rows' paths may start from

    def screen(self) -> Screen:
        return Screen(len(self.table), self.filtered_out)

    def column(self, name: str | None) -> str | None:
        if name and not self.table.find(name) and name in self.shown_as:
            return list(self.table.columns)[self.shown_as.index(name)]
        return self.table.require(name) if name else None

    def chosen(self, run: Run, *parameters: str) -> list[Any]:
        """The column that each field parameter names, or None."""
        return [self.column(run.value(name)) for name in parameters]

    @property
    def taken(self) -> list[str]:
        """What has been read so far, as sentences for a report."""
        return sentences(self.table.name, self.table.account)

    def repeated(self, rows: Sequence[int], geometries: list[QgsGeometry]) -> Rows:
        """These rows, some of them several times, with new geometries."""
        columns = {name: [cells[row] for row in rows] for name, cells in self.table.columns.items()}
        table = replace(self.table, columns=columns, lines=[self.table.lines[row] for row in rows])
        values, ids = [self.values[row] for row in rows], [self.ids[row] for row in rows if self.ids]
        return replace(self, table=table, values=values, geometries=geometries, ids=ids)

    def select(self, keep: Sequence[bool]) -> Rows:
        values, geometries = list(compress(self.values, keep)), list(compress(self.geometries, keep))
        left_out = self.filtered_out + len(keep) - len(values)
        table = self.table.select(keep)
        return replace(self, table=table, values=values, geometries=geometries, filtered_out=left_out)


def _are_codes(name: str, texts: Sequence[str | None], numbers: Sequence[float]) -> bool:
    """Whether numbers such as 1.10 and 1E5 are names, which would not read back as they were."""
    changed = [
        text for text, value in zip(texts, numbers) if text and text != cell_parsing.text(value) and value == value
    ]
    if not changed:
        return False
    named = _CODE_WORDS & {word.lower() for word in words_of(name)[-1:]}
    versions = all(re.fullmatch(r"\d+\.\d\d?", text) for text in changed) and any(
        text[:-1] in texts for text in changed if text[-2] != "."
    )
    return bool(named) or versions or any(re.fullmatch(r"\d+E\d+", text) for text in changed)


def _typed(table: Table, name: str) -> tuple[type, Sequence[Any]]:
    """A column of numbers as floats, any other as text. Error cells do not make it text."""
    texts = table.texts(name)
    try:
        numbers = table.numbers(name).tolist()
    except InputError:
        return str, texts
    for cell, text, value in zip(table.cells(name), texts, numbers):
        code = text and (isinstance(cell, bool) or len(text) > 15 or text[0] == "0") and text.isalnum()
        if (code and text != "0") or (text and math.isnan(value) and not cell_parsing.is_missing(text)):
            return str, texts
    if _are_codes(name, texts, numbers):
        return str, texts
    return (float, numbers) if any(texts) else (str, texts)


def rows_of_table(table: Table) -> Rows:
    names = [name for name in table.columns if f"{name} (2)" not in table.columns]
    kinds, columns = zip(*(_typed(table, name) for name in names))
    fields = [make_field(name, kind) for name, kind in zip(names, kinds)]
    values = [list(row) for row in zip(*columns)]
    return Rows(table, fields, values, [QgsGeometry()] * len(table), QgsCoordinateReferenceSystem())


def rows_of_source(source: Any, request: Request | None = None) -> Rows:
    """From a vector layer or a Processing source."""
    request = (request or Request()).setInvalidGeometryCheck(Request.InvalidGeometryCheck.GeometryNoCheck)
    if isinstance(source, QgsProcessingFeatureSource):
        found = source.getFeatures(request, QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
    else:
        found = source.getFeatures(request)
    values, geometries, ids = [], [], []
    for feature in found:
        # Each NULL and each copy of a text would be an object of its own.
        values.append(
            [
                sys.intern(v) if isinstance(v, str) else None if plain_value(v) is None else v
                for v in feature.attributes()
            ]
        )
        geometries.append(feature.geometry())
        ids.append(feature.id())
    columns = {name: [plain_value(row[n]) for row in values] for n, name in enumerate(source.fields().names())}
    table = Table(source.sourceName(), columns, list(range(1, len(values) + 1)))
    return Rows(table, list(source.fields()), values, geometries, source.sourceCrs(), source.wkbType(), ids)


def _chosen_encoding(layer: QgsVectorLayer) -> str | None:
    """The layer's, unless that is only QGIS's default."""
    in_address = re.search(r"[?&]encoding=([\w-]+)", layer.source())
    name = in_address[1] if in_address else layer.dataProvider().encoding()
    try:
        encoding = codecs.lookup(name.replace("Apple Roman", "macroman")).name
    except LookupError:
        return None
    return None if encoding == "utf-8" else encoding


def _with_file_units(run: Run, name: str, rows: Rows) -> Rows:
    """QGIS takes a file's row of units for data, and a filter hides it."""
    path = run.input_file(name)
    if not path or Path(path).suffix.lower() not in TABLE_SUFFIXES:
        return rows
    try:
        units = read_table(path, list(rows.table.columns)).units
    except InputError:
        return rows
    if Path(path).suffix.lower()[:4] != ".xls":
        columns = {name: list(map(cell_parsing.unescaped, cells)) for name, cells in rows.table.columns.items()}
        values = [list(map(cell_parsing.unescaped, row)) for row in rows.values]
        rows = replace(rows, table=replace(rows.table, columns=columns), values=values)
    rows = replace(rows, table=replace(rows.table, units=units))
    first = {name: cells[0] for name, cells in rows.table.columns.items() if cells}
    if units and first and all(first.get(name) in (unit, None) for name, unit in units.items()):
        return replace(rows.select([row > 0 for row in range(len(rows.table))]), filtered_out=0)
    return rows


def _rows_behind(layer: QgsVectorLayer, wanted: Sequence[str]) -> Rows | None:
    """None unless the layer is a whole CSV or xlsx file."""
    joined, path = layer.fields().count() != layer.dataProvider().fields().count(), layer_file(layer)
    changed = joined or layer.subsetString() or layer.isModified() or layer.isSpatial()
    if changed or Path(path).suffix.lower() not in TABLE_SUFFIXES:
        return None
    sheet = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("layerName")
    rows, shown = rows_of_table(read_table(path, wanted, sheet, _chosen_encoding(layer))), layer.fields().names()
    return replace(rows, shown_as=shown) if len(shown) == len(rows.table.columns) else rows


def _rows_of_file(run: Run, name: str, wanted: Sequence[str]) -> Rows | None:
    """None unless the parameter stands for a whole CSV or xlsx file."""
    path = run.input_file(name)
    if not path or Path(path).suffix.lower() not in TABLE_SUFFIXES:
        return None
    if not run.existing_file(name) and isinstance(layer := run.layer(name), QgsVectorLayer):
        raw = run.parameters[name]
        partial = isinstance(raw, QgsProcessingFeatureSourceDefinition) and (
            raw.selectedFeaturesOnly or raw.featureLimit >= 0 or getattr(raw, "filterExpression", "")
        )
        return None if partial else _rows_behind(layer, wanted)
    return rows_of_table(read_table(path, wanted))


def rows_of_layer(layer: QgsVectorLayer, request: Request | None = None) -> Rows:
    """Outside a run."""
    rows = None if request else _rows_behind(layer, ("plume_id", "origin_lon", "lon"))
    return with_stored_polygons(rows or rows_of_source(layer, request))


def _as_booleans(rows: Rows, used: Collection[str]) -> list[list[Any]]:
    """The rows with yes, TRUE, 1 and their opposites as booleans, in the columns that hold nothing else."""
    columns = [list(column) for column in zip(*rows.values)]
    for field, column in zip(rows.fields, columns):
        outcomes = [None if plain_value(cell) is None else cell_parsing.outcome(cell) for cell in column]
        if field.name() in used and all(value in (0, 1, None) for value in outcomes):
            column[:] = [None if value is None else bool(value) for value in outcomes]
    return [list(row) for row in zip(*columns)]


def _filtered(run: Run, rows: Rows, text: str) -> Rows:
    fields = make_fields({}, rows.fields)
    parsed = QgsExpression(text)
    if parsed.hasParserError():
        raise InputError(f"FILTER is not a valid expression: {parsed.parserErrorString().strip()}. Mend it.")
    used = [rows.table.require(name) for name in parsed.referencedColumns() - {Request.ALL_ATTRIBUTES}]
    context = run.algorithm.createExpressionContext(run.parameters, run.context)
    context.setFields(fields)
    # "passed" = 'True' needs the text as it is; "passed" and "passed" = true need booleans.
    for values in (rows.values, _as_booleans(rows, used)):
        expression, keep, error = QgsExpression(f"CASE WHEN ({text}\n) THEN 1 ELSE 0 END"), [], ""
        for row, geometry in zip(values, rows.geometries):
            context.setFeature(make_feature(fields, row, geometry))
            keep.append(expression.evaluate(context) == 1)
            error = error or expression.evalErrorString()
        if any(keep) and not error:
            return rows.select(keep)
    problem = f"cannot be evaluated: {error}" if error else f"leaves no row of {rows.table.name}"
    raise InputError(f"FILTER {problem}. Check the expression against the table's values.")


def with_stored_polygons(rows: Rows) -> Rows:
    """Our plumes in a CSV or a workbook have theirs as text, in longitude and latitude."""
    if rows.crs.isValid() or "WKT" not in rows.table.columns or not is_ours(rows.table):
        return rows
    geometries = [QgsGeometry.fromWkt(text or "") for text in rows.table.texts("WKT")]
    kept = [n for n, field in enumerate(rows.fields) if field.name() != "WKT"]
    return replace(
        rows,
        fields=[rows.fields[n] for n in kept],
        values=[[row[n] for n in kept] for row in rows.values],
        geometries=geometries,
        crs=QgsCoordinateReferenceSystem(WGS84),
        shape=QgsWkbTypes.Type.MultiPolygon,
    )


def load_rows(run: Run, name: str = "INPUT", hints: Sequence[str] = ()) -> Rows:
    """Read a parameter, with FILTER applied to INPUT. `hints` are likely field names."""
    definitions = run.algorithm.parameterDefinitions()
    wanted = [*(item for d in definitions if d.type() == "field" for item in run.items(d.name())), *hints]
    rows = _rows_of_file(run, name, wanted)
    if rows is None:
        if (source := run.get("Source", name)) is None:
            raise InputError(f"{name} cannot be opened as a layer: {run.raw_text(name)}. Is it truncated, or no table?")
        rows = _with_file_units(run, name, rows_of_source(source))
    if not len(rows.table):
        raise InputError(f"{rows.table.name} has no rows. Check the layer, its filter and its selection.")
    given = {kind: run.value(parameter) for kind, parameter in _UNIT_PARAMETERS.items() if run.given(parameter)}
    folder = str(Path(path).absolute().parent) if (path := run.input_file(name)) else None
    rows = with_stored_polygons(replace(rows, table=replace(rows.table, given_units=given), folder=folder))
    run.accounts.append((rows.table.name, rows.table.account))
    if name == "INPUT" and run.given("FILTER"):
        rows = _filtered(run, rows, run.value("FILTER"))
        rows.table.account.say(f"{rows.filtered_out} rows left out by the filter")
    return rows
