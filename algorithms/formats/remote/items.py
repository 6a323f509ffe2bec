"""A scene that a catalogue lists, as a row of the footprint layer."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from affine import Affine

from ...base.errors import InputError
from ...base.grid import WGS84, Grid
from ...base.options import field_kinds
from ...base.outline import Outline
from ...base.times import format_time, parse_time
from ..containers.documents import finite_number

__all__ = ["ASSETS", "FOOTPRINT_FIELDS", "Footprint", "time_of"]

_VERSION = 1
_SPOT_DEG = 1e-4
# What a retrieval reads, and the keys that catalogues give it, in lower case.
ASSETS = {
    "swir16": ("swir16", "b11", "b6"),
    "swir22": ("swir22", "b12", "b7"),
    "red": ("red", "b04", "b4"),
    "green": ("green", "b03", "b3"),
    "blue": ("blue", "b02", "b2"),
    "tile": ("granule_metadata", "granule-metadata"),
    "mtl": ("mtl.txt", "mtl.xml", "mtl.json", "mtl"),
    "quality": ("qa_pixel",),
}
_OF_ASSET = ("href", "alternate", "raster:bands", "bands", "raster:scale", "raster:offset", "storage:requester_pays")


def time_of(properties: dict[str, Any]) -> datetime | None:
    return parse_time(properties.get("datetime") or properties.get("start_datetime") or "")


@dataclass(frozen=True)
class Footprint:
    scene_id: str
    acquired: str | None
    cloud_pct: float | None
    platform: str | None
    collection: str | None
    item: str  # JSON: the part of the STAC item that fetching needs
    outline: Outline | None = field(default=None, repr=False)

    @classmethod
    def of(cls, item: dict[str, Any]) -> Footprint:
        properties, geometry = item.get("properties") or {}, item.get("geometry") or {}
        outline = None
        if str(geometry.get("type")).endswith("Polygon"):
            outline = Outline.of_geojson(geometry, WGS84.to_wkt())
        elif box := item.get("bbox"):
            outline = Outline.of_bounds(box[0], box[1], box[len(box) // 2], box[len(box) // 2 + 1], WGS84.to_wkt())
        listed = {key.lower(): asset for key, asset in item["assets"].items()}
        found = {role: next((listed[key] for key in keys if key in listed), None) for role, keys in ASSETS.items()}
        assets = {
            role: {key: asset[key] for key in _OF_ASSET if key in asset} for role, asset in found.items() if asset
        }
        kept = {"version": _VERSION, "properties": properties, "assets": assets}
        return cls(
            str(item.get("id")),
            format_time(time_of(properties)),
            finite_number(str(properties.get("eo:cloud_cover"))),
            properties.get("platform"),
            item.get("collection"),
            json.dumps(kept),
            outline,
        )

    def holds(self, lon: float, lat: float) -> bool:
        spot = Grid(Affine(_SPOT_DEG, 0, lon - _SPOT_DEG / 2, 0, -_SPOT_DEG, lat + _SPOT_DEG / 2), WGS84, 1, 1)
        return self.outline is not None and self.outline.touches(spot) and bool(self.outline.mask(spot).any())

    @property
    def details(self) -> dict[str, Any]:
        try:
            details = json.loads(self.item)
            newer = details["version"] > _VERSION
        except (ValueError, KeyError, TypeError):
            raise InputError("The field item is cut short, as in a shapefile. Save the scenes as GeoPackage.") from None
        if newer:
            raise InputError("This layer of scenes comes from a newer Plumeworks. Update the plugin to open it.")
        return details


FOOTPRINT_FIELDS = field_kinds(Footprint)
