"""What a workbook shows beyond its values. All data is invented."""

from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from masscal.inputs.tables.formats.xlsx import last_row_summed

HEADER = ["weight", "difference [mg]", "humidity [%]"]
VALUES = [0.31, 0.35, 0.32, 0.37]


def sheet_of_four():
    sheet = openpyxl.Workbook().active
    for row in (HEADER, *(["W1", value, 47] for value in VALUES)):
        sheet.append(row)
    return sheet


def saved(sheet):
    sheet.parent.save(stream := BytesIO())
    return stream.getvalue()


def found(table):
    return {each.code: next(iter(each.details.values())) for each in table.findings}


def xlsx():
    sheet = sheet_of_four()
    sheet.append(["W1", "=AVERAGE(B2:B5)"])
    sheet.row_dimensions[3].hidden = sheet.column_dimensions["C"].hidden = True
    sheet["B4"].font = Font(strike=True)
    for (cell,) in sheet["C2:C5"]:
        cell.value, cell.number_format = 0.47, "0.0%"
    return saved(sheet)


def ods():
    def text(word):
        return f'<table:table-cell office:value-type="string"><text:p>{word}</text:p></table:table-cell>'

    def row(value, of_row="", of_cell=""):
        return (
            f"<table:table-row {of_row}>{text('W1')}"
            f'<table:table-cell {of_cell} office:value-type="float" office:value="{value}"/>'
            '<table:table-cell office:value-type="percentage" office:value="0.47"/></table:table-row>'
        )

    prefixes = ("office", "table", "text", "style")
    spaces = " ".join(f'xmlns:{p}="urn:oasis:names:tc:opendocument:xmlns:{p}:1.0"' for p in prefixes)
    rows = [
        row(0.31),
        row(0.35, of_row='table:visibility="filter"'),
        row(0.32, of_cell='table:style-name="ce1"'),
        row(0.37),
        row(0.34, of_cell='table:formula="of:=AVERAGE([.B2:.B5])"'),
    ]
    content = (
        f'<office:document-content {spaces}><office:automatic-styles><style:style style:name="ce1">'
        '<style:text-properties style:text-line-through-style="solid"/></style:style>'
        '</office:automatic-styles><office:body><office:spreadsheet><table:table table:name="Data">'
        '<table:table-column table:number-columns-repeated="2"/>'
        '<table:table-column table:visibility="collapse"/>'
        f"<table:table-row>{''.join(map(text, HEADER))}</table:table-row>{''.join(rows)}"
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    with ZipFile(stream := BytesIO(), "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest/>")
        file.writestr("content.xml", content)
    return stream.getvalue()


# The same sheet, written with xlwt.
xls = Path(__file__).with_name("formats.xls").read_bytes


@pytest.mark.parametrize("workbook", [xlsx, ods, xls], ids=["xlsx", "ods", "xls"])
def test_each_format(read, workbook):
    table = read(workbook())
    assert [float(row.quantity("difference").base) for row in table.rows] == VALUES
    assert {str(row.quantity("humidity")) for row in table.rows} == {"47 %"}
    assert found(table) == {
        "summary-rows-skipped": "6",
        "rows-hidden": "3",
        "rows-struck-through": "4",
        "columns-hidden": '"humidity [%]"',
    }


def test_other_ways_to_hide_and_strike(read):
    sheet = sheet_of_four()
    sheet.row_dimensions[2].height = 0.5
    sheet["A5"] = CellRichText(TextBlock(InlineFont(strike=True), "W1"))
    sheet.parent.active = sheet.parent.create_sheet("Cover")
    sheet.sheet_state = "hidden"
    assert found(read(saved(sheet))) == {
        "sheet-hidden": '"Sheet"',
        "rows-hidden": "2",
        "rows-struck-through": "5",
    }


def test_what_is_not_read_may_be_hidden_or_struck(read):
    sheet = sheet_of_four()
    sheet["D1"], sheet["D2"] = "note", "redo"
    sheet["D2"].font, sheet["B2"].font = Font(strike=True), Font(strike=False, bold=True)
    sheet["C2"].number_format = '0.0" %"'
    sheet.row_dimensions[9].hidden = sheet.column_dimensions["D"].hidden = True
    table = read(saved(sheet))
    assert found(table) == {} and str(table.rows[0].quantity("humidity")) == "47 %"


@pytest.mark.parametrize(
    ("formula", "last"),
    [
        ("ROUND(AVERAGE($B$2:B5),2)", 4),
        ("(B2+B3+B4)/3", 3),
        ("_xlfn.STDEV.S(B2:B5)", 4),
        ("AVERAGE(D6:E6)-AVERAGE(C6,F6)", None),
        ("AVERAGE('Raw data'!B2:B5)", None),
        ("of:=AVERAGE([$Raw.B2:.B5])", None),
        ("B5+0.01", None),
        ("AVERAGE(B5,B7)", None),
    ],
)
def test_formulas_in_cell_b6(formula, last):
    assert last_row_summed(formula, 5, 1) == last
