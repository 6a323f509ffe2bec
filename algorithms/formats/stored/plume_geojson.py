"""The plume layer as GeoJSON, written without QGIS."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ...base.plume import Plume
from ..outputs.atomic import write_text

__all__ = ["feature_collection", "write_plume_geojson"]


def feature_collection(features: Iterable[tuple[Any, dict[str, Any]]]) -> Iterator[str]:
    yield '{"type": "FeatureCollection", "features": ['
    for number, (geometry, properties) in enumerate(features):
        feature = {"type": "Feature", "geometry": geometry, "properties": properties}
        yield ("," if number else "") + "\n" + json.dumps(feature, ensure_ascii=False)
    yield "\n]}\n"


def write_plume_geojson(path: str | Path, plumes: Iterable[Plume]) -> None:
    features = ((plume.outline and plume.outline.in_lonlat().__geo_interface__, plume.as_row()) for plume in plumes)
    write_text(path, feature_collection(features))
