"""CSV and xlsx files as people save them."""

from __future__ import annotations

import codecs
import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ...base.account import Account
from ...base.cell_parsing import unescaped
from ...base.errors import InputError
from ...base.memory import memory_bytes
from ...base.table import Table
from ..containers.documents import decode, read_bytes
from .headers import HEAD_ROWS, find_header, header_score
from .totals import total_rows

__all__ = ["MEMORY_PER_BYTE", "TABLE_SUFFIXES", "Row", "read_table"]

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".log", ".xlsx", ".xlsm")
# Bytes of memory for each byte of a table: see benchmarks/scale.py.
MEMORY_PER_BYTE = 40

Row = tuple[int, list[Any]]


def _clean(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    cell = cell.strip().strip("\u200b\ufeff\x1a\x02\x03")
    # Spreadsheets keep leading zeros by ="007".
    return (cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell) or None


def _delimiter(lines: list[str]) -> str:
    """The one that cuts the most lines into the same number of cells."""

    def score(delimiter: str) -> int:
        widths = Counter(len(row) for row in csv.reader(lines, delimiter=delimiter) if len(row) > 1)
        return max(widths.values(), default=0)

    best = max("\t;|,", key=score)
    if score(best):
        return best
    # Buoys and old loggers line their columns up with spaces.
    widths = Counter(len(line.split()) for line in lines if line.strip())
    return " " if len(widths) == 1 and next(iter(widths)) > 3 else ","


def _check_quotes(path: Path, rows: list[Row], delimiter: str) -> None:
    """A quote that is never closed would swallow the rows after it."""
    width = max((len(row) for _, row in rows[:HEAD_ROWS]), default=0)
    for (before, _), (line, row) in zip([(0, []), *rows], rows):
        swallowed = (part for cell in row if line > before + 1 for part in cell.split("\n")[1:])
        open_end = line == rows[-1][0] and row and row[-1].endswith("\n") and (len(row) < width or delimiter in row[-1])
        if open_end or any(part.count(delimiter) >= max(width - 1, 2) for part in swallowed):
            raise InputError(
                f"{path.name}, row {before + 1}, opens a quote that it does not close. Remove or close it."
            )


def _check_size(path: Path, size: int) -> None:
    if size > (limit := min(memory_bytes() // 2 // MEMORY_PER_BYTE, 500_000_000)):
        raise InputError(
            f"{path.name} is over the limit of {limit // 10**6} MB, for which this computer has the memory. Split "
            "it, or drop the columns that are not needed."
        )


def _bytes_of(path: Path) -> bytes:
    _check_size(path, path.stat().st_size if path.is_file() else 0)
    return read_bytes(path, 500_000_000)


def _text_rows(path: Path, encoding: str | None, account: Account) -> tuple[list[Row], str]:
    text = decode(data := _bytes_of(path), encoding)
    if not text.isascii() and b"\0" not in data[:400] and text.encode() != data.removeprefix(codecs.BOM_UTF8):
        account.say(f"text in {encoding or 'a Windows code page, or with broken letters'}")
    if "\0" in text:
        raise InputError(f"{path.name} is not a text table. Save it as CSV or xlsx.")
    declared = re.match(r'"?sep=(.)"?\s*$', text[:20].splitlines()[0] if text else "")
    # A polygon's text is longer than Python expects of a cell.
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    try:
        head = text[:200_000].splitlines()[:HEAD_ROWS]
        delimiter = declared[1] if declared else _delimiter([line for line in head if line[:1] != "#"])
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        rows = [(reader.line_num, row) for row in reader]
        rows = [(line, list(map(unescaped, row))) for line, row in rows] if "'" in text else rows
    except csv.Error as error:
        raise InputError(f"{path.name} is not a valid CSV file ({error}). Check its quotes.") from error
    _check_quotes(path, rows, delimiter)
    return rows[1:] if declared else rows, delimiter


def _sheets(path: Path, sheet: str | None) -> Iterator[tuple[str, list[Row]]]:
    import openpyxl

    try:
        data = io.BytesIO(_bytes_of(path))
        # A cell takes four times the room in a workbook's XML.
        _check_size(path, sum(member.file_size for member in zipfile.ZipFile(data).infolist()) // 4)
        book = openpyxl.load_workbook(data, read_only=True, data_only=True)
        for page in [book[sheet]] if sheet else book.worksheets:
            page.reset_dimensions()
            yield page.title, [(line, list(row)) for line, row in enumerate(page.iter_rows(values_only=True), 1)]
    except (zipfile.BadZipFile, KeyError, SyntaxError, OSError, EOFError) as error:
        raise InputError(f"{path.name} is truncated or not a workbook ({error}). Save it again.") from error


def _table(path: Path, rows: list[Row], hints: Sequence[str], decimal: str | None, account: Account) -> Table:
    header = find_header([row for _, row in rows[: HEAD_ROWS + 12]], hints)
    names, heading = header.names, [row for _, row in rows[header.first : header.body]]
    body = []
    for line, row in rows[header.body :]:
        filled = [cell for cell in row if cell is not None]
        comment = len(filled) == 1 < len(names) and re.match(r"```|# ", str(row[0]))
        if row in heading or comment:
            continue
        if any(cell is not None for cell in row[len(names) :]) and path.suffix.lower()[:4] != ".xls":
            raise InputError(
                f"{path.name}, row {line}, has more cells than the header. Put quotes around cells that "
                "hold the separator, such as decimal commas."
            )
        body.append((line, row + [None] * (len(names) - len(row))))
    if passed := len(rows) - header.body - len(body):
        account.say(f"{passed} rows repeat the header or are comments")
    columns = {name: [row[position] for _, row in body] for position, name in enumerate(names)}
    preamble = [[str(cell) for cell in row if cell is not None] for _, row in rows[: header.first]]
    table = Table(path.name, columns, [line for line, _ in body], decimal, header.units, {}, preamble, account)
    if not (totals := total_rows(table)).any():
        return table
    lines = ", ".join(str(line) for line, total in zip(table.lines, totals) if total)
    account.say(f"{totals.sum()} left out as a sum or mean of the others: row {lines}")
    return table.select(~totals)


def _filled(rows: list[Row]) -> list[Row]:
    cleaned = ((line, [_clean(cell) for cell in row]) for line, row in rows)
    return [(line, row) for line, row in cleaned if any(cell is not None for cell in row)]


def read_table(
    path: str | Path, hints: Sequence[str] = (), sheet: str | None = None, encoding: str | None = None
) -> Table:
    """Read a table. `hints` names fields that help to find the header and the sheet.

    Empty rows, repeated headers and totals are not data. The table's account counts the last two.
    """
    path, account = Path(path), Account()
    decimal: str | None = "."
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        pages = {name: _filled(rows) for name, rows in _sheets(path, sheet)}
    else:
        rows, delimiter = _text_rows(path, encoding, account)
        pages, decimal = {"": _filled(rows)}, None if delimiter == ";" else "."
    scores = {
        name: max(header_score(row, hints) for _, row in rows[:HEAD_ROWS]) for name, rows in pages.items() if rows
    }
    if not scores:
        raise InputError(f"{path.name} is empty. Choose a table with a header and rows.")
    best = max(scores, key=scores.__getitem__)
    table = _table(path, pages[best], hints, decimal, account)
    if rivals := [name for name, score in scores.items() if name != best and score == scores[best] != (0, 0)]:
        table.account.assume(f"that the sheet is {best}, not {' or '.join(rivals)}")
    elif len(scores) > 1:
        table.account.say(f"sheet {best}")
    return table
