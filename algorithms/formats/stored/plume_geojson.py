"""The plume layer as GeoJSON, written without QGIS."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ...base.marker import marker_of
from ...base.plume import Plume
from ..outputs.atomic import write_text

__all__ = ["feature_collection", "write_plume_geojson"]


def feature_collection(features: Iterable[tuple[Any, dict[str, Any]]]) -> Iterator[str]:
    yield '{"type": "FeatureCollection", "features": ['
    for number, (geometry, properties) in enumerate(features):
        feature = {"type": "Feature", "geometry": geometry, "properties": properties}
        yield ("," if number else "") + "\n" + json.dumps(feature, ensure_ascii=False)
    yield "\n]}\n"


def _geometry(plume: Plume) -> dict[str, Any] | None:
    shape = plume.outline.in_lonlat() if plume.outline else marker_of(plume)
    return shape.__geo_interface__ if shape else None


def write_plume_geojson(path: str | Path, plumes: Iterable[Plume]) -> None:
    write_text(path, feature_collection((_geometry(plume), plume.as_row()) for plume in plumes))
