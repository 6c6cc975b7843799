import random
import struct
from contextlib import suppress
from datetime import date, datetime, time
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest

from masscal.core.errors import InputError
from masscal.inputs.tables.formats import workbook

HEADER = ["weight", "difference [mg]", "time"]
# Written with xlwt: a sheet of notes, then a title and a table at B3 with an error cell and a formula.
XLS = Path(__file__).with_name("determinations.xls").read_bytes()


def xlsx(cells=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for reference in cells:
        sheet[reference] = "stray"
    book.save(stream := BytesIO())
    return stream.getvalue()


def archive(parts):
    with ZipFile(stream := BytesIO(), "w") as file:
        for name, content in parts.items():
            file.writestr(name, content)
    return stream.getvalue()


def edited(data, old, new):
    with ZipFile(BytesIO(data)) as file:
        parts = {
            name: file.read(name).replace(b" />", b"/>").replace(b"<v></v>", b"<v/>")
            for name in file.namelist()
        }
    assert any(old in content for content in parts.values())
    return archive({name: content.replace(old, new) for name, content in parts.items()})


def cell(attributes, text=None):
    paragraph = "" if text is None else f"<text:p>{text}</text:p>"
    return f"<table:table-cell {attributes}>{paragraph}</table:table-cell>"


def words(*texts):
    return "".join(cell('office:value-type="string"', text) for text in texts)


def ods_row(cells, repeat=1):
    return f'<table:table-row table:number-rows-repeated="{repeat}">{cells}</table:table-row>'


def ods(*rows, manifest="<manifest/>"):
    prefixes = ("office", "table", "text", "calcext")
    spaces = " ".join(f'xmlns:{p}="urn:oasis:names:tc:opendocument:xmlns:{p}:1.0"' for p in prefixes)
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Data">'
        f"{ods_row(words(*HEADER))}{''.join(rows)}"
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    mimetype = "application/vnd.oasis.opendocument.spreadsheet"
    return archive({"mimetype": mimetype, "META-INF/manifest.xml": manifest, "content.xml": content})


NUMBER = 'office:value-type="float" office:value="1.013"'
BLANK = cell('table:number-columns-repeated="1024"')


def test_xlsx_values_and_row_numbers(read):
    rows = [
        [],
        [None, *HEADER],
        [None, 1.0, 0.1 + 0.2, datetime(2026, 3, 12, 14, 30)],
        [],
        [None, " W2 ", "60 µg", date(2026, 3, 12)],
        [None, "W3", 0, time(14, 30)],
    ]
    table = read(xlsx(Empty=[], Notes=[["nothing"]], Data=rows))
    assert [
        (r.number, r.text("weight"), str(r.quantity("difference")), r.time("time")) for r in table.rows
    ] == [
        (3, "1", "0.3 mg", datetime(2026, 3, 12, 14, 30)),
        (5, "W2", "60 µg", datetime(2026, 3, 12)),
        (6, "W3", "0 mg", datetime(1, 1, 1, 14, 30)),
    ]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("#DIV/0!", "an error"),
        ("=1+1", "no stored value"),
        (True, "not a number"),
        (date(2026, 1, 5), "a date"),
    ],
)
def test_xlsx_cells_that_are_no_numbers(read, value, message):
    row = read(xlsx(Data=[HEADER, [None, value]])).rows[0]
    with pytest.raises(InputError, match=f'sheet "Data", row 2, column "difference .mg.": .*{message}'):
        row.quantity("difference")


def test_xlsx_formulas_give_their_stored_value(read):
    data = xlsx(Data=[HEADER, ["W1", "=1+1"]])
    assert read(edited(data, b"<v/>", b"<v>2</v>")).rows[0].text("difference") == "2"
    assert read(edited(data, b'r="B2"', b'r="B2" t="str"')).rows[0].quantity("difference") is None
    zero = edited(data, b"<v/>", b"<v>0</v>")
    assert read(edited(zero, b'fullCalcOnLoad="1"', b"")).rows[0].text("difference") == "0"
    with pytest.raises(InputError, match="no stored value"):
        read(zero).rows[0].quantity("difference")


def test_dates_that_a_spreadsheet_converted_only_in_part(read):
    rows = read(xlsx(Data=[HEADER, ["W1", 1, date(2026, 12, 3)], ["W1", 1, "13/03/2026"]])).rows
    with pytest.raises(InputError, match="swapped day and month"):
        rows[0].time("time")


def test_choice_of_sheet(read):
    data = xlsx(March=[HEADER, ["W1", 1]], April=[HEADER, ["W2", 2], ["W1", 3]])
    assert read(data, sheet="april").rows[0].text("weight") == "W2"
    with pytest.raises(InputError, match=r'several sheets .*"March", "April"'):
        read(data)
    with pytest.raises(InputError, match='Write "April"'):
        read(data, sheet="Avril")


@pytest.mark.parametrize(
    ("reference", "message"), [("XFD1048576", "rows"), ("XFD2", "columns"), ("GA190000", "cells in the used")]
)
def test_a_stray_cell_far_away_is_refused(read, reference, message):
    with pytest.raises(InputError, match=f'sheet "Data", cell {reference}: .*{message}'):
        read(xlsx([reference], Data=[HEADER]))


def test_unpacked_size_is_limited(read, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked"):
        read(xlsx(Data=[HEADER]))


def test_ods_with_repeats_and_formatted_emptiness(read):
    when = cell('office:value-type="date" office:date-value="2026-03-12T14:30:00"')
    table = read(
        ods(ods_row(BLANK, 3), ods_row(words("W1") + cell(NUMBER) + when + BLANK, 2), ods_row(BLANK, 10**6))
    )
    assert [(row.number, str(row.quantity("difference")), row.time("time")) for row in table.rows] == [
        (number, "1.013 mg", datetime(2026, 3, 12, 14, 30)) for number in (5, 6)
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (cell('office:value-type="string" office:string-value="" calcext:value-type="error"'), "an error"),
        (cell('table:formula="of:=1/0" office:value-type="float" office:value="0"', "#DIV/0!"), "an error"),
        (cell('table:formula="of:=1+1"'), "no stored value"),
    ],
)
def test_ods_faults_do_not_pass_for_empty_or_zero(read, content, message):
    with pytest.raises(InputError, match=message):
        read(ods(ods_row(words("W1") + content))).rows[0].quantity("difference")


def test_an_ods_formula_may_give_empty_text(read):
    assert (
        read(ods(ods_row(words("W1") + cell('table:formula="of:=T(1)"', "")))).rows[0].text("difference")
        == ""
    )


@pytest.mark.parametrize(
    "rows",
    [
        [ods_row(cell(NUMBER), 10**9)],
        [ods_row(cell(NUMBER + ' table:number-columns-repeated="16000"'))],
        [ods_row(BLANK, 10**6), ods_row(cell(NUMBER))],
        [ods_row(words("x" * 10_000), 100_000)],
    ],
)
def test_ods_repeats_past_the_limits(read, rows):
    with pytest.raises(InputError, match="which is the limit"):
        read(ods(*rows))


def test_xls(read):
    first, second, error, formula = read(XLS).rows
    assert (first.number, first.text("weight"), first.time("time")) == (4, "1", datetime(2026, 3, 12, 14, 30))
    assert [str(row.quantity("difference")) for row in (first, second)] == ["-550.25 µg", "0.3 µg"]
    with pytest.raises(InputError, match=r'sheet "Pesées", row 6, .*an error'):
        error.quantity("difference")
    with pytest.raises(InputError, match="no stored value"):
        formula.quantity("difference")


def test_an_xls_cell_far_away_is_refused(read):
    number = struct.pack("<4H", 0x203, 14, 4, 2)
    assert number in XLS
    with pytest.raises(InputError, match="200 columns"):
        read(XLS.replace(number, struct.pack("<4H", 0x203, 14, 65535, 255)))


def test_encrypted_workbooks(read):
    name = "Workbook".ljust(16, "\0").encode("utf-16-le")
    for data in (
        ods(manifest="<manifest><encryption-data/></manifest>"),
        XLS.replace(name, "EncryptedPackage".encode("utf-16-le")),
        XLS.replace(struct.pack("<2H", 0xE1, 2), struct.pack("<2H", 0x2F, 2)),
    ):
        with pytest.raises(InputError, match="encrypted"):
            read(data)


def test_a_changed_digit_fails_the_checksum(read):
    with pytest.raises(InputError, match="damaged"):
        read(ods(ods_row(words("W1") + cell(NUMBER))).replace(b"1.013", b"7.013"))


def test_damaged_workbooks_give_a_table_or_an_input_error(read):
    chance = random.Random(1)
    for data in (XLS, xlsx(Data=[HEADER, ["W1", 1]]), ods(ods_row(cell(NUMBER)))):
        for _ in range(60):
            damaged = bytearray(data[: chance.choice([len(data), chance.randrange(8, len(data))])])
            damaged[chance.randrange(len(damaged))] = chance.randrange(256)
            with suppress(InputError):
                read(damaged)
