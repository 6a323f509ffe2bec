"""Times as products and people write them."""

from __future__ import annotations

import re
from datetime import datetime, timedelta, timezone, tzinfo

from .errors import InputError

__all__ = ["format_time", "parse_time", "parse_zone", "time_in_name"]

_ISO = re.compile(
    r"(\d{4})[-/:.](\d\d?)[-/:.](\d\d?)(?:[T ]+(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)?)?"
    r"\s*(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_STAMP = re.compile(r"(?:(?<!\d)|(?<=AV3))(20\d\d)(\d\d)(\d\d)[Tt_](\d\d)(\d\d)(\d\d)(?!\d)")


def parse_time(text: str, zone: tzinfo = timezone.utc) -> datetime | None:
    """Read a year-first time as UTC, or return None. `zone` applies where the text names none."""
    match = _ISO.fullmatch(text.strip())
    if not match:
        return None
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
    fraction, offset = match.groups()[6:]
    try:
        if offset:
            digits = re.sub(r"\D", "", offset).ljust(4, "0")
            shift = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
            zone = timezone(-shift if offset[0] == "-" else shift)
        time = datetime(year, month, day, hour, minute, second, tzinfo=zone).astimezone(timezone.utc)
        return time + timedelta(seconds=float(fraction.replace(",", ".")) if fraction else 0)
    except (ValueError, OverflowError):
        return None


def time_in_name(name: str) -> datetime | None:
    """The first stamp like 20240130T051816 in a product's name."""
    match = _STAMP.search(name)
    return parse_time("{}-{}-{}T{}:{}:{}".format(*match.groups())) if match else None


def format_time(time: datetime | None) -> str | None:
    return time.astimezone(timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ") if time else None


def parse_zone(name: str | None) -> tzinfo:
    """An offset such as -07:00 or UTC+2, or a name such as America/Phoenix. Empty is UTC."""
    match = re.fullmatch(r"(?:UTC|GMT|Z)?(?:([+-])(\d\d?):?(\d\d)?)?", (name or "").strip(), re.IGNORECASE)
    try:
        if not match:
            from zoneinfo import ZoneInfo  # slow to import, and QGIS's start would pay

            return ZoneInfo(str(name).strip())
        shift = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
        return timezone(-shift if match[1] == "-" else shift)
    except (KeyError, ValueError, OSError):
        raise InputError(f"Unknown time zone '{name}'. Write it like -07:00 or America/Phoenix.") from None
