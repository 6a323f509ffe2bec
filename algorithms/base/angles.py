"""Coordinates and bearings as people write them."""

from __future__ import annotations

import math
import re
import unicodedata

__all__ = ["bearing", "degrees", "point_in"]

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
_SIDES = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"([NSEW])?\s*([-+])?\s*{_NUMBER}(?:[\s°D:-]+{_NUMBER}(?:[\s'M:-]+{_NUMBER})?)?[\s°D'\"]*([NSEW])?"
)
_MARKS = str.maketrans({"º": "°", "˚": "°", "′": "'", "’": "'", "´": "'", "″": '"', "”": '"', "−": "-", "–": "-"})


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.translate(_MARKS)).strip()
    # In 104d 06m 12s W the s is seconds, not south.
    text = re.sub(r"(?i)(\dm\s*[\d.,]+)s", r'\1"', text).upper()
    return re.sub("|".join(_SIDES), lambda side: _SIDES[side[0]], re.sub(r"DEG(REES?)?", "°", text))


def degrees(text: str, sides: str) -> float:
    """A longitude (`sides` EW) or latitude (NS), decimal or in minutes and seconds. NaN for anything else.

    Examples
    --------
    >>> degrees("104° 07' 30'' W", "EW"), degrees("-0:30", "NS")
    (-104.125, -0.5)
    """
    if not (match := _DEGREES.fullmatch(_plain(text))):
        return math.nan
    before, sign, *numbers, after = match.groups()
    parts = [float(number.replace(",", ".")) for number in numbers if number]
    side = before or after or sides[sign == "-"]
    contradicted = (before and after) or side not in sides or (sign == "-" and side == sides[0])
    if contradicted or any(part > 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return math.nan
    return sum(part / 60**place for place, part in enumerate(parts)) * (1 if side == sides[0] else -1)


def point_in(text: str, latitude_first: bool | None) -> tuple[float, float] | None:
    """Longitude and latitude from one text. Its letters or its range tell the order, else `latitude_first` does."""
    if match := re.fullmatch(r"(?i)(?:srid=4326;)?point ?z? ?\((\S+) (\S+)(?: \S+)?\)", text.strip()):
        text, latitude_first = f"{match[1]};{match[2]}", False
    elif match := re.search(r'"Point".*"coordinates": ?\[([^\[\]]+)\]', text):
        text, latitude_first = match[1], False
    text = _plain(text).strip("()[]")
    cuts = (cut for marks in (r"[;/]|,\s", ",", r"(?<=[NSEW])|\s") for cut in re.finditer(marks, text))
    for cut in cuts:
        first, second = text[: cut.start()].strip(" ,"), text[cut.end() :].strip(" ,")
        orders = {False: (first, second), True: (second, first)}
        points = {order: (degrees(lon, "EW"), degrees(lat, "NS")) for order, (lon, lat) in orders.items()}
        possible = {order: (lon, lat) for order, (lon, lat) in points.items() if abs(lon) <= 360 and abs(lat) <= 90}
        if len(possible) == 1:
            return possible.popitem()[1]
        if possible:
            return None if latitude_first is None else possible[latitude_first]
    return None


def bearing(text: str) -> float:
    """A compass point such as WSW or north-east, in degrees. NaN for anything else."""
    letters = re.sub(r"[\s_-]|ERLY", "", _plain(text))
    return 22.5 * _POINTS.index(letters) if letters in _POINTS else math.nan
