"""What a verdict changes in the record, which has one row for each source in each scene."""

from __future__ import annotations

import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timezone
from itertools import count
from pathlib import PureWindowsPath
from typing import Any

from ...base.plume import RATE_FIELDS, Plume
from ...base.times import format_time
from .items import Item, is_of_scene
from .matching import OWN_SOURCE_ID, distance_m, rows_in, same_source_m
from .scenes import KnownScene

__all__ = ["Change", "described", "known_source", "recorded", "reviewed", "stamp_of"]

_DESCRIPTION = ("source_name", "ipcc_sector")
_DUPLICATE_PX = 2


@dataclass(frozen=True)
class Change:
    """One step of the history. Its first row is what it is about, and the others follow from that."""

    action: str
    stamp: Mapping[str, Any]
    rows: Sequence[Plume]
    dropped: Sequence[Plume] = ()


def stamp_of(who: str | None) -> dict[str, Any]:
    return {"reviewed_by": who or None, "reviewed_at": format_time(datetime.now(timezone.utc))}


def reviewed(plume: Plume, verdict: str, who: str) -> Plume:
    """Only an accepted plume keeps its rate or is `ok`, so that no sum or filter over the layer can hold another."""
    plume = replace(plume, review=verdict, **stamp_of(who))
    if verdict == "accepted" or (verdict == "rejected" and plume.status == "no_plume"):
        return plume
    return replace(plume.without(RATE_FIELDS), status="rejected" if verdict == "rejected" else "flagged")


def _nearby(origin: Sequence[float] | None, scene: KnownScene, rows: Sequence[Plume]) -> list[Plume]:
    """Rows of other dates at this place, nearest first, whose source has no row in this scene."""
    busy = {row.source_id for row in rows_in(rows, scene)} - {None}
    near = (row for row in rows if distance_m(row.origin, origin) <= same_source_m(scene))
    free = (row for row in near if not is_of_scene(row, scene) and row.source_id not in busy)
    return sorted(free, key=lambda row: distance_m(row.origin, origin))


def known_source(plume: Plume, scene: KnownScene, rows: Sequence[Plume]) -> Plume | None:
    """A saved row of the source that this one is, or would join."""
    if plume.source_id:
        return next((row for row in rows if row.source_id == plume.source_id), None)
    return next((row for row in _nearby(plume.origin, scene, rows) if row.source_id), None)


def _new_source_id(rows: Sequence[Plume]) -> str:
    numbers = (int(own[1]) for row in rows if (own := OWN_SOURCE_ID.fullmatch(row.source_id or "")))
    return f"PW-{max(numbers, default=0) + 1:04d}"


def _plume_ids(item: Item, scene: KnownScene, source_id: str) -> Iterator[str]:
    """The layer's own id if it is still free; a bare number is only a rank or a row's place."""
    stamp = (item.time or "")[:10].replace("-", "") or PureWindowsPath(scene.path).stem
    if item.feature_id is not None and not item.given.plume_id.isdigit():
        yield item.given.plume_id
    yield f"{source_id}-{stamp}"
    yield from (f"{source_id}-{stamp}-{number}" for number in count(2))


def _source_id(plume: Plume, item: Item, scene: KnownScene, others: Sequence[Plume]) -> str:
    own = item.saved and item.saved.source_id
    # An id that we made up gives way to the user's.
    given = own if own and not OWN_SOURCE_ID.fullmatch(own) else item.given.source_id or own
    known = known_source(replace(plume, source_id=None), scene, others)
    return given or (known and known.source_id) or _new_source_id(others)


def _following(plume: Plume, ids: Sequence[str | None], rows: Sequence[Plume]) -> Iterator[Plume]:
    """The source's other rows, where they must change to agree with this one."""
    shared = {name: getattr(plume, name) for name in ("source_id", *_DESCRIPTION)}
    for row in rows:
        if (row.observation_id in ids or (row.source_id and row.source_id in ids)) and replace(row, **shared) != row:
            yield replace(row, **shared)


def described(saved: Plume, rows: Sequence[Plume], who: str) -> Change:
    """A saved row's new name or sector, which holds for all of its source."""
    others = [row for row in rows if row.observation_id != saved.observation_id]
    return Change("described", stamp_of(who), [saved, *_following(saved, [saved.source_id], others)])


def _duplicates(plume: Plume, scene: KnownScene, others: Sequence[Plume]) -> list[Plume]:
    """Release 1.0.0 added a row for each click."""
    early = (row for row in rows_in(others, scene) if not row.reviewed_at and row.source_id in (None, plume.source_id))
    return [row for row in early if distance_m(row.origin, plume.origin) <= _DUPLICATE_PX * scene.pixel_m]


def recorded(plume: Plume, item: Item, scene: KnownScene, rows: Sequence[Plume]) -> Change:
    """`plume` has its verdict. It takes the place of the item's saved row, and keeps that row's ids."""
    saved = item.saved
    others = [row for row in rows if not (saved and row.observation_id == saved.observation_id)]
    source_id, used = _source_id(plume, item, scene, others), {row.plume_id for row in others}
    if known := next((row for row in others if row.source_id == source_id and not saved), None):
        plume = replace(plume, **{name: getattr(plume, name) or getattr(known, name) for name in _DESCRIPTION})
    free_ids = (one for one in _plume_ids(item, scene, source_id) if one not in used)
    given_origin = saved and saved.recorded.get("given_origin")
    if item.feature_id is not None and not item.given.observation_id:
        given_origin = item.given.origin
    plume = replace(
        plume.recording({"given_origin": given_origin}),
        observation_id=saved.observation_id if saved else uuid.uuid4().hex[:16],
        plume_id=saved.plume_id if saved else next(free_ids),
        source_id=source_id,
        scene_key=scene.key,
        outline=plume.outline and plume.outline.in_lonlat(),
    )
    unnamed = {row.scene_key or row.scene: row for row in reversed(_nearby(plume.origin, scene, others))}
    made_up = saved.source_id if saved and OWN_SOURCE_ID.fullmatch(saved.source_id or "") else None
    ids = [source_id, made_up, *(row.observation_id for row in unnamed.values() if not row.source_id)]
    dropped = _duplicates(plume, scene, others)
    following = _following(plume, ids, [row for row in others if row not in dropped])
    return Change("verdict", stamp_of(plume.reviewed_by), [plume, *following], dropped)
