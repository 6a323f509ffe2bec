"""Print the reference: .venv/bin/python scripts/build_reference.py > docs/reference.md"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator
from typing import Any

from headless import running_provider
from qgis.core import NULL

from plumeworks.algorithms.base.plume import FIELDS, Plume
from plumeworks.algorithms.science.vetting.checks import CHECKS, flag_words
from plumeworks.processing_provider.support.base import GROUPS

KINDS = {"source": "layer", "sink": "output layer", "rasterDestination": "output raster", "enum": "choice"}
KINDS |= {"fileDestination": "output file", "multilayer": "rasters", "string": "text"}


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [list(header), ["---"] * len(list(header)), *map(list, rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def parameter(definition: Any) -> tuple[str, ...]:
    default = definition.defaultValue()
    if default is None or default == NULL:
        default = "" if definition.flags() & definition.Flag.FlagOptional else "required"
    default = (
        f"{default:g}" if isinstance(default, float) else str(default).replace("True", "true").replace("False", "false")
    )
    kind = KINDS.get(definition.type(), definition.type())
    return f"`{definition.name()}`", kind, default, f"{definition.description()}. {definition.help()}"


def sections(provider: Any) -> Iterator[str]:
    steps = (one for one in provider.algorithms() if one.groupId() in GROUPS)
    algorithms = sorted(steps, key=lambda one: (list(GROUPS).index(one.GROUP), one.name()))
    yield "# Reference\n\nGenerated from the code by `scripts/build_reference.py`. Ids begin with `plumeworks:`."
    yield table(
        ("Algorithm", "Group", "Title"), ((f"[`{a.name()}`](#{a.name()})", a.group(), a.TITLE) for a in algorithms)
    )
    yield "See also the [plume fields](#plume-fields) and the [flags](#flags)."
    for algorithm in algorithms:
        yield f"## {algorithm.name()}\n\n{algorithm.shortHelpString()}"
        yield table(("Parameter", "Type", "Default", "Meaning"), map(parameter, algorithm.parameterDefinitions()))
        if outputs := algorithm.NUMBERS | algorithm.TEXTS:
            yield "Also returns " + "; ".join(f"`{name}` ({label})" for name, label in outputs.items()) + "."
    fields = (field for field in dataclasses.fields(Plume) if field.name in FIELDS)
    rows = ((f"`{field.name}`", FIELDS[field.name].__name__, field.metadata["help"]) for field in fields)
    yield "## Plume fields\n\n" + table(("Field", "Type", "Meaning"), rows)
    yield "## Flags\n\n" + table(("Flag", "Meaning"), ((f"`{name}`", flag_words(name)) for name in CHECKS))


def reference(provider: Any) -> str:
    return "\n\n".join(sections(provider)) + "\n"


if __name__ == "__main__":
    with running_provider() as running:
        print(reference(running), end="")
