"""Sheets as laboratories arrange them. All data is invented."""

import struct
from datetime import date
from io import BytesIO
from itertools import count
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest
from openpyxl.utils import range_boundaries

from masscal.core.errors import InputError
from masscal.core.units import DENSITY, MASS
from masscal.inputs.tables import Column, read_table
from masscal.inputs.tables.sheets import read_sheets
from masscal.weights.jobfile.readings.columns import COLUMNS, LAYOUTS, WIDE

CYCLES = {
    "100 g": [[0.0, 0.31, 0.33, 0.01], [0.02, 0.32, 0.32, 0.03], [0.03, 0.37, 0.36, 0.03]],
    "200 g": [[0.0, -0.42, -0.41, 0.02], [0.01, -0.43, -0.44, 0.02], [0.03, -0.38, -0.37, 0.04]],
}
EXPECTED = [(weight, cycle) for weight, cycles in CYCLES.items() for cycle in cycles]
READINGS = [f"{name} (mg)" for name in WIDE]
HEADER = ["Weight", "Cycle", *READINGS]
FULL = [[weight, n, *cycle] for weight, own in CYCLES.items() for n, cycle in enumerate(own, 1)]
SPARSE = [[row[0] if row[1] == 1 else None, *row[1:]] for row in FULL]
TITLE = [["Weighing sheet F-12"], ["Client:", "Example Pharma", None, "Date:", date(2026, 3, 12)], []]


def xlsx(sheets, merges=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for area in merges:
            sheet.merge_cells(area)
    book.save(stream := BytesIO())
    return stream.getvalue()


def ods(sheets, merges=()):
    spans = {
        (top, left): (bottom - top + 1, right - left + 1)
        for left, top, right, bottom in map(range_boundaries, merges)
    }

    def cell(value, *place):
        down, across = spans.get(place, (1, 1))
        start = (
            f'<table:table-cell table:number-rows-spanned="{down}" table:number-columns-spanned="{across}"'
        )
        if isinstance(value, int | float):
            return f'{start} office:value-type="float" office:value="{value}"/>'
        text = f'{start} office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return "<table:covered-table-cell/>" if value is None else text

    def row(cells, number):
        own = "".join(cell(value, number, column) for column, value in enumerate(cells or [None], 1))
        return f"<table:table-row>{own}</table:table-row>"

    tables = "".join(
        f'<table:table table:name="{name}">{"".join(map(row, rows, count(1)))}</table:table>'
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{p}="urn:oasis:names:tc:opendocument:xmlns:{p}:1.0"' for p in ("office", "table", "text")
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with ZipFile(stream := BytesIO(), "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest/>")
        file.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    return stream.getvalue()


def csv(sheets, merges=()):
    (rows,) = sheets.values()
    return "\n".join(";".join("" if cell is None else str(cell) for cell in row) for row in rows).encode()


def readings(content, **options):
    return read_table("t", COLUMNS, LAYOUTS, content=content, names=list(CYCLES), **options)


def cycles(table):
    return [(row.text("weight"), [float(row.quantity(name).base) for name in WIDE]) for row in table.rows]


def said(table, severity="note"):
    return {each.code: [*each.details.values()][-1] for each in table.findings if each.severity == severity}


def block(weight):
    return [["Cycle", *READINGS], *([n, *cycle] for n, cycle in enumerate(CYCLES[weight], 1))]


FOOTER = [
    [],
    ["Checked by:", "B. Lind", "Date:", date(2026, 3, 13), None, None, "Signature", "________"],
    [None, None, "B. Lind"],
    ["12/03/2026"],
    ["The weights were cleaned before use."],
]
ARRANGEMENTS = {
    "merged ids": ([HEADER, *SPARSE], ["A2:A4", "A5:A7"]),
    "merged ids, no numbers": ([[row[0], *row[2:]] for row in (HEADER, *SPARSE)], ["A2:A4", "A5:A7"]),
    "merged over the mean": (
        [HEADER, *SPARSE[:3], [None, "Mean", 0.02, 0.33, 0.34, 0.02], *SPARSE[3:], [None, "s", 0.015]],
        ["A2:A5", "A6:A9"],
    ),
    "group": (
        [*TITLE, ["Weight", "Cycle", "Readings (mg)"], [None, None, *WIDE], *SPARSE],
        ["A4:A5", "B4:B5", "C4:F4", "A6:A8", "A9:A11"],
    ),
    "group over a whole header": (
        [[None, None, "Readings in mg"], ["Weight", "Cycle", *WIDE], *FULL],
        ["C1:F1"],
    ),
    "groups by load": (
        [["Weight", "Cycle", "Standard", "Weight", None, "Standard"], [None, None, *READINGS], *FULL],
        ["A1:A2", "B1:B2", "D1:E1"],
    ),
    "units above": ([[None, None, *["[mg]"] * 4], ["Weight", "Cycle", *WIDE], *FULL], []),
    "one unit below": ([["Weight", "Cycle", *WIDE], [None, None, "mg"], *FULL], ["A1:A2", "C2:F2"]),
    "three rows": (
        [["Weight", "Cycle", "Readings"], [None, None, *WIDE], [None, None, *["mg"] * 4], *FULL],
        ["A1:A3", "B1:B3", "C1:F1"],
    ),
    "unit in a line": ([["All readings in mg"], [], ["Weight", "Cycle", *WIDE], *FULL], []),
    "repeated on two rows": (
        [
            row
            for own in (FULL[:3], FULL[3:])
            for row in (["Weight", "Cycle", "Readings (mg)"], [None, None, *WIDE], *own)
        ],
        ["C1:F1", "C6:F6"],
    ),
    "a difference beside the group": (
        [
            ["Weight", "Cycle", "Readings (mg)", None, None, None, "Difference (mg)"],
            [None, None, *WIDE],
            *([*row, 0.3] for row in SPARSE),
        ],
        ["A1:A2", "C1:F1", "G1:G2", "A3:A5", "A6:A8"],
    ),
    "names above their cycles": (
        [
            HEADER,
            *(row for weight in CYCLES for row in ([weight], *([None, *own] for own in block(weight)[1:]))),
        ],
        [],
    ),
    "footer": ([*TITLE, HEADER, *FULL, *FOOTER], []),
    "remarks between": (
        [
            HEADER,
            *FULL[:3],
            ["Remark: door closed"],
            ["Mean difference", None, 0.315],
            ["s", None, 0.02],
            ["Result (mg)", None, None, 0.37],
            [],
            *FULL[3:],
        ],
        ["A5:F5"],
    ),
    "labelled blocks": (
        [["Weight:", "100 g"], *block("100 g"), [], ["Poids : 200g"], *block("200 g"), *FOOTER],
        [],
    ),
    "headings": (
        [block("100 g")[0], ["100 g"], *block("100 g")[1:], ["Weight 200 g"], *block("200 g")[1:]],
        [],
    ),
}


@pytest.mark.parametrize("save", [xlsx, ods, csv])
@pytest.mark.parametrize("name", ARRANGEMENTS)
def test_each_arrangement_gives_the_same_cycles(name, save):
    rows, merges = ARRANGEMENTS[name]
    table = readings(save({"Data": rows}, merges))
    assert cycles(table) == EXPECTED
    assert not said(table, "warning")
    assert said(table) or name in ("one unit below", "unit in a line")


def test_merged_cells_of_an_xls_sheet():
    data = Path(__file__).with_name("formats.xls").read_bytes()
    # The record of the hidden column has 12 bytes; that of one merged area has 10.
    start = data.index(struct.pack("<2H", 0x7D, 12))
    window = data.index(struct.pack("<2H", 0x23E, 18), start)
    merge = struct.pack("<7H", 0xE5, 10, 1, 1, 4, 0, 0) + struct.pack("<2H", 0x1D, 4) + bytes(4)
    (sheet,) = read_sheets(data[:window] + merge + data[window + 22 :], "t")
    assert sheet.formats.merges == {(1, 0): (4, 0)}


@pytest.mark.parametrize("save", [xlsx, csv])
def test_one_reading_a_row_with_its_cycle_and_air_in_the_first(save):
    rows = [["Weight", "Cycle", "Load", "Reading (mg)", "t (°C)"]]
    for n, cycle in enumerate(CYCLES["100 g"][:2]):
        rows += [[None, None, load, value, None] for load, value in zip("ABBA", cycle, strict=True)]
        rows[-4][1], rows[-4][4] = n + 1, 20.5 + n
    rows[1][0] = "100 g"
    table = readings(save({"Data": rows}, ["A2:A9", "B2:B5", "B6:B9", "E2:E5", "E6:E9"]))
    found = [(row.text("weight"), row.text("cycle"), row.text("temperature")) for row in table.rows]
    assert found == [("100 g", "1", "20.5")] * 4 + [("100 g", "2", "21.5")] * 4


@pytest.mark.parametrize(("area", "row", "column"), [("C2:C3", 1, "A1"), ("D3:E3", 1, "B2")])
def test_a_merged_reading_is_never_copied(area, row, column):
    table = readings(xlsx({"Data": [HEADER, *SPARSE]}, ["A2:A4", "A5:A7", area]))
    assert table.rows[row].quantity(column) is None
    assert said(table, "warning") == {"merged-readings": "3"}


def test_a_table_that_was_always_accepted_keeps_its_meaning():
    rows = [[*HEADER, "excluded"], [*FULL[0], "draught"], *FULL[1:]]
    table = readings(xlsx({"Data": rows}, ["G2:G3"]))
    assert [row.text("excluded") for row in table.rows[:2]] == ["draught", ""]
    assert said(table, "warning") == {"merged-cells-not-filled": "3"}


@pytest.mark.parametrize(
    "rows",
    [
        [HEADER, *SPARSE[:3], [None, *FULL[3][1:]], *SPARSE[4:]],  # the cycles start again
        [HEADER, *FULL[:2], *SPARSE[2:]],  # other rows do repeat the name
        [HEADER, [None, *FULL[0][1:]], FULL[1], *SPARSE[2:]],  # the name is in the middle
        [["Weight", *READINGS], *([row[0], *row[2:]] for row in SPARSE[:4])],
    ],
)
def test_a_name_that_may_be_forgotten_is_not_filled_in(rows):
    assert "" in [row.text("weight") for row in readings(csv({"": rows})).rows]


def test_a_stage_in_the_first_row_only():
    rows = [
        [*HEADER, "adjustment"],
        [*SPARSE[0], "before"],
        *SPARSE[1:3],
        [None, *FULL[0][1:], "after"],
        *SPARSE[1:3],
    ]
    assert [row.text("adjustment") for row in readings(csv({"": rows})).rows] == ["before"] * 3 + [
        "after"
    ] * 3


COVER = [["Calibration of weights"], ["Client:", "Example Pharma"]]
SUMMARY = [["Weight", "Difference (mg)"], ["100 g", 0.32], ["200 g", -0.43]]


@pytest.mark.parametrize("save", [xlsx, ods])
@pytest.mark.parametrize(
    "sheets",
    [
        {weight: [*TITLE, *block(weight), *FOOTER] for weight in CYCLES},
        {f"Weight {weight.replace(' ', '')}": block(weight) for weight in CYCLES},
        {f"Sheet{n}": [["Test weight:", None, weight], *block(weight)] for n, weight in enumerate(CYCLES)},
        {"One": [HEADER, *FULL[:3]], "Two": [HEADER, *FULL[3:]], "Summary": SUMMARY, "Blank": [HEADER]},
    ],
)
def test_one_sheet_a_weight(sheets, save):
    table = readings(save({"Cover": COVER, **sheets}))
    assert cycles(table) == EXPECTED
    assert '"Cover"' in said(table)["sheets-not-read"] and not said(table, "warning")


def test_findings_and_errors_name_the_sheet():
    sheets = {weight: [*block(weight), ["Mean", 0.01, 0.3, 0.3, 0.02]] for weight in CYCLES}
    sheets["200 g"][1][1] = "overload"
    table = readings(xlsx(sheets | {"500 g": [[1, 0.1, 0.2, 0.1], [2, 0.1, 0.2, 0.1]]}))
    assert said(table)["summary-rows-skipped"] == '5 ("100 g"); 5 ("200 g")'
    assert said(table, "warning") == {"sheets-with-data-not-read": '"500 g"'}
    with pytest.raises(InputError, match='sheet "200 g", row 2'):
        cycles(table)


def test_a_summary_that_was_always_read_warns_of_the_sheets_beside_it():
    data = xlsx({"Summary": SUMMARY} | {weight: block(weight) for weight in CYCLES})
    assert said(readings(data), "warning") == {"sheets-with-data-not-read": '"100 g", "200 g"'}
    assert cycles(readings(data, sheet="*")) == EXPECTED
    assert cycles(readings(data, sheet="200 g")) == EXPECTED[3:]


@pytest.mark.parametrize(
    ("sheets", "code"),
    [
        ({"100 g": [["Weight:", "200 g"], *block("100 g")], "Other": COVER}, "labels-disagree"),
        ({"100 g": [["Weight:", "500 g"], *block("100 g")]}, "labels-disagree"),
        ({"100 g": block("100 g"), "100 g (2)": block("100 g")}, "rows-not-named"),
        ({"100 g": block("100 g"), "Weight 100 g": block("100 g")}, "several-sheets-match"),
        ({"100 g": [*block("100 g"), *block("200 g")]}, "rows-not-named"),
        (
            {
                "100 g": [
                    row[1:] for row in (*block("100 g"), ["", "Set B, second weight"], *block("200 g")[1:])
                ]
            },
            "rows-not-named",
        ),
        ({"Data": block("100 g")}, "header-incomplete"),
        ({"Data": [HEADER, *FULL[:3], ["After adjustment"], *FULL[3:]]}, "heading-changes-meaning"),
        ({"Data": [HEADER, *FULL[:3], ["Readings in g"], *FULL[3:]]}, "heading-changes-meaning"),
    ],
)
def test_what_could_mean_two_things_is_refused(sheets, code):
    with pytest.raises(InputError) as caught:
        readings(xlsx(sheets))
    assert caught.value.code == code


def test_a_unit_of_something_else_is_not_taken():
    table = readings(csv({"": [["Resolution", 0.01, "mg"], ["Weight", "Cycle", *WIDE], *FULL]}))
    with pytest.raises(InputError, match="no unit"):
        cycles(table)


def test_a_row_that_may_be_a_measurement_is_kept_or_warned_of():
    more = [
        ["Note: cycle 2 rejected"],
        ["repeat", None, 0.02, 0.33],
        ["200 g", 4],
        ["20O g", 5, 0, 0.1, 0.1, 0],
    ]
    table = readings(csv({"": [HEADER, *FULL, *more]}))
    assert said(table, "warning") == {"doubtful-rows-skipped": "8–9"}
    assert [row.number for row in table.rows[6:]] == [10, 11]


def test_a_last_cycle_of_words_is_no_remark():
    table = readings(xlsx({"100 g": [*block("100 g"), [4, "overload", "overload"]]}))
    with pytest.raises(InputError, match=r"row 5, .*not a number"):
        cycles(table)


def test_a_reading_formatted_as_a_percentage():
    book = openpyxl.load_workbook(BytesIO(xlsx({"Data": [HEADER, *FULL]})))
    book.active["D3"].number_format = "0%"
    book.save(stream := BytesIO())
    assert said(readings(stream.getvalue()), "warning") == {"rows-shown-as-percent": "3"}


@pytest.mark.parametrize("save", [xlsx, ods])
def test_a_certificate_with_groups_and_shared_cells(save):
    columns = [
        Column("id"),
        Column("class"),
        Column("density", (), DENSITY),
        Column("density U", (), DENSITY),
    ]
    columns += [Column(name, (), MASS) for name in ("nominal", "error", "U")]
    rows = [
        ["Id", "Nominal (g)", "Conventional mass (mg)", None, "Density (kg/m3)", None, "Class"],
        [None, None, "Error", "U", "Value", "U", None],
        ["S1", 1, 0.004, 0.01, 8000, 30, "E2"],
        ["S2", 2, -0.006, 0.012],
        ["Signed: A. Roy"],
    ]
    data = save({"Data": rows}, ["A1:A2", "B1:B2", "C1:D1", "E1:F1", "E3:E4", "F3:F4", "G3:G4"])
    _, second = read_table("t", columns, [("id", "nominal")], content=data).rows
    found = [str(second.quantity(name)) for name in ("error", "U", "density", "density U")]
    assert (found, second.text("class")) == (["-0.006 mg", "0.012 mg", "8000 kg/m3", "30 kg/m3"], "E2")


def test_raw_sheets_of_a_text_file():
    (sheet,) = read_sheets(b'Report, "March\n\nid;value\nW1;0,5\nW2;0,6\n', "t.csv")
    assert [(number, list(cells)) for number, cells in sheet.records][1:3] == [
        (3, ["id", "value"]),
        (4, ["W1", "0,5"]),
    ]
