"""Sheets as data in, XLSX out. Only a `Formula` is written as one: a string is text, whatever it contains."""

import io
import math
import re
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from reports.formulas import Formula

Content: TypeAlias = Formula | float | str
Look: TypeAlias = Literal["plain", "strong", "given", "entered", "quiet"]

_LONGEST_TEXT, _LONGEST_NAME, _LONGEST_PROPERTY = 32767, 31, 255
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_NAME = re.compile(r"""[\[\]:*?/\\'"\s]+""")
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_FORMULA_CELL = re.compile(r'<c r="([A-Z]+\d+)"( s="\d+")?[^>]*>(<f>[^<]*</f>)<v\s*(?:/>|></v>)')
_COLOURS = {"given": "0B4FA8", "quiet": "666666"}


@dataclass(frozen=True)
class SheetColumn:
    """A column's heading and format. `width` is in characters."""

    heading: str
    width: float = 13
    number_format: str = "General"
    wrap: bool = False
    check: bool = False  # holds true or false, and false is shown in red


class Sheet:
    """One table under a frozen row of headings. A column that stays empty is hidden."""

    def __init__(self, name: str, columns: Mapping[str, SheetColumn], *, frozen_columns: int = 1) -> None:
        self.name = _NOT_IN_NAME.sub(" ", _legal(name))[:_LONGEST_NAME].strip() or "Sheet"
        self.prefix = f"'{self.name}'!"
        self.columns, self.frozen_columns = columns, frozen_columns
        self.letters = {key: get_column_letter(i) for i, key in enumerate(columns, 1)}
        self.rows: list[SheetRow] = []

    def row(self, *, ruled: bool = False, **cells: Content | None) -> "SheetRow":
        """Append a row, with its cells by column key. `ruled` draws a line above it."""
        row = SheetRow(self, len(self.rows) + 2, ruled)
        self.rows.append(row)
        for key, content in cells.items():
            if content is not None and content != "":
                row.put(key, content)
        return row


class SheetRow:
    """One row. `row[key]` is a reference to its cell, for use in formulas."""

    def __init__(self, sheet: Sheet, number: int, ruled: bool) -> None:
        self.sheet, self.number, self.ruled = sheet, number, ruled
        self.cells: dict[str, tuple[Content, Look, str]] = {}

    def put(self, key: str, content: Content, look: Look = "plain", number_format: str = "") -> Formula:
        """Fill a cell, and return the reference to it."""
        self.cells[key] = content, look, number_format
        return self[key]

    def __getitem__(self, key: str) -> Formula:
        content, prefix, letter = self.cells[key][0], self.sheet.prefix, self.sheet.letters[key]
        value = content.value if isinstance(content, Formula) else content
        return Formula(f"{prefix}{letter}{self.number}", value, place=(prefix, letter, self.number))


def xlsx(sheets: Sequence[Sheet], *, title: str = "", author: str = "") -> bytes:
    """The file's content. Each formula is stored with its value, for viewers that do not calculate."""
    if len({sheet.name.casefold() for sheet in sheets}) < len(sheets):
        raise ValueError("two sheets have the same name")
    book = Workbook(write_only=True)
    book.properties.title = _legal(title)[:_LONGEST_PROPERTY]
    book.properties.creator = _legal(author)[:_LONGEST_PROPERTY]
    values = {
        f"xl/worksheets/sheet{number}.xml": _write(sheet, book.create_sheet(sheet.name))
        for number, sheet in enumerate(sheets, 1)
    }
    bare, whole = io.BytesIO(), io.BytesIO()
    book.save(bare)
    with zipfile.ZipFile(bare) as source, zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, _with_values(part, values[name]) if name in values else part)
    return whole.getvalue()


def _legal(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def _write(sheet: Sheet, page: Any) -> dict[str, Any]:
    """Returns the value of each formula by its address."""
    _lay_out(sheet, page)
    page.append([_heading(page, column.heading) for column in sheet.columns.values()])
    values: dict[str, Any] = {}
    styles: dict[object, Any] = {}
    for row in sheet.rows:
        cells: list[Any] = []
        for key, column in sheet.columns.items():
            if key not in row.cells and not row.ruled:
                cells.append(None)
                continue
            content, look, number_format = row.cells.get(key, ("", "plain", ""))
            cell = _cell(page, content, sheet.prefix)
            if isinstance(content, Formula):
                values[f"{sheet.letters[key]}{row.number}"] = content.value
            text = isinstance(content, str)
            style = look, "@" if text else number_format or column.number_format, column.wrap, row.ruled
            if style not in styles:
                styles[style] = _styled(page, *style)._style
            cell._style = styles[style]  # openpyxl would look up each font and fill again, at thrice the time
            cells.append(cell)
        page.append(cells)
    return values


def _cell(page: Any, content: Content, own_prefix: str = "") -> Any:
    if isinstance(content, Formula):
        pieces = content.text.split('"')  # the odd ones are quoted text
        pieces[::2] = [piece.replace(own_prefix, "") for piece in pieces[::2]]
        return WriteOnlyCell(page, "=" + _legal('"'.join(pieces)))
    if not isinstance(content, str):
        return WriteOnlyCell(page, content) if math.isfinite(content) else _cell(page, str(content))
    cell = WriteOnlyCell(page, _LOOKS_ESCAPED.sub("_x005F_", _legal(content))[:_LONGEST_TEXT] or None)
    if content:
        cell.data_type = "s"  # openpyxl takes "=…" for a formula and "#N/A" for an error
    return cell


def _styled(page: Any, look: Look, number_format: str, wrap: bool, ruled: bool) -> Any:
    """Text has the format "@", so that it stays text when someone edits the cell."""
    cell = WriteOnlyCell(page)
    cell.number_format = number_format
    cell.font = Font(name="Calibri", size=10, bold=look == "strong", color=_COLOURS.get(look, "000000"))
    side = {"horizontal": "left", "indent": 1} if number_format == "@" else {"horizontal": "right"}
    cell.alignment = Alignment(vertical="top", wrap_text=wrap, **side)
    if wrap:
        cell.number_format = "General"  # Excel shows long text in the format "@" as ####
    if look == "entered":
        cell.fill = PatternFill("solid", fgColor="FFF2CC")
    if ruled:
        cell.border = Border(top=Side("thin", color="999999"))
    return cell


def _heading(page: Any, text: str) -> Any:
    cell = _cell(page, text)
    cell.font = Font(name="Calibri", size=10, bold=True)
    cell.fill = PatternFill("solid", fgColor="E4E9EF")
    cell.alignment = Alignment(horizontal="center", vertical="center", wrap_text=True)
    return cell


def _lay_out(sheet: Sheet, page: Any) -> None:
    filled = {key for row in sheet.rows for key in row.cells}
    for key, column in sheet.columns.items():
        letter = sheet.letters[key]
        page.column_dimensions[letter].width = column.width
        page.column_dimensions[letter].hidden = bool(filled) and key not in filled
        if column.check and key in filled:
            rule = FormulaRule(
                formula=[f"AND(ISLOGICAL({letter}2),NOT({letter}2))"],
                font=Font(bold=True, color="FFFFFF"),
                fill=PatternFill("solid", bgColor="B3261E"),
            )
            page.conditional_formatting.add(f"{letter}2:{letter}{len(sheet.rows) + 1}", rule)
        if column.wrap:  # not every viewer makes a row as high as its text
            for row in sheet.rows:
                lines = len(str(row.cells.get(key, ("",))[0])) // column.width + 1
                page.row_dimensions[row.number].height = min(409, 2 + 13 * lines)
    page.row_dimensions[1].height = 44
    page.freeze_panes = f"{get_column_letter(sheet.frozen_columns + 1)}2"
    page.print_title_rows = "1:1"
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage = True


def _with_values(part: bytes, values: Mapping[str, Any]) -> bytes:
    """openpyxl stores no value beside a formula, and a viewer that does not calculate would show none."""

    def filled(match: re.Match[str]) -> str:
        value = values[match[1]]
        if isinstance(value, str):
            kind, stored = "str", escape(_legal(value))
        else:
            kind, stored = ("b", str(int(value))) if isinstance(value, bool) else ("n", repr(float(value)))
        return f'<c r="{match[1]}"{match[2] or ""} t="{kind}">{match[3]}<v>{stored}</v>'

    text, found = _FORMULA_CELL.subn(filled, part.decode("utf-8"))
    if found != len(values):
        raise RuntimeError("this version of openpyxl writes formulas in an unknown way")
    return text.encode("utf-8")
