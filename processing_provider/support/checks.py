"""Refuse, before any work, what QGIS would let through or refuse without a reason."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator
from pathlib import Path

from qgis.core import QgsMapLayer

from ...algorithms.base.errors import InputError, OutputError
from ...algorithms.formats.outputs.atomic import check_writable
from .destinations import Destination
from .run import Run

_LAYERS = ("raster", "source", "vector", "multilayer", "file")


def check_values(run: Run) -> None:
    for definition in run.algorithm.parameterDefinitions():
        name, raw = definition.name(), run.parameters.get(definition.name())
        if definition.type() in ("number", "enum", "boolean"):
            run.value(name)
        # Our readers open more than QGIS does, and say why when they cannot.
        elif definition.type() == "multilayer" or run.raster_path(name):
            continue
        elif not definition.checkValueIsAcceptable(raw, run.context):
            problem = f"cannot be opened or read: {raw}" if run.given(name) else "is missing"
            raise InputError(f"{name} ({definition.description()}) {problem}. Check that parameter.")


def check_spelling(run: Run) -> None:
    """QGIS ignores a misspelt name, and the default would silently take its place."""
    known = [definition.name() for definition in run.algorithm.parameterDefinitions()]
    unset = [name for name in known if name not in run.parameters]
    for name in run.parameters.keys() - set(known):
        if meant := difflib.get_close_matches(name.upper(), unset, 1, 0.82):
            raise InputError(f"There is no parameter {name}. Did you mean {meant[0]}?")
        run.warn(f"There is no parameter {name}; it is ignored.")


def _inputs(run: Run) -> Iterator[tuple[str, str, str | None]]:
    """Each input's parameter, its file, and the layer in that if it names one."""
    for definition in run.algorithm.parameterDefinitions():
        name = definition.name()
        for path in run.input_files(name) if definition.type() in _LAYERS else ():
            layer = run.layer(name) if definition.type() == "source" and not run.existing_file(name) else None
            named = re.search(r"\|layername=([^|]+)", layer.source()) if isinstance(layer, QgsMapLayer) else None
            yield name, path, named[1] if named else None


def _check_other_layers(run: Run, name: str, destination: Destination) -> list[str]:
    if destination.suffix not in (".gpkg", ".sqlite", ".xlsx", ".ods") or not destination.path.exists():
        return []
    from .geopackage import layer_names

    held = layer_names(destination.path) or []
    others = [layer for layer in held if layer.lower() != destination.layer.lower()]
    if others and destination.suffix == ".gpkg":
        run.log(f"{destination.path.name} keeps its other layers. {name} is its layer {destination.layer}.")
    elif len(held) > 1:
        raise OutputError(
            f"{name} would destroy {', '.join(others)} in {destination.path}. Choose another output path."
        )
    return held


def check_outputs(run: Run) -> None:
    taken = list(_inputs(run))
    for definition in run.algorithm.destinationParameterDefinitions():
        name, is_layer = definition.name(), definition.type() == "sink"
        text = run.raw_text(name)
        destination = run.destination(name) if is_layer else Destination.of(text) if Path(text).suffix else None
        if destination is None:
            continue
        check_writable(destination.path)
        held = _check_other_layers(run, name, destination) if is_layer else []
        for other, path, layer in taken:
            # A GeoPackage can take a new layer beside the input. A bare path stands for its first.
            own, theirs = destination.named_layer, layer or next(iter(held), "")
            apart = destination.suffix == ".gpkg" and (own or layer) and destination.layer.lower() != theirs.lower()
            if destination.is_file(path) and not apart:
                raise OutputError(f"{name} would overwrite {other} ({path}). Choose another output path.")
        taken.append((name, str(destination.path), destination.layer))
        if is_layer and destination.loss:
            run.warn(f"{name}: {destination.loss}")
