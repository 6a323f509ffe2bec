"""A layer or file parameter as a `Table`, and results written back beside its fields.

CSV and xlsx files go through our own reader, which copes with more of the ways that people save them.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.core import QgsFeatureRequest as Request

from ...algorithms.base import cell_parsing
from ...algorithms.base.errors import InputError
from ...algorithms.base.table import Screen, Table
from ...algorithms.formats.tables.spreadsheets import TABLE_SUFFIXES, read_table
from .features import make_feature, make_field, make_fields, plain_value
from .run import Run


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

    def screen(self) -> Screen:
        return Screen(len(self.table), self.filtered_out)

    def column(self, name: str | None) -> str | None:
        if name and not self.table.find(name) and name in self.shown_as:
            return list(self.table.columns)[self.shown_as.index(name)]
        return self.table.require(name) if name else None

    def chosen(self, run: Run, *parameters: str) -> list[Any]:
        """The column that each field parameter names, or None."""
        return [self.column(run.value(name)) for name in parameters]

    def select(self, keep: Sequence[bool]) -> Rows:
        values, geometries = list(compress(self.values, keep)), list(compress(self.geometries, keep))
        left_out = self.filtered_out + len(keep) - len(values)
        table = self.table.select(keep)
        return replace(self, table=table, values=values, geometries=geometries, filtered_out=left_out)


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
    features = list(found)
    values = [feature.attributes() for feature in features]
    columns = {name: [plain_value(row[n]) for row in values] for n, name in enumerate(source.fields().names())}
    table = Table(source.sourceName(), columns, list(range(1, len(values) + 1)))
    geometries = [feature.geometry() for feature in features]
    return Rows(
        table,
        list(source.fields()),
        values,
        geometries,
        source.sourceCrs(),
        source.wkbType(),
        [f.id() for f in features],
    )


def _rows_of_file(run: Run, name: str, wanted: Sequence[str]) -> Rows | None:
    """None unless the parameter stands for a whole CSV or xlsx file."""
    path, sheet, shown = run.input_file(name), None, []
    if not path or Path(path).suffix.lower() not in TABLE_SUFFIXES:
        return None
    if not run.existing_file(name) and isinstance(layer := run.layer(name), QgsVectorLayer):
        raw = run.parameters[name]
        partial = isinstance(raw, QgsProcessingFeatureSourceDefinition) and (
            raw.selectedFeaturesOnly or raw.featureLimit >= 0 or getattr(raw, "filterExpression", "")
        )
        joined = layer.fields().count() != layer.dataProvider().fields().count()
        if partial or joined or layer.subsetString() or layer.isModified() or layer.isSpatial():
            return None
        sheet = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("layerName")
        shown = layer.fields().names()
    rows = rows_of_table(read_table(path, wanted, sheet))
    return replace(rows, shown_as=shown) if len(shown) == len(rows.table.columns) else rows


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


def load_rows(run: Run, name: str = "INPUT", hints: Sequence[str] = ()) -> Rows:
    """Read a parameter, with FILTER applied to INPUT. `hints` are likely field names."""
    definitions = run.algorithm.parameterDefinitions()
    wanted = [*(item for d in definitions if d.type() == "field" for item in run.items(d.name())), *hints]
    rows = _rows_of_file(run, name, wanted)
    if rows is None:
        if (source := run.get("Source", name)) is None:
            raise InputError(f"{name} cannot be opened as a layer: {run.raw_text(name)}. Is it truncated?")
        rows = rows_of_source(source)
    if not len(rows.table):
        raise InputError(f"{rows.table.name} has no rows. Check the layer, its filter and its selection.")
    return _filtered(run, rows, run.value("FILTER")) if name == "INPUT" and run.given("FILTER") else rows


def carried_fields(rows: Rows, ours: Collection[str], replaced: Collection[str] = ()) -> dict[int, QgsField]:
    """The input's fields to write again, by position. One whose name we need becomes input_<name>."""
    carried, taken = {}, {name.lower() for name in ours} | {"fid"}
    for position, field in enumerate(rows.fields):
        if field.name() not in replaced and not (field.name() == "fid" and rows.crs.isValid()):
            carried[position] = copy = QgsField(field)
            while copy.name().lower() in taken:
                copy.setName(f"input_{copy.name()}")
            taken.add(copy.name().lower())
    return carried


def write_beside(
    run: Run, name: str, rows: Rows, columns: Mapping[str, tuple[type, Sequence[Any]]], replace_own: bool = False
) -> None:
    """Write the input's rows with more columns. With `replace_own`, they replace those of the same name."""
    carried = carried_fields(rows, columns, columns if replace_own else ())
    fields: QgsFields = make_fields({field: kind for field, (kind, _) in columns.items()}, carried.values())
    added = zip(*(values for _, values in columns.values()))
    features = (
        make_feature(fields, [*(row[position] for position in carried), *more], geometry)
        for row, more, geometry in zip(rows.values, added, rows.geometries)
    )
    run.write_features(name, fields, features, rows.shape, rows.crs)
