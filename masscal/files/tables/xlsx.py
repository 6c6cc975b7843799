"""The survey of an XLSX workbook."""

import posixpath
from functools import lru_cache
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from masscal.files.tables.cells import Fault
from masscal.files.tables.limits import MAX_INDEX_BYTES, MAX_SHARED_TEXTS, MAX_UNPACKED_BYTES, past_limit
from masscal.files.tables.survey import Survey

_LONG_TEXT = 100  # shorter ones cannot fill the memory, however many cells repeat them


def survey(archive: ZipFile, wanted: str | None) -> list[Survey]:
    """Calamine loads these sheets one by one, so with one `wanted` the others are left blank."""
    parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    book = _index(archive, parts["xl/workbook.xml"])
    relations = _index(archive, parts["xl/_rels/workbook.xml.rels"])
    texts = _SharedTexts(archive, parts.get("xl/sharedstrings.xml"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    stale = any(node.get("fullCalcOnLoad") in ("1", "true") for node in book.iterfind("{*}calcPr"))
    surveys = [Survey("")]
    for node in book.iterfind("{*}sheets/{*}sheet"):
        sheet = surveys[-1].following(node.attrib["name"])
        surveys.append(sheet)
        if wanted is None or wanted.casefold() == sheet.name.casefold():
            target = next((targets[value] for key, value in node.items() if key.endswith("}id")), "")
            if target:
                part = posixpath.normpath(posixpath.join("/xl", target))[1:].lower()
                with archive.open(parts.get(part) or parts[target.lower()]) as stream:
                    _Walk(sheet, stale, texts).parser.ParseFile(stream)
    return surveys[1:]


def _index(archive: ZipFile, part: str) -> ElementTree.Element:
    if archive.getinfo(part).file_size > MAX_INDEX_BYTES:
        raise past_limit(MAX_INDEX_BYTES, "bytes in the workbook's list of sheets and names")
    return ElementTree.fromstring(archive.read(part))


class _SharedTexts:
    """Calamine loads every shared text, and copies it for each cell that shows it."""

    def __init__(self, archive: ZipFile, part: str | None) -> None:
        self.long: dict[int, int] = {}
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
        if max(self._number + 1, int(attributes.get("uniqueCount") or 0)) > MAX_SHARED_TEXTS:
            raise past_limit(MAX_SHARED_TEXTS, "different texts in the workbook")

    def _text(self, text: str) -> None:
        self._length += len(text)
        if self._length > _LONG_TEXT:
            self.long[self._number] = self._length

    def show(self, number: str) -> None:
        self._copied += self.long.get(int(number.strip() or -1), 0)
        if self._copied > MAX_UNPACKED_BYTES:
            raise past_limit(MAX_UNPACKED_BYTES, "bytes in the unpacked workbook")


@lru_cache(maxsize=1024)
def _column_index(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1])) - 1


class _Walk:
    """Handles start tags only, except in formulas and long texts: a sheet may have millions of cells."""

    def __init__(self, sheet: Survey, stale: bool, texts: _SharedTexts) -> None:
        self.texts = texts
        self.sheet = sheet
        self.stale = stale
        self.row = self.next_row = 0
        self.column = -1
        self.type = self.value = ""
        self.formula = self.in_cell = False
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self.row, self.column = int(reference[len(letters) :]) - 1, _column_index(letters)
            else:
                self.column += 1
            if self.row < 0:
                raise ValueError(self.row)
            self.type, self.formula, self.in_cell = attributes.get("t", "n"), False, True
            if self.type == "e":
                self._fault(Fault.ERROR)
        elif tag == "row":
            self.row = int(attributes["r"]) - 1 if "r" in attributes else self.next_row
            self.next_row, self.column, self.in_cell = self.row + 1, -1, False
        elif tag == "extLst":  # its conditional formats have formulas too
            self.in_cell = False
        elif self.in_cell and tag in ("v", "is"):
            self.sheet.include(self.row, self.column)
            if self.formula or (self.type == "s" and self.texts.long):
                self.value = ""
                self.parser.CharacterDataHandler = self._text
                self.parser.EndElementHandler = self._end_value
        elif self.in_cell and tag == "f" and self.type != "e":
            self.formula = True
            self._fault(Fault.NO_VALUE)

    def _fault(self, fault: Fault) -> None:
        self.sheet.include(self.row, self.column)
        self.sheet.faults[self.row, self.column] = fault

    def _text(self, text: str) -> None:
        self.value += text

    def _end_value(self, tag: str) -> None:
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None
        if self.type == "s":
            self.texts.show(self.value)
        # Libraries that cannot calculate store 0, and ask for a calculation on loading.
        placeholder = self.stale and self.value == "0"
        if (self.value or self.type == "str") and not placeholder:
            self.sheet.faults.pop((self.row, self.column), None)
