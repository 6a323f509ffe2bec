"""Plumes and origins as GeoJSON, written without QGIS."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ...base.errors import OutputError
from .atomic import check_writable, write_text

__all__ = ["check_geojson_path", "feature_collection", "write_geojson"]


def feature_collection(features: Iterable[tuple[Any, dict[str, Any]]]) -> Iterator[str]:
    yield '{"type": "FeatureCollection", "features": ['
    for number, (geometry, properties) in enumerate(features):
        feature = {"type": "Feature", "geometry": geometry, "properties": properties}
        yield ("," if number else "") + "\n" + json.dumps(feature, ensure_ascii=False)
    yield "\n]}\n"


def write_geojson(path: str | Path, things: Iterable[Any]) -> None:
    """Each has a feature as its `__geo_interface__`."""
    features = (thing.__geo_interface__ for thing in things)
    write_text(path, feature_collection((feature["geometry"], feature["properties"]) for feature in features))


def check_geojson_path(path: str | Path) -> None:
    if Path(path).suffix.lower() not in (".geojson", ".json"):
        raise OutputError(f"Without QGIS a layer is written as GeoJSON, so {path} must end in .geojson.")
    check_writable(path)
