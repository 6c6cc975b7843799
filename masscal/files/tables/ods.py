"""The survey of an ODS workbook, where one element may stand for any number of rows or cells."""

import re
from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from masscal.files.tables.cells import Fault
from masscal.files.tables.limits import MAX_UNPACKED_BYTES, past_limit
from masscal.files.tables.survey import Survey

_CELLS = ("table:table-cell", "table:covered-table-cell")
_VALUES = {f"office:{kind}value" for kind in ("", "string-", "date-", "time-", "boolean-")}
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err ?:\d+")


def survey(archive: ZipFile) -> list[Survey]:
    walk = _Walk()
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


class _Walk:
    def __init__(self) -> None:
        self.sheets = [Survey("")]
        self.row = self.column = self.unpacked = 0
        self.rows = 1
        self.cell: dict[str, str] = {}
        self.text: str | None = None  # None until the cell shows a paragraph
        self.length = 0
        self.in_comment = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self.cell, self.text, self.length = attributes, None, 0
        elif tag == "text:p" and not self.in_comment:
            self.text = self.text or ""
        elif tag == "table:table-row":
            self.column, self.rows = 0, _count(attributes, "table:number-rows-repeated")
        elif tag == "text:s":
            self.length += int(attributes.get("text:c", 1))
        elif tag == "office:annotation":
            self.in_comment = True
        elif tag == "table:table":
            self.sheets.append(self.sheets[-1].following(attributes.get("table:name", "")))
            self.row = 0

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
            raise past_limit(MAX_UNPACKED_BYTES, "bytes in the unpacked workbook")
        if cell.get("calcext:value-type") == "error" or (formula and _ERROR.fullmatch(self.text or "")):
            fault = Fault.ERROR
        elif not stored and self.text != "":  # a formula that gives "" has an empty paragraph
            fault = Fault.NO_VALUE
        else:
            return
        places = product(range(self.row, self.row + self.rows), range(first, self.column))
        sheet.faults.update(dict.fromkeys(places, fault))
