import math
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plumeworks.algorithms.base import cell_parsing
from plumeworks.algorithms.base.errors import InputError
from plumeworks.algorithms.base.times import parse_zone
from plumeworks.algorithms.formats.tables.spreadsheets import read_table

PLAIN = "site,rate,seen\nMüller,1234.5,yes\nb,0.25,no\nc,#VALUE!,TP\n"
EUROPEAN = "site;rate;seen\r\nMüller;1.234,5;WAHR\r\nb;0,25;FALSCH\r\nc;#WERT!;1\r\n"


def table(tmp_path, text, encoding="utf-8", wanted=()):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    return read_table(tmp_path / "t.csv", wanted)


def assert_is_the_sample(found):
    assert found.texts("site") == ["Müller", "b", "c"]
    assert np.array_equal(found.numbers("rate"), [1234.5, 0.25, np.nan], equal_nan=True)
    assert found.outcomes("seen").tolist() == [1, 0, 1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        EUROPEAN,
        "sep=;\n" + EUROPEAN,
        PLAIN.replace(",", "\t"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("1234.5", '"1,234.5"').replace("rate", " Rate "),
        "Releases in May\n\n" + PLAIN.replace("\nb", "\n,,\n\nb") + "Total,1234.75,\n",
        "Releases;;\n" + EUROPEAN + EUROPEAN.partition("\n")[0],
    ],
)
def test_csv_as_people_save_it(tmp_path, text, encoding):
    assert_is_the_sample(table(tmp_path, text, encoding))


def test_a_wanted_field_finds_the_header_under_a_title_of_equal_width(tmp_path):
    assert_is_the_sample(table(tmp_path, "Releases, Arizona, May\n" + PLAIN, wanted=["rate"]))


def test_xlsx_with_a_cover_sheet_and_a_title(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet()
    when = datetime(2022, 10, 25, 17, 15, 8)
    for row in (
        ["Title"],
        [],
        ["site", "rate", "seen", "when"],
        ["Müller", 1234.5, True, when],
        ["b", "0.25", 0],
        ["c", "#VALUE!", "TP"],
    ):
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    found = read_table(tmp_path / "t.xlsx", ["rate"])
    assert_is_the_sample(found)
    assert found.times("when", parse_zone("-07:00"))[0].isoformat() == "2022-10-26T00:15:08+00:00"


@pytest.mark.parametrize(
    "text",
    ["2022-10-25 17:15:08", "2022-10-25T10:15:08-07:00", "25/10/2022 17:15:08", "10/25/2022 5:15:08 PM"]
    + [
        "25.10.22 17:15:08",
        "44859.7188426",
        "1666718108",
        "25-Oct-2022 17:15:08",
        '"Oct 25, 2022 17:15:08"',
        "2022-10-25T17:15:08.0000000Z",
    ],
)
def test_times(tmp_path, text):
    assert table(tmp_path, f"n,when\n1,{text}\n").times("when")[0].isoformat() == "2022-10-25T17:15:08+00:00"


def test_a_named_zone_follows_daylight_saving(tmp_path):
    times = table(tmp_path, "when\n2022-01-01 12:00\n2022-07-01 12:00\n").times("when", parse_zone("America/Denver"))
    assert [time.hour for time in times] == [19, 18]


@pytest.mark.parametrize(
    ("text", "read", "message"),
    [
        ("a;b\nx;1.234\n", "numbers", "row 2, field b: '1.234' may be a decimal"),
        ("a,b\nx,01/02/2024\n", "times", "day or the month"),
        ("a,b\nx,1,5\ny,2\nz,3\n", "numbers", "more cells than the header"),
        ("a,b,b\nx,1,2\n", "numbers", "two fields"),
        ("a,c\nx,1\n", "numbers", "no field 'b'.*a, c"),
        ("", "numbers", "empty"),
    ],
)
def test_what_is_ambiguous_or_missing_is_refused(tmp_path, text, read, message):
    with pytest.raises(InputError, match=message):
        getattr(table(tmp_path, text), read)("b")


@given(st.floats(-1e9, 1e9), st.sampled_from([".,", ",.", ", ", ".'"]))
def test_any_grouped_number_reads_back(value, marks):
    assert cell_parsing.number(f"{value:,.4f}".translate(str.maketrans(".,", marks))) == pytest.approx(value, abs=1e-4)


@given(st.text("0123456789.,-+eE :/TZ'"))
def test_no_text_crashes_a_cell_or_reads_as_infinite(text):
    assert not math.isinf(cell_parsing.number(text) or 0)
    assert not math.isinf(cell_parsing.seconds(text, parse_zone(""), True) or 0)


@pytest.mark.parametrize("text", ["(104.25)", "104.25-", "−104,25", "－１０４．２５"])
def test_negative_numbers(text):
    assert cell_parsing.number(text) == -104.25


def test_a_stray_byte_does_not_spoil_utf_8(tmp_path):
    (tmp_path / "t.csv").write_bytes("site,n\nGösö-Teçrü,1\nb".encode() + b"\xeb,2")
    assert read_table(tmp_path / "t.csv").texts("site")[0] == "Gösö-Teçrü"
