"""Refuse, before any work, what QGIS would let through or refuse without a reason."""

from __future__ import annotations

import difflib
import os
from pathlib import Path

from ...algorithms.base.errors import InputError, OutputError
from ...algorithms.formats.outputs.atomic import check_writable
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


def check_outputs(run: Run) -> None:
    definitions = run.algorithm.parameterDefinitions()
    inputs = [definition.name() for definition in definitions if definition.type() in _LAYERS]
    taken = {os.path.realpath(path): name for name in inputs for path in run.input_files(name)}
    for definition in run.algorithm.destinationParameterDefinitions():
        name, path = definition.name(), run.raw_text(definition.name())
        if not Path(path).suffix or path.startswith(("memory:", "ogr:", "postgres", "/vsi")):
            continue
        if other := taken.get(os.path.realpath(path)):
            raise OutputError(f"{name} would overwrite {other} ({path}). Choose another output path.")
        check_writable(path)
        taken[os.path.realpath(path)] = name
