"""What to look for in a catalogue, and what to fetch."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

from ...base.errors import InputError
from ...base.options import check_options, option
from ...base.times import parse_time

__all__ = ["Fetch", "Query"]


@dataclass(frozen=True)
class Query:
    start: str | None = option(None, "From", "A date, such as 2025-01-31.", kind=str, advanced=False)
    end: str | None = option(None, "To", "The last day, which is included. Empty: today.", kind=str, advanced=False)
    max_cloud: float = option(
        80.0,
        "Most cloud (%)",
        "Of the whole scene, in which a site may still be clear. A scene that does not tell is kept.",
        low=0,
        high=100,
        advanced=False,
    )
    catalogue: str = option(
        "https://earth-search.aws.element84.com/v1",
        "STAC catalogue",
        "The root of an API, or a static catalogue's JSON on a server or on disk. An API is sent the places and dates.",
        kind=str,
        advanced=False,
    )
    collection: str | None = option(
        None, "Collection", "Empty: sentinel-2-l1c from an API, and all of a static catalogue.", kind=str
    )

    def __post_init__(self) -> None:
        check_options(self)

    @property
    def period(self) -> tuple[datetime, datetime]:
        start, end = parse_time(self.start or ""), parse_time(self.end) if self.end else datetime.now(timezone.utc)
        if start is None or end is None:
            raise InputError(f"{'END' if start else 'START'} must be a date, year first, such as 2025-01-31.")
        end += timedelta(days=1, seconds=-1) * bool(self.end and ":" not in self.end)
        if end < start:
            raise InputError("END is before START. Swap them.")
        return start, end


@dataclass(frozen=True)
class Fetch:
    reach: float = option(3000.0, "Around each site (m)", "How far a window reaches.", low=500, high=20_000)
    mirror: str = option(
        "https://storage.googleapis.com/gcp-public-data-sentinel-2",
        "Sentinel-2 mirror",
        "Read in place of a bucket that may bill the reader, as Earth Search's does. The word none turns it off.",
        kind=str,
    )

    def __post_init__(self) -> None:
        check_options(self)
