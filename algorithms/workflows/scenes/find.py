"""The scenes of a catalogue that cover some sites or an extent."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from affine import Affine
from rasterio.crs import CRS

from ...base.account import Account
from ...base.grid import WGS84, Grid
from ...base.outline import Outline
from ...base.times import format_time
from ...formats.remote.items import Footprint
from ...formats.remote.stac import StacCatalogue
from ...formats.remote.web import Web, server_of
from .search_options import Query

__all__ = ["find_scenes"]

_SITES_A_SEARCH = 20
_EXTENT_CELLS = 200

Places = Sequence[tuple[float, float]]


def _areas(places: Places, extent: Outline | None) -> Iterator[dict[str, Any]]:
    if extent:
        west, south, east, north = extent.bounds
        yield {"bbox": [west + 360 * (west < -180), south, east - 360 * (east > 180), north]}
    for start in range(0, len(places), _SITES_A_SEARCH):
        points = [list(place) for place in places[start : start + _SITES_A_SEARCH]]
        kind, coordinates = ("MultiPoint", points) if points[1:] else ("Point", points[0])
        yield {"intersects": {"type": kind, "coordinates": coordinates}}


def _meets(scene: Footprint, places: Places, extent: Outline | None) -> bool:
    if extent is None or scene.outline is None:
        return any(scene.holds(*place) for place in places)
    west, south, east, north = extent.bounds
    cell = Affine((east - west) / _EXTENT_CELLS, 0, west, 0, (south - north) / _EXTENT_CELLS, north)
    grid = Grid(cell, WGS84, _EXTENT_CELLS, _EXTENT_CELLS)
    outline, corner = scene.outline.on(grid), scene.outline.bounds
    within = west <= corner[0] and corner[2] <= east and south <= corner[1] and corner[3] <= north
    return within or (outline.touches(grid) and bool(outline.mask(grid).any()))


def find_scenes(query: Query, places: Places, extent: Outline | None, web: Web, account: Account) -> list[Footprint]:
    """In order of time. Place, period and cloud are checked here too, since not every server does."""
    start, end = (str(format_time(time)) for time in query.period)
    # One in degrees may be wider than half the globe; a projected one may cross the antimeridian.
    extent = extent and (extent.to(WGS84) if CRS.from_wkt(extent.crs).is_geographic else extent.unwrapped())
    catalogue = StacCatalogue(query.catalogue, replace(web, trusted=frozenset([server_of(query.catalogue)])))
    if catalogue.is_api:
        name = query.collection or "sentinel-2-l1c"
        items = (item for area in _areas(places, extent) for item in catalogue.search(name, f"{start}/{end}", **area))
    else:
        items = (item for item in catalogue.walk() if query.collection in (None, item.get("collection")))
    listed = {(scene.collection, scene.scene_id): scene for scene in map(Footprint.of, items)}
    there = [s for s in listed.values() if start <= (s.acquired or "") <= end and _meets(s, places, extent)]
    clear = [scene for scene in there if (scene.cloud_pct or 0) <= query.max_cloud]
    account.say(f"{len(listed)} scenes listed, {len(there)} of this place and period, {len(clear)} within MAX_CLOUD")
    return sorted(clear, key=lambda scene: (scene.acquired or "", scene.scene_id))
