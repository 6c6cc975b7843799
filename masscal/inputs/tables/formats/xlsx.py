"""The survey of an XLSX workbook."""

import posixpath
import re
from contextlib import suppress
from functools import lru_cache
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from masscal.core.translation import msg
from masscal.inputs.tables.cells import BadCell
from masscal.inputs.tables.formats.survey import LEAST_VISIBLE_POINTS, PERCENT_FORMATS, Survey, is_percent
from masscal.inputs.tables.limits import MAX_INDEX_BYTES, MAX_SHARED_TEXTS, MAX_UNPACKED_BYTES, past_limit

_OTHER_SHEET = re.compile(r"(?:'[^']*'|[\w.]+)![$A-Z\d:]+|\[[^.\]][^\]]*\]|\"[^\"]*\"")  # or a text
_REFERENCE = re.compile(r"\b([A-Z]{1,3})(\d+)(?::([A-Z]{1,3})(\d+))?\b(?!\()")
_AGGREGATE = re.compile(
    r"\b(AVERAGE|SUM|SUBTOTAL|AGGREGATE|MEDIAN|STDEV|VAR|MIN|MAX|COUNT|TRIMMEAN|AVEDEV)[A-Z.]*\(|\+[^-]*\) ?/"
)
_LONGEST = 8192  # as in Excel


@lru_cache(maxsize=1024)
def column_index(letters: str) -> int:
    """The index from zero of a column's letters: "A" is 0 and "AA" is 26."""
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1])) - 1


def last_row_summed(formula: str, row: int, column: int) -> int | None:
    """The lowest of two or more cells above this one that the formula aggregates. All count from zero."""
    text = formula[:_LONGEST].upper()
    if "(" not in text or not _AGGREGATE.search(text):
        return None
    text = re.sub(r"[$\[\]]|(?<=[\[:])\.", "", _OTHER_SHEET.sub("", text))  # ODS writes [.C2:.C4]
    rows = set()
    for left, top, right, bottom in _REFERENCE.findall(text):
        if column_index(left) <= column <= column_index(right or left):
            rows |= {int(top) - 1, int(bottom or top) - 1}
    return max(rows) if len(rows) > 1 and max(rows) < row else None


_TRUE = ("1", "true")
_LEAST_VISIBLE_WIDTH = 0.5  # characters
_LONG_TEXT = 100  # shorter ones cannot fill the memory, however many cells repeat them


def survey(archive: ZipFile, wanted: str | None) -> list[Survey]:
    """Calamine loads these sheets one by one, so with one `wanted` the others are left blank."""
    parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    book = _index(archive, parts["xl/workbook.xml"])
    relations = _index(archive, parts["xl/_rels/workbook.xml.rels"])
    texts = _SharedTexts(archive, parts.get("xl/sharedstrings.xml"))
    styles = _Styles(archive, parts.get("xl/styles.xml"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    stale = any(node.get("fullCalcOnLoad") in _TRUE for node in book.iterfind("{*}calcPr"))
    surveys = [Survey("")]
    for node in book.iterfind("{*}sheets/{*}sheet"):
        sheet = surveys[-1].following(node.attrib["name"])
        surveys.append(sheet)
        if wanted is None or wanted.casefold() == sheet.name.casefold():
            target = next((targets[value] for key, value in node.items() if key.endswith("}id")), "")
            if target:
                part = posixpath.normpath(posixpath.join("/xl", target))[1:].lower()
                with archive.open(parts.get(part) or parts[target.lower()]) as stream:
                    _XlsxParser(sheet, stale, texts, styles).parser.ParseFile(stream)
    return surveys[1:]


def _index(archive: ZipFile, part: str) -> ElementTree.Element:
    if archive.getinfo(part).file_size > MAX_INDEX_BYTES:
        raise past_limit(MAX_INDEX_BYTES, msg("bytes in the workbook's list of sheets and names"))
    return ElementTree.fromstring(archive.read(part))


class _SharedTexts:
    """Calamine loads every shared text, and copies it for each cell that shows it."""

    def __init__(self, archive: ZipFile, part: str | None) -> None:
        self.long: dict[int, int] = {}
        self.struck: set[str] = set()
        self._number, self._length, self._copied = -1, 0, 0
        if part:
            parser = expat.ParserCreate()
            parser.buffer_text = True
            parser.StartElementHandler, parser.CharacterDataHandler = self._start, self._text
            with archive.open(part) as stream:
                parser.ParseFile(stream)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.rpartition(":")[2] == "si":
            self._number, self._length = self._number + 1, 0
        elif tag.rpartition(":")[2] == "strike" and attributes.get("val", "1") in _TRUE:
            self.struck.add(str(self._number))
        if max(self._number + 1, int(attributes.get("uniqueCount") or 0)) > MAX_SHARED_TEXTS:
            raise past_limit(MAX_SHARED_TEXTS, msg("different texts in the workbook"))

    def _text(self, text: str) -> None:
        self._length += len(text)
        if self._length > _LONG_TEXT:
            self.long[self._number] = self._length

    def show(self, number: str) -> None:
        self._copied += self.long.get(int(number.strip() or -1), 0)
        if self._copied > MAX_UNPACKED_BYTES:
            raise past_limit(MAX_UNPACKED_BYTES, msg("bytes in the unpacked workbook"))


class _Styles:
    """The numbers of the cell styles that strike through, and of those that show a percentage."""

    def __init__(self, archive: ZipFile, part: str | None) -> None:
        self.struck: set[str] = set()
        self.percent: set[str] = set()
        self._fonts: list[bool] = []
        self._percent_formats = {str(number) for number in PERCENT_FORMATS}
        self._list, self._count = "", 0
        if part:
            parser = expat.ParserCreate()
            parser.StartElementHandler = self._start
            with archive.open(part) as stream, suppress(expat.ExpatError):  # the values can do without
                parser.ParseFile(stream)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs", "extLst"):
            self._list = tag
        elif (self._list, tag) == ("numFmts", "numFmt") and is_percent(attributes.get("formatCode", "")):
            self._percent_formats.add(attributes.get("numFmtId", ""))
        elif (self._list, tag) == ("fonts", "font"):
            self._fonts.append(False)
        elif (self._list, tag) == ("fonts", "strike") and self._fonts:
            self._fonts[-1] = attributes.get("val", "1") in _TRUE
        elif (self._list, tag) == ("cellXfs", "xf"):
            font = int(attributes.get("fontId") or 0)
            if any(self._fonts[font : font + 1]):
                self.struck.add(str(self._count))
            if attributes.get("numFmtId") in self._percent_formats:
                self.percent.add(str(self._count))
            self._count += 1


def _is_hidden(attributes: dict[str, str], size: str, least: float) -> bool:
    return attributes.get("hidden") in _TRUE or float(attributes.get(size) or least) < least


class _XlsxParser:
    """Handles start tags only, except in formulas and long texts: a sheet may have millions of cells."""

    def __init__(self, sheet: Survey, stale: bool, texts: _SharedTexts, styles: _Styles) -> None:
        self.texts = texts
        self.styles = styles
        self.sheet = sheet
        self.stale = stale
        self.row = self.next_row = 0
        self.column = -1
        self.type = self.value = self.style = ""
        self.shared: str | None = None
        self.rows_up: dict[str | None, int] = {}  # to the last cell that each shared formula sums up
        self.formula = self.in_cell = False
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self.row, self.column = int(reference[len(letters) :]) - 1, column_index(letters)
            else:
                self.column += 1
            if self.row < 0:
                raise ValueError(self.row)
            self.type, self.formula, self.in_cell = attributes.get("t", "n"), False, True
            self.style = attributes.get("s", "0")
            if self.type == "e":
                self._fault(BadCell.ERROR)
        elif tag == "row":
            self.row = int(attributes["r"]) - 1 if "r" in attributes else self.next_row
            self.next_row, self.column, self.in_cell = self.row + 1, -1, False
            if _is_hidden(attributes, "ht", LEAST_VISIBLE_POINTS):
                self.sheet.formats.hidden_rows.append(range(self.row, self.row + 1))
        elif tag == "col" and _is_hidden(attributes, "width", _LEAST_VISIBLE_WIDTH):
            first, last = int(attributes.get("min", 1)), int(attributes.get("max", 0))
            self.sheet.formats.hidden_columns.append(range(first - 1, last))
        elif self.in_cell and tag == "strike" and attributes.get("val", "1") in _TRUE:
            self.sheet.formats.struck.add((self.row, self.column))
        elif tag == "mergeCell" and (area := _REFERENCE.fullmatch(attributes.get("ref", ""))) and area[3]:
            self.sheet.merge(int(area[2]) - 1, column_index(area[1]), int(area[4]) - 1, column_index(area[3]))
        elif tag == "extLst":  # its conditional formats have formulas too
            self.in_cell = False
        elif self.in_cell and tag in ("v", "is"):
            self.sheet.include(self.row, self.column)
            if self.style in self.styles.struck:
                self.sheet.formats.struck.add((self.row, self.column))
            if self.style in self.styles.percent:
                self.sheet.formats.percent.add((self.row, self.column))
            if self.formula or (self.type == "s" and (self.texts.long or self.texts.struck)):
                self.value = ""
                self.parser.CharacterDataHandler = self._text
                self.parser.EndElementHandler = self._end_value
        elif self.in_cell and tag == "f":
            self.value, self.shared = "", attributes.get("si")
            self.parser.CharacterDataHandler = self._text
            self.parser.EndElementHandler = self._end_formula
            if self.type != "e":
                self.formula = True
                self._fault(BadCell.NO_VALUE)

    def _end_formula(self, tag: str) -> None:
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None
        last = last_row_summed(self.value, self.row, self.column)
        # A formula that was dragged along a row is stored in its first cell only.
        if last is not None and self.shared:
            self.rows_up[self.shared] = self.row - last
        elif self.shared in self.rows_up:
            last = self.row - self.rows_up[self.shared]
        if last is not None:
            self.sheet.formats.aggregates[self.row, self.column] = last

    def _fault(self, fault: BadCell) -> None:
        self.sheet.include(self.row, self.column)
        self.sheet.faults[self.row, self.column] = fault

    def _text(self, text: str) -> None:
        self.value += text

    def _end_value(self, tag: str) -> None:
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None
        if self.type == "s":
            self.texts.show(self.value)
            if self.value.strip() in self.texts.struck:
                self.sheet.formats.struck.add((self.row, self.column))
        # Libraries that cannot calculate store 0, and ask for a calculation on loading.
        placeholder = self.stale and self.value == "0"
        if (self.value or self.type == "str") and not placeholder:
            self.sheet.faults.pop((self.row, self.column), None)
