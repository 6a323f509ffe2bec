"""The `key = value` text in groups that Landsat's MTL and Maxar's IMD files share, and their twins."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ...base.errors import InputError
from .documents import decode, finite_number, parse_xml, read_bytes, read_json

__all__ = ["Metadata", "parse_odl", "read_metadata"]

_MAX_DEPTH = 8


class Metadata(dict[tuple[str, str], str]):
    """Values by (innermost group, key), both in capitals."""

    name = "The metadata"

    def number(self, group: str, key: str) -> float | None:
        return finite_number(self.get((group, key)))

    def required(self, group: str, key: str) -> float:
        if (value := self.number(group, key)) is None:
            raise InputError(f"{self.name} has no number for {group}/{key}. Use the file as it was delivered.")
        return value


def parse_odl(text: str) -> Metadata:
    values, groups = Metadata(), [""]
    for line in text.splitlines():
        key, equals, value = (part.strip() for part in line.partition("="))
        key, value = key.upper(), value.rstrip(";").strip().strip('"')
        if key in ("GROUP", "BEGIN_GROUP"):
            groups.append(value.upper())
        elif key == "END_GROUP":
            groups = groups[:-1] or [""]
        elif equals:
            values[groups[-1], key] = value
    return values


def _collect(values: Metadata, group: str, node: Any, depth: int = 0) -> None:
    """Walk JSON's mappings or XML's elements."""
    items = node.items() if isinstance(node, dict) else ((c.tag, c if len(c) else c.text or "") for c in node)
    for key, child in items:
        if not (isinstance(child, dict) or hasattr(child, "tag")):
            values[group, key.upper()] = str(child).strip()
        elif depth < _MAX_DEPTH:
            _collect(values, key.upper(), child, depth + 1)


def read_metadata(path: Path) -> Metadata:
    values = Metadata()
    if path.suffix.lower() == ".xml":
        _collect(values, "", parse_xml(read_bytes(path), path.name))
    elif path.suffix.lower() == ".json":
        _collect(values, "", {"": read_json(path)})
    else:
        values = parse_odl(decode(read_bytes(path)))
    values.name = path.name
    return values
