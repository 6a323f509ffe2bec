"""CSV and xlsx files as people save them."""

from __future__ import annotations

import csv
import io
import math
import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ...base.cell_parsing import number
from ...base.errors import InputError
from ...base.table import Table, plain_name
from ..containers.documents import decode, read_bytes

__all__ = ["TABLE_SUFFIXES", "Row", "read_table"]

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
_MAX_BYTES = 500_000_000
_HEAD_ROWS = 60
_SUMMARY = re.compile(r"((grand |sub)?total|sum|summe|gesamt|average|mean)s?:?", re.IGNORECASE)

Row = tuple[int, list[Any]]


def _clean(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    cell = cell.strip().strip("\u200b\ufeff\x1a")
    # Spreadsheets keep leading zeros by ="007".
    return (cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell) or None


def _delimiter(lines: list[str]) -> str:
    """The one that cuts the most lines into the same number of cells."""

    def score(delimiter: str) -> int:
        widths = Counter(len(row) for row in csv.reader(lines, delimiter=delimiter) if len(row) > 1)
        return max(widths.values(), default=0)

    best = max("\t;|,", key=score)
    return best if score(best) else ","


def _text_rows(path: Path) -> tuple[list[Row], str]:
    text = decode(read_bytes(path, _MAX_BYTES))
    if "\0" in text:
        raise InputError(f"{path.name} is not a text table. Save it as CSV or xlsx.")
    declared = re.match(r'"?sep=(.)"?\s*$', text[:20].splitlines()[0] if text else "")
    try:
        head = text[:200_000].splitlines()[:_HEAD_ROWS]
        delimiter = declared[1] if declared else _delimiter([line for line in head if line[:1] != "#"])
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        rows = [(reader.line_num, row) for row in reader]
    except csv.Error as error:
        raise InputError(f"{path.name} is not a valid CSV file ({error}). Check its quotes.") from error
    return rows[1:] if declared else rows, delimiter


def _sheets(path: Path, sheet: str | None) -> Iterator[list[Row]]:
    import openpyxl

    try:
        data = io.BytesIO(read_bytes(path, _MAX_BYTES))
        if sum(member.file_size for member in zipfile.ZipFile(data).infolist()) > _MAX_BYTES:
            raise InputError(f"{path.name} unpacks to over {_MAX_BYTES // 10**6} MB. Save less of it as CSV.")
        book = openpyxl.load_workbook(data, read_only=True, data_only=True)
        for page in [book[sheet]] if sheet else book.worksheets:
            page.reset_dimensions()
            yield [(line, list(row)) for line, row in enumerate(page.iter_rows(values_only=True), 1)]
    except (zipfile.BadZipFile, KeyError, SyntaxError, OSError, EOFError) as error:
        raise InputError(f"{path.name} is truncated or not a workbook ({error}). Save it again.") from error


def _matches(row: list[Any], hints: Sequence[str]) -> int:
    return len({plain_name(str(cell)) for cell in row if cell} & {plain_name(name) for name in hints})


def _header_index(rows: list[Row], hints: Sequence[str]) -> int:
    """The row that names the most hinted fields; failing that, the widest of the leading rows of text."""
    head = [row for _, row in rows[:_HEAD_ROWS]]
    matches = [_matches(row, hints) for row in head]
    if max(matches):
        return matches.index(max(matches))
    filled = [sum(cell is not None for cell in row) for row in head]
    for index, row in enumerate(head):
        numbers = sum(not math.isnan(number(cell) or 0) for cell in row)
        if numbers and filled[index] > max(filled) / 2:
            filled = filled[: max(index, 1)]
            break
    return filled.index(max(filled))


def _table(path: Path, rows: list[Row], hints: Sequence[str], decimal: str | None) -> Table:
    start = _header_index(rows, hints)
    header = rows[start][1]
    names: list[str] = []
    for position, cell in enumerate(header, 1):
        name = base = " ".join(str(cell or f"field_{position}").split())
        while name in names:
            name = f"{base} ({names.count(base) + sum(n.startswith(f'{base} (') for n in names) + 1})"
        names.append(name)
    body = []
    for line, row in rows[start + 1 :]:
        first = str(next(cell for cell in row if cell is not None))
        if row == header or first.startswith("```") or (_SUMMARY.fullmatch(first) and line >= rows[-1][0] - 3):
            continue
        if any(cell is not None for cell in row[len(names) :]) and path.suffix.lower()[:4] != ".xls":
            raise InputError(
                f"{path.name}, row {line}, has more cells than the header. Put quotes around cells that "
                "hold the separator, such as decimal commas."
            )
        body.append((line, row + [None] * (len(names) - len(row))))
    columns = {name: [row[position] for _, row in body] for position, name in enumerate(names)}
    return Table(path.name, columns, [line for line, _ in body], decimal)


def _filled(rows: list[Row]) -> list[Row]:
    cleaned = ((line, [_clean(cell) for cell in row]) for line, row in rows)
    return [(line, row) for line, row in cleaned if any(cell is not None for cell in row)]


def read_table(path: str | Path, hints: Sequence[str] = (), sheet: str | None = None) -> Table:
    """Read a table. `hints` names fields that help to find the header and the sheet.

    Empty rows, repeated headers and closing totals are not data, and are passed over.
    """
    path = Path(path)
    decimal: str | None = "."
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        pages = [_filled(rows) for rows in _sheets(path, sheet)]
    else:
        rows, delimiter = _text_rows(path)
        pages, decimal = [_filled(rows)], None if delimiter == ";" else "."
    if not any(pages):
        raise InputError(f"{path.name} is empty. Choose a table with a header and rows.")
    best = max(filter(None, pages), key=lambda rows: max(_matches(r, hints) for _, r in rows[:_HEAD_ROWS]))
    return _table(path, best, hints, decimal)
