"""Plumes as CSV or GeoJSON under Carbon Mapper's column names."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from ...base.cell_parsing import escaped
from ...base.outline import Outline
from ...base.plume import Plume
from ...base.sensors import SENSORS
from ..outputs.geojson import feature_collection

__all__ = ["carbon_mapper_csv", "carbon_mapper_geojson", "detections"]

_RENAMED = {
    "plume_id": "plume_id",
    "plume_latitude": "origin_lat",
    "plume_longitude": "origin_lon",
    "datetime": "acquired",
    "ipcc_sector": "ipcc_sector",
    "gsd": "pixel_m",
    "emission_auto": "rate_kg_h",
    "emission_uncertainty_auto": "rate_sd_kg_h",
    "wind_speed_avg_auto": "wind_m_s",
    "wind_speed_std_auto": "wind_sd_m_s",
    "wind_direction_avg_auto": "wind_from_deg",
    "wind_source_auto": "wind_source",
}
_OURS = ("source_id", "method", "flags", "review", "note", "source_name")
_COLUMNS = (*_RENAMED, "gas", "instrument", "platform", "plume_bounds", "provider", *_OURS)


def detections(plumes: Iterable[Plume]) -> list[Plume]:
    """In Carbon Mapper's table every row is a plume, and an empty rate means "not quantified"."""
    return [plume for plume in plumes if plume.is_detection]


def _bounds(outline: Outline) -> list[float]:
    """Across the antimeridian, west is the larger, as in GeoJSON."""
    west, south, east, north = outline.unwrapped().bounds
    return [west + 360 * (west < -180), south, east - 360 * (east > 180), north]


def _row(plume: Plume) -> dict[str, Any]:
    sensor = SENSORS.get(plume.sensor or "")
    return {theirs: getattr(plume, ours) for theirs, ours in _RENAMED.items()} | {
        "gas": (plume.gas or "ch4").upper(),
        "instrument": sensor and (sensor.carbon_mapper_code or plume.sensor),
        "platform": sensor and sensor.label,
        "plume_bounds": plume.outline and _bounds(plume.outline),
        "provider": "Plumeworks",
        **{name: getattr(plume, name) for name in _OURS},
    }


def carbon_mapper_csv(plumes: Sequence[Plume]) -> str:
    # The byte-order mark makes Excel read UTF-8.
    text = io.StringIO("\ufeff")
    text.seek(1)
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    writer.writerows([escaped(row[name]) for name in _COLUMNS] for row in map(_row, detections(plumes)))
    return text.getvalue()


def carbon_mapper_geojson(plumes: Sequence[Plume]) -> str:
    points = (
        (plume.origin and {"type": "Point", "coordinates": plume.origin}, _row(plume)) for plume in detections(plumes)
    )
    return "".join(feature_collection(points))
