"""The features of a GeoJSON file or a GeoPackage, read without QGIS."""

from __future__ import annotations

import json
import sqlite3
import struct
from contextlib import closing
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any

from rasterio.crs import CRS
from rasterio.errors import CRSError

from ...base.errors import InputError
from ...base.files_read import note_read
from ...base.grid import WGS84
from ...base.table import Table
from .documents import decode, read_bytes

__all__ = ["VECTOR_SUFFIXES", "Features", "read_features"]

VECTOR_SUFFIXES = (".geojson", ".json", ".gpkg")
_WKB_KINDS = {1: "Point", 3: "Polygon", 4: "MultiPoint", 6: "MultiPolygon"}
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


@dataclass(frozen=True)
class Features:
    table: Table
    geometries: list[dict[str, Any] | None]  # as GeoJSON has them
    crs: CRS


def _table(name: str, rows: list[dict[str, Any]]) -> Table:
    fields = dict.fromkeys(field for row in rows for field in row)
    columns = {field: [None if row.get(field) == "" else row.get(field) for row in rows] for field in fields}
    return Table(name, columns, list(range(1, len(rows) + 1)))


def _geojson(path: Path) -> Features:
    document = json.loads(decode(read_bytes(path, 2_000_000_000)))
    features = document["features"] if document["type"] == "FeatureCollection" else [document]
    named = (document.get("crs") or {}).get("properties", {}).get("name")
    return Features(
        _table(path.name, [feature.get("properties") or {} for feature in features]),
        [feature["geometry"] for feature in features],
        CRS.from_user_input(named) if named else WGS84,
    )


def _wkb(data: BytesIO) -> dict[str, Any]:
    order = "<" if data.read(1) == b"\1" else ">"

    def take(layout: str) -> tuple[Any, ...]:
        return struct.unpack(order + layout, data.read(struct.calcsize(order + layout)))

    # The thousands tell of a height, a measure or both.
    extra, code = divmod(take("I")[0], 1000)
    if code not in _WKB_KINDS:
        raise ValueError("it holds lines or curves")
    point = f"{2 + (extra + 1) // 2}d"
    if code == 1:
        coordinates: Any = take(point)[:2]
    elif code == 3:
        coordinates = [[take(point)[:2] for _ in range(take("I")[0])] for _ in range(take("I")[0])]
    else:
        coordinates = [_wkb(data)["coordinates"] for _ in range(take("I")[0])]
    return {"type": _WKB_KINDS[code], "coordinates": coordinates}


def _geometry(blob: bytes | None) -> dict[str, Any] | None:
    """OGC GeoPackage 1.3, clause 2.1.3: eight bytes of header, an envelope, and WKB."""
    if blob is None or blob[3] & 0b10000:
        return None
    return _wkb(BytesIO(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 0b111] :]))


def _geopackage(path: Path, layer: str | None) -> Features:
    note_read(path)
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
        database.row_factory = sqlite3.Row
        listed = "SELECT * FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id)"
        layers = {row["table_name"]: row for row in database.execute(listed)}
        if layer not in layers and (layer or len(layers) != 1):
            raise InputError(f"{path.name} has the layers {', '.join(layers) or '(none)'}. Name one in LAYER.")
        chosen = layers[layer or next(iter(layers))]
        quoted = chosen["table_name"].replace('"', '""')
        rows = [dict(row) for row in database.execute(f'SELECT * FROM "{quoted}"')]  # nosec B608
    if chosen["srs_id"] <= 0 or chosen["definition"] == "undefined":
        raise InputError(f"{path.name} has no CRS. Assign it one.")
    geometries = [_geometry(row.pop(chosen["column_name"])) for row in rows]
    return Features(_table(path.name, rows), geometries, CRS.from_wkt(chosen["definition"]))


def read_features(path: Path, layer: str | None = None) -> Features:
    if not path.is_file():
        raise InputError(f"The file {path} does not exist. Check the path.")
    packaged = path.suffix.lower() == ".gpkg"
    try:
        return _geopackage(path, layer) if packaged else _geojson(path)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, CRSError, sqlite3.Error, struct.error) as error:
        kind = "a GeoPackage" if packaged else "GeoJSON"
        raise InputError(f"{path.name} cannot be read as {kind} of points or polygons ({error}).") from error
