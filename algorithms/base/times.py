"""Times as products and people write them."""

from __future__ import annotations

import re
from datetime import datetime, timedelta, timezone, tzinfo

from .errors import InputError

__all__ = ["day_in_name", "format_time", "is_same_overpass", "parse_time", "parse_zone", "time_in_name", "zone_in_name"]

_ISO = re.compile(
    r"(\d{4})[-/:.](\d\d?)[-/:.](\d\d?)(?:[T ]+(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)?)?"
    r"\s*\(?([A-Z]{1,4})?\s*(?:([+-])(\d\d?)(?::?(\d\d))?)?\)?",
    re.IGNORECASE,
)
_STAMP = re.compile(r"(?:(?<!\d)|(?<=AV3)|(?<=av3))(20\d\d)(\d\d)(\d\d)[Tt_](\d\d)(\d\d)(\d\d)(?!\d)")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T_ ]?(\d\d)(\d\d)?(\d\d)?)?(Z?)", re.IGNORECASE)
_ABBREVIATIONS = {
    **dict.fromkeys(("Z", "UT", "UTC", "GMT", "ZULU"), 0.0),
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8},
    **{"BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3, "IST": 5.5, "JST": 9},
    **{"AWST": 8, "ACST": 9.5, "AEST": 10, "AEDT": 11},
}
# Also China's, Bangladesh's and Israel's.
_AMBIGUOUS = ("CST", "BST", "IST")
_AREAS = "Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US|Canada|Etc"


def _shifted(sign: str | None, hours: str | None, minutes: str | None) -> timezone:
    shift = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
    return timezone(-shift if sign == "-" else shift)


def parse_time(text: str, zone: tzinfo = timezone.utc) -> datetime | None:
    """Read a year-first time as UTC, or return None. `zone` applies where the text names none."""
    if compact := _COMPACT.fullmatch(text.strip()):
        text = "{}-{}-{}T{}:{}:{}".format(*(part or "00" for part in compact.groups()[:6])) + compact[7]
    match = _ISO.fullmatch(text.strip())
    if not match:
        return None
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
    fraction, letters, *shift = match.groups()[6:]
    try:
        if shift[0]:
            zone = _shifted(*shift)
        elif letters:
            zone = timezone(timedelta(hours=_ABBREVIATIONS[letters.upper()]))
        time = datetime(year, month, day, hour, minute, second, tzinfo=zone).astimezone(timezone.utc)
        return time + timedelta(seconds=float(fraction.replace(",", ".")) if fraction else 0)
    except (ValueError, OverflowError, KeyError):
        return None


def time_in_name(name: str) -> datetime | None:
    """The first stamp like 20240130T051816 in a product's name."""
    match = _STAMP.search(name)
    return parse_time("{}-{}-{}T{}:{}:{}".format(*match.groups())) if match else None


def day_in_name(name: str) -> datetime | None:
    """The start of the first date like 20240130 or 2024-01-30 in a name. An OPER name has only its processing's."""
    match = re.search(r"(?<!\d)(20\d\d)[-_]?(\d\d)[-_]?(\d\d)(?!\d)", name)
    return parse_time("-".join(match.groups())) if match and "_OPER_" not in name else None


def format_time(time: datetime | None) -> str | None:
    return time.astimezone(timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ") if time else None


def parse_zone(name: str | None) -> tzinfo:
    """An offset such as -07:00 or UTC+2, or a name such as America/Phoenix. Empty is UTC."""
    match = re.fullmatch(r"(?:UTC|GMT|Z)?(?:([+-])(\d\d?):?(\d\d)?)?", (name or "").strip(), re.IGNORECASE)
    try:
        if str(name).strip().upper() in _ABBREVIATIONS.keys() - {"CET", "EET"}:  # those two have a summer time too
            return timezone(timedelta(hours=_ABBREVIATIONS[str(name).strip().upper()]))
        if not match:
            from zoneinfo import ZoneInfo  # slow to import, and QGIS's start would pay

            return ZoneInfo(str(name).strip())
        return _shifted(*match.groups())
    except (KeyError, ValueError, OSError):
        raise InputError(f"Unknown time zone '{name}'. Write it like -07:00 or America/Phoenix.") from None


def zone_in_name(name: str) -> tuple[str | None, bool]:
    """The zone that a heading names, as `parse_zone` takes it, and whether that is certain.

    A heading that says only "local" gives no zone, and no certainty.
    """
    name = re.sub(r"(?i)[ _]?minus[ _]?", "-", re.sub(r"(?i)[ _]?plus[ _]?", "+", name.replace("−", "-")))
    if match := re.search(rf"\b(?:{_AREAS})/[A-Za-z_/]+[-+]?\d*", name):
        return match[0], True
    if match := re.search(r"(?:UTC|GMT|[(\[])\s*([+-])\s*(\d\d?)(?:[:_]?([0-5]\d))?(?!\d)", name, re.IGNORECASE):
        return f"UTC{match[1]}{int(match[2]):02d}:{match[3] or '00'}", True
    if match := re.search(r"(?i)(eastern|central|mountain|pacific)[ _](standard|daylight)?[ _]?time", name):
        return f"{match[1][0]}{match[2][0]}T".upper() if match[2] else f"US/{match[1].capitalize()}", True
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", re.sub(r"(?i)(utc|gmt)", r" \1 ", name))
    for word in words:
        if word.upper() in _ABBREVIATIONS:
            # A shapefile turns UTC-7 into UTC_7, and "est" may be an estimate.
            signless = re.search(r"(?i)(utc|gmt)[ _]?0?[1-9]", name)
            return word.upper(), not (signless or word.upper() in _AMBIGUOUS or word == "est")
    return None, not {"local", "lst", "ldt", "lt", "ortszeit", "locale"} & {word.lower() for word in words}


def is_same_overpass(recorded: str, time: datetime, within: timedelta = timedelta(hours=3)) -> bool:
    """Whether a row's time fits a scene's. A date alone is that of any zone."""
    own = parse_time(recorded)
    if own and ":" not in recorded:
        own, within = own + timedelta(hours=12), timedelta(hours=18)
    return own is None or abs(own - time) <= within
