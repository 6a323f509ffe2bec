"""What an analyst has set on one item."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any, TypeVar

from ...base.errors import InputError
from ...base.options import options_of, overridden
from ...base.plume import WIND_FIELDS, Plume
from ...base.wind import Wind
from ...formats.stored.links import file_in
from ..plumes.preview import Edit, Request, edits_of
from ..plumes.settings import Settings
from ..wind.row_wind import wind_of, with_wind, without_stale_wind
from .items import Item
from .scenes import KnownScene

__all__ = ["WORDS", "Work", "changed_options", "with_options"]

T = TypeVar("T", Settings, Wind)
WORDS = ("note", "source_name", "ipcc_sector")
_NOT_IN_THE_DOCK = ("compare", "withhold")


def changed_options(options: Any) -> dict[str, Any]:
    return {name: value for name, value in asdict(options).items() if value != options_of(options)[name].default}


def with_options(options: T, values: Mapping[str, Any]) -> T:
    """Names of another release are passed over."""
    known = options_of(options).keys() - _NOT_IN_THE_DOCK
    return replace(options, **{name: value for name, value in values.items() if name in known})


def _own_wind(row: Plume) -> tuple[Wind, str | None]:
    try:
        return wind_of(row), None
    except InputError:
        return Wind(), f"This row's wind cannot be used: {row.taken.get('wind', row.wind_m_s)}."


@dataclass(frozen=True)
class Work:
    """`origin` has an outline as long as the mask that the item came with is kept."""

    origin: Plume
    settings: Settings
    wind: Wind = Wind()  # without a speed, the scene's holds
    edits: tuple[Edit, ...] = ()
    wind_fault: str | None = None

    @classmethod
    def on(cls, item: Item, scene: KnownScene, usual: Settings) -> Work:
        """As it was saved, else as its layer has it. `usual` is for a row that records no settings."""
        row = without_stale_wind(item.saved or item.given, scene.info.time)
        wind, fault = _own_wind(row)
        # A row from another retrieval of this overpass lends its place and its words, but not its mask.
        own = not os.path.exists(file_in(row.scene or "")) or scene.is_copy(row.scene)
        settings = usual
        if own and "method" in row.recorded:
            with suppress(InputError):
                settings = with_options(Settings(units=usual.units), row.recorded)
        origin = row.as_origin()
        if own and row.outline:
            origin = row.revived().without(["review", "reviewed_by", "reviewed_at"])
        return cls(origin.without(WIND_FIELDS), settings, wind, tuple(edits_of(row)) if own else (), fault)

    def describing(self, **fields: Any) -> Work:
        return replace(self, origin=replace(self.origin, **fields))

    def reading_as(self, scene: KnownScene) -> Work:
        """The layer's unit, CRS or nodata has been changed."""
        return replace(self.remasked(), settings=replace(self.settings, **vars(scene.reading)))

    def remasked(self) -> Work:
        return replace(self, origin=self.origin.as_origin())

    def moved(self, lon: float, lat: float) -> Work:
        """A polygon that someone drew stays."""
        work = self if self.origin.outline and not self.origin.mask_method else self.remasked()
        return work.describing(origin_lon=lon, origin_lat=lat)

    def without_last_edit(self) -> Work:
        work = self.remasked() if len(self.edits) <= len(edits_of(self.origin)) else self
        return replace(work, edits=self.edits[:-1])

    def wind_or(self, other: Wind) -> Wind:
        if self.wind.wind_speed is not None:
            return self.wind
        return overridden(other, {"wind_from": self.wind.wind_from, "wind_sd": self.wind.wind_sd})

    def request(self, scene: KnownScene, wind: Wind, others: Sequence[Plume]) -> Request:
        """`wind` is the scene's."""
        reading = {name: value for name, value in changed_options(scene.reading).items() if name != "units"}
        settings = replace(self.settings, **reading | changed_options(self.settings))
        origin = with_wind(self.origin.without(WORDS), self.wind_or(wind))
        return Request(scene.path, origin, settings, self.edits[len(edits_of(self.origin)) :], others)

    def as_draft(self) -> dict[str, Any]:
        """As plain values."""
        origin = self.origin
        return {
            "fields": {name: getattr(origin, name) for name in ("origin_lon", "origin_lat", *WORDS)},
            "keeps_mask": origin.outline is not None,
            "settings": changed_options(self.settings),
            "wind": changed_options(self.wind),
            "edits": [asdict(edit) for edit in self.edits],
        }

    def with_draft(self, draft: Mapping[str, Any]) -> Work:
        work = (self if draft["keeps_mask"] else self.remasked()).describing(**draft["fields"])
        settings, wind = with_options(Settings(), draft["settings"]), with_options(Wind(), draft["wind"])
        return replace(work, settings=settings, wind=wind, edits=tuple(Edit(**edit) for edit in draft["edits"]))
