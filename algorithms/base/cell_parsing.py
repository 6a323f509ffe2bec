"""One cell as a number, an outcome or a time. Nothing ambiguous is guessed: the answer is then None."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, timedelta, tzinfo
from typing import Any

from .times import format_time, parse_time

__all__ = [
    "day_first",
    "decimal_marks",
    "escaped",
    "is_missing",
    "label",
    "number",
    "outcome",
    "seconds",
    "text",
    "unescaped",
]

_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'"})
_FORMULA = re.compile(r"[' ]*[=+\-@\t\r]")
_SIMPLE = re.compile(r"-?[0-9]{1,18}(\.[0-9]+)?")
_ACCOUNTING = re.compile(r"\(([\d.,' ]+)\)|([\d.,' ]+)-")
# A spreadsheet's days since 1899, and Unix time, both from 1970 to 2100.
_SERIAL_DAYS, _UNIX_SECONDS = (25_569, 73_051), (1e8, 4.2e9)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:\{mark}\d*)?|\{mark}\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, group in ((".", ","), (",", "."))
}
_YES = "true|t|yes|y|tp|fp|true positive|false positive|detected|hit|x|✓|wahr|ja|vrai|oui|verdadero|sí|si|sim"
_NO = "false|f|no|n|fn|tn|false negative|true negative|not detected|undetected|missed|miss|falsch|nein|faux|non|falso"
_OUTCOMES = dict.fromkeys(_YES.split("|"), 1.0) | dict.fromkeys(_NO.split("|"), 0.0)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)\b,?(.*)")
_NAMED_MONTH = re.compile(
    r"(?:[a-z]{3,9}, )?(?:(\d\d?)[-. ]+([a-z]{3,9})\.?|([a-z]{3,9})\.? (\d\d?))[-, ]+(\d{4}|\d\d)\b,?(.*)", re.I
)
_HALF_DAY = re.compile(r"(\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?)\s*([ap])(?:\.?m\.?|$)", re.I)
_END_OF_DAY = re.compile(r"(?<=[ T])24(?=:00)")


def text(cell: Any) -> str | None:
    if isinstance(cell, datetime):
        return format_time(cell) if cell.tzinfo else cell.isoformat()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return None if cell is None else str(cell)


def escaped(cell: Any) -> Any:
    """For a CSV: a spreadsheet would run text that begins like a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unescaped(cell: Any) -> Any:
    return cell[1:] if isinstance(cell, str) and cell[:1] == "'" and _FORMULA.match(cell) else cell


def label(cell: Any) -> str | None:
    """A name to group by, without the invisible differences that pasting brings."""
    return " ".join(re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFC", text(cell) or "")).split()) or None


def _plain(cell: str) -> str:
    """With ordinary digits, spaces and signs."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    negative = _ACCOUNTING.fullmatch(cell)
    return f"-{negative[1] or negative[2]}" if negative else cell


def _marks(cell: str) -> list[str]:
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]


def decimal_marks(column: Iterable[Any]) -> set[str]:
    """The decimal marks that some cell proves."""
    evidence = (_marks(_plain(cell)) for cell in {cell for cell in column if isinstance(cell, str)})
    return {marks[0] for marks in evidence if len(marks) == 1}


def number(cell: Any, mark: str | None = ".") -> float | None:
    """NaN for no number. `mark` settles 1.234 and 1,234."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, (int, float)) and math.isfinite(cell) else math.nan
    if mark == "." and _SIMPLE.fullmatch(cell):
        return float(cell)
    cell = _plain(cell).lstrip("'")
    if not _EITHER.fullmatch(cell):
        marks = _marks(cell)
        if not marks:
            return math.nan
        mark = marks[0]
    if mark is None:
        return None
    value = float(re.sub(rf"[^\deE+\{mark}-]", "", cell).replace(mark, "."))
    return value if math.isfinite(value) else math.nan


def outcome(cell: Any) -> float:
    value = number(cell)
    if value in (0, 1):
        return float(value)
    return _OUTCOMES.get(str(cell).casefold().replace("_", " "), math.nan)


def day_first(column: Iterable[Any]) -> bool | None:
    """Whether dates like 01/02/2024 have the day first; None where no cell tells."""
    evidence = set()
    for match in (_YEAR_LAST.fullmatch(cell) for cell in column if isinstance(cell, str)):
        if match and (match[2] == "." or int(match[1]) > 12):
            evidence.add(True)
        elif match and int(match[3]) > 12:
            evidence.add(False)
    return evidence.pop() if len(evidence) == 1 else None


def _year_first(cell: str, day_comes_first: bool | None) -> str | None:
    if match := _YEAR_LAST.fullmatch(cell):
        day, _, month, year, clock = match.groups()
        if day_comes_first is None and int(day) != int(month):
            return None
        day, month = (day, month) if day_comes_first else (month, day)
    elif (match := _NAMED_MONTH.fullmatch(cell)) and (name := (match[2] or match[3])[:3].lower()) in _MONTHS:
        day, month, year, clock = match[1] or match[4], str(_MONTHS.index(name) + 1), match[5], match[6]
    else:
        return cell
    return f"{year.rjust(4, '0').replace('00', '20', len(year) == 2)}-{month}-{day}{clock}"


def _counted_seconds(count: float, zone: tzinfo) -> float:
    # 2024031410 is an hour in March, not a second in 2034.
    if (1.97e7 < count < 2.1e7 or count > 1.97e9) and (time := parse_time(f"{count:.0f}", zone)):
        return time.timestamp()
    if count > 1000 * _UNIX_SECONDS[0]:
        count /= 1000
    if _SERIAL_DAYS[0] < count < _SERIAL_DAYS[1]:
        return (datetime(1899, 12, 30, tzinfo=zone) + timedelta(seconds=round(count * 86_400))).timestamp()
    return count if _UNIX_SECONDS[0] < count < _UNIX_SECONDS[1] else math.nan


def seconds(cell: Any, zone: tzinfo, day_comes_first: bool | None) -> float | None:
    """Seconds since 1970 in UTC; NaN for no time."""
    if isinstance(cell, datetime):
        return (cell if cell.tzinfo else cell.replace(tzinfo=zone)).timestamp()
    if isinstance(cell, date):
        cell = cell.isoformat()
    if not (isinstance(cell, str) and math.isnan(number(cell) or 0)):
        return _counted_seconds(number(cell) or 0, zone)
    ordered = _year_first(_plain(cell), day_comes_first)
    if ordered is None:
        return None
    ordered = _HALF_DAY.sub(lambda m: f"{int(m[1]) % 12 + 12 * (m[3] in 'pP')}{m[2]}", ordered)
    ordered, next_day = _END_OF_DAY.subn("00", ordered)
    time = parse_time(ordered, zone)
    return time.timestamp() + 86_400 * next_day if time else math.nan


def is_missing(cell: str) -> bool:
    """Whether a text is a way of writing "no value"."""
    return cell[0] == "#" or cell.casefold() in (
        "na",
        "n/a",
        "n.a.",
        "nan",
        "null",
        "none",
        "-",
        "--",
        "---",
        "–",
        "—",
        "?",
    )
