"""Which saved row an item is, and which other items are the same source."""

from __future__ import annotations

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence

from ...base.plume import Plume
from .items import Item, is_of_scene
from .scenes import KnownScene

__all__ = ["OWN_SOURCE_ID", "attach", "distance_m", "nearest", "rows_in", "same_click_m", "same_source_m"]

OWN_SOURCE_ID = re.compile(r"PW-(\d+)")
_METRES_PER_DEGREE = 111_200


def same_click_m(scene: KnownScene) -> float:
    """Two origins this close in one scene lead to the same plume."""
    return max(5 * scene.pixel_m, 30)


def same_source_m(scene: KnownScene) -> float:
    """Between dates, the scenes' positions err too. Carbon Mapper clusters its plumes by 150 m."""
    return max(same_click_m(scene), 150)


def distance_m(one: Sequence[float] | None, other: Sequence[float] | None) -> float:
    """For places near each other."""
    if not (one and other):
        return math.inf
    east = ((one[0] - other[0] + 180) % 360 - 180) * math.cos(math.radians(one[1]))
    return _METRES_PER_DEGREE * math.hypot(east, one[1] - other[1])


def nearest(items: Iterable[Item], place: Sequence[float] | None, within_m: float) -> Item | None:
    near = [(distance, item) for item in items if (distance := distance_m(item.origin, place)) <= within_m]
    return min(near, key=lambda pair: pair[0])[1] if near else None


def rows_in(rows: Iterable[Plume], scene: KnownScene) -> list[Plume]:
    return [row for row in rows if is_of_scene(row, scene)]


def _named(plume: Plume) -> str | None:
    """The source's id, if the user gave it."""
    return None if OWN_SOURCE_ID.fullmatch(plume.source_id or "") else plume.source_id


def _attach_in_scene(items: Sequence[Item], rows: Sequence[Plume], scene: KnownScene) -> None:
    """The closest pairs come first, so that two sites side by side keep a row each."""
    pairs, ordered = [], sorted(items, key=lambda item: item.given.origin_lat or 0)
    lats, band = [item.given.origin_lat or 0 for item in ordered], same_click_m(scene) / _METRES_PER_DEGREE
    for row in rows:
        given = row.recorded.get("given_origin")
        for place in filter(None, [row.origin, given]):
            for item in ordered[bisect_left(lats, place[1] - band) : bisect_right(lats, place[1] + band)]:
                names, distance = (_named(item.given), _named(row)), distance_m(item.given.origin, place)
                rivals = all(names) and names[0] != names[1]
                if distance <= (scene.pixel_m if rivals else same_click_m(scene)):
                    pairs.append(((rivals, distance_m(item.given.origin, given) > 0.5, distance), item.key, row))
    row_of: dict[str, Plume] = {}
    taken = set()
    for _, key, row in sorted(pairs, key=lambda pair: pair[0]):
        if key not in row_of and row.observation_id not in taken:
            row_of[key] = row
            taken.add(row.observation_id)
    for item in items:
        item.saved = row_of.get(item.key)


def attach(items: Sequence[Item], rows: Sequence[Plume]) -> None:
    """Give each item its saved row, or None."""
    by_id = {row.observation_id: row for row in rows}
    by_scene: dict[str, tuple[KnownScene, list[Item]]] = {}
    for item in items:
        item.saved = by_id.get(item.given.observation_id)
        if item.scene and not item.saved:
            by_scene.setdefault(item.scene.key, (item.scene, []))[1].append(item)
    claimed = {item.given.observation_id for item in items}
    free = [row for row in rows if row.observation_id not in claimed]
    for scene, group in by_scene.values():
        _attach_in_scene(group, rows_in(free, scene), scene)
