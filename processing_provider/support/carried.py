"""Results written beside the input's own fields."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from qgis.core import QgsField, QgsFields

from .features import make_feature, make_fields
from .run import Run
from .tables import Rows


def carried_fields(rows: Rows, ours: Collection[str], replaced: Collection[str] = ()) -> dict[int, QgsField]:
    """The input's fields to write again, by position. One whose name we need becomes input_<name>."""
    carried, taken = {}, {name.lower() for name in ours} | {"fid", "geom"}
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
