"""The survey of an ODS workbook, where one element may stand for any number of rows or cells."""

import re
from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from masscal.core.translation import msg
from masscal.inputs.tables.cells import BadCell
from masscal.inputs.tables.formats.survey import LEAST_VISIBLE_POINTS, Survey
from masscal.inputs.tables.formats.xlsx import last_row_summed
from masscal.inputs.tables.limits import MAX_COLUMNS, MAX_UNPACKED_BYTES, past_limit

_CELLS = ("table:table-cell", "table:covered-table-cell")
_VALUES = {f"office:{kind}value" for kind in ("", "string-", "date-", "time-", "boolean-")}
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err ?:\d+")
_LENGTH = re.compile(r"(\d+\.?\d*)(pt|mm|cm|in)")
_POINTS = {"pt": 1, "mm": 72 / 25.4, "cm": 72 / 2.54, "in": 72}


def survey(archive: ZipFile) -> list[Survey]:
    """Scan every sheet for its extent, error cells and formats, in workbook order."""
    walk = _OdsParser()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = walk.start
    parser.EndElementHandler = walk.end
    parser.CharacterDataHandler = walk.characters
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    return walk.sheets[1:]


def _count(attributes: dict[str, str], name: str) -> int:
    count = int(attributes.get(name, 1))
    if not 0 < count < 2**31:
        raise ValueError(count)
    return count


class _OdsParser:
    def __init__(self) -> None:
        self.sheets = [Survey("")]
        self.row = self.column = self.unpacked = 0
        self.rows = 1
        self.cell: dict[str, str] = {}
        self.text: str | None = None  # None until the cell shows a paragraph
        self.length = 0
        self.in_comment = False
        self.style = ""  # the one being defined
        self.struck_styles: set[str | None] = set()
        self.thin_styles: set[str | None] = set()
        self.column_styles: list[str | None] = []
        self.row_style: str | None = None
        self.struck_text = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self.cell, self.text, self.length = attributes, None, 0
            self.struck_text = False
        elif tag == "text:p" and not self.in_comment:
            self.text = self.text or ""
        elif tag == "table:table-row":
            self.column, self.rows = 0, _count(attributes, "table:number-rows-repeated")
            self.row_style = attributes.get("table:default-cell-style-name")
            if self._is_hidden(attributes):
                self.sheets[-1].formats.hidden_rows.append(range(self.row, self.row + self.rows))
        elif tag == "table:table-column":
            first, count = len(self.column_styles), _count(attributes, "table:number-columns-repeated")
            count = min(count, MAX_COLUMNS - first)
            self.column_styles += [attributes.get("table:default-cell-style-name")] * count
            if self._is_hidden(attributes):
                self.sheets[-1].formats.hidden_columns.append(range(first, first + count))
        elif tag == "text:span" and not self.in_comment:
            self.struck_text |= attributes.get("text:style-name") in self.struck_styles
        elif tag.startswith("style:"):
            self._define(tag, attributes)
        elif tag == "text:s":
            self.length += int(attributes.get("text:c", 1))
        elif tag == "office:annotation":
            self.in_comment = True
        elif tag == "table:table":
            self.sheets.append(self.sheets[-1].following(attributes.get("table:name", "")))
            self.row, self.column_styles = 0, []

    def _define(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "style:style":
            self.style = attributes.get("style:name", "")
        if attributes.get("style:text-line-through-style", "none") != "none":
            self.struck_styles.add(self.style)
        size = _LENGTH.fullmatch(
            attributes.get("style:row-height") or attributes.get("style:column-width", "")
        )
        if size and float(size[1]) * _POINTS[size[2]] < LEAST_VISIBLE_POINTS:
            self.thin_styles.add(self.style)

    def _is_hidden(self, attributes: dict[str, str]) -> bool:
        thin = attributes.get("table:style-name") in self.thin_styles
        return thin or attributes.get("table:visibility") in ("collapse", "filter")

    def _note_formats(self, first: int) -> None:
        cell, formats = self.cell, self.sheets[-1].formats
        own = cell.get("table:style-name") or self.row_style
        percent = cell.get("office:value-type") == "percentage"
        if not (self.struck_styles or percent or "table:formula" in cell):
            return
        for row, column in product(range(self.row, self.row + self.rows), range(first, self.column)):
            style = own or (self.column_styles[column] if column < len(self.column_styles) else None)
            if self.struck_text or style in self.struck_styles:
                formats.struck.add((row, column))
            if percent:
                formats.percent.add((row, column))
            if (last := last_row_summed(cell.get("table:formula", ""), row, column)) is not None:
                formats.aggregates[row, column] = last

    def characters(self, text: str) -> None:
        self.length += len(text)
        if self.text == "" and not self.in_comment:
            self.text = text.strip()

    def end(self, tag: str) -> None:
        if tag in _CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            self.row += self.rows
        elif tag == "office:annotation":
            self.in_comment = False

    def _end_cell(self) -> None:
        cell, sheet, first = self.cell, self.sheets[-1], self.column
        self.column += _count(cell, "table:number-columns-repeated")
        formula = "table:formula" in cell
        stored = cell.get("office:value-type") == "string" or not _VALUES.isdisjoint(cell)
        if not (stored or formula or self.text):
            return
        sheet.include(self.row + self.rows - 1, self.column - 1)
        length = self.length + len(cell.get("office:string-value", "")) + len(cell.get("table:formula", ""))
        self.unpacked += length * self.rows * (self.column - first)
        if self.unpacked > MAX_UNPACKED_BYTES:
            raise past_limit(MAX_UNPACKED_BYTES, msg("bytes in the unpacked workbook"))
        self._note_formats(first)
        down, across = (int(cell.get(f"table:number-{each}-spanned", 1)) for each in ("rows", "columns"))
        if max(down, across) > 1:
            sheet.merge(self.row, first, self.row + down - 1, first + across - 1)
        if cell.get("calcext:value-type") == "error" or (formula and _ERROR.fullmatch(self.text or "")):
            fault = BadCell.ERROR
        elif not stored and self.text != "":  # a formula that gives "" has an empty paragraph
            fault = BadCell.NO_VALUE
        else:
            return
        places = product(range(self.row, self.row + self.rows), range(first, self.column))
        sheet.faults.update(dict.fromkeys(places, fault))
