"""What every file format is reduced to: numbered rows of cells."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from enum import Enum
from functools import lru_cache

from masscal.core.translation import msg


class BadCell(Enum):
    """A workbook cell that looks empty or zero to calamine, but is neither."""

    ERROR = (
        msg("the cell contains an error such as #DIV/0! or #N/A"),
        msg("Correct its formula, or type the value"),
    )
    NO_VALUE = (
        msg("the cell contains a formula with no stored value"),
        msg("Open the workbook in a spreadsheet program, recalculate it and save it, or type the value"),
    )


# Text is trimmed, and an empty cell is "".
Cell = str | float | bool | date | time | timedelta | BadCell
Record = tuple[int, Sequence[Cell]]

# Fixed spaces become plain ones, and characters without width go.
_INVISIBLE = str.maketrans("\xa0\u2007\u2009\u202f", "    ", "\ufeff\u200b\u200e\u200f\u2060\xad")
_DATE_OR_TIME = re.compile(r"\d+([-/])\d+\1\d|\d\d?\. ?\d\d?\. ?\d\d|\d\d?:\d\d|\d\d? [^\W\d]{3,}\.? \d{4}")
_NUMERIC = re.compile(r"[-+−–]? ?[.,]?\d")


@dataclass
class Formats:
    """What a sheet shows or hides beyond its values. Rows and columns are counted from zero."""

    hidden: bool = False
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    struck: set[tuple[int, int]] = field(default_factory=set)
    percent: set[tuple[int, int]] = field(default_factory=set)  # 0.47 is shown as 47 %
    aggregates: dict[tuple[int, int], int] = field(default_factory=dict)  # the last row that each sums up
    merges: dict[tuple[int, int], tuple[int, int]] = field(default_factory=dict)  # first cell: last cell


@dataclass(frozen=True)
class Sheet:
    """The filled rows of a sheet from column A on, numbered from 1. A text file is one sheet with no name.

    The value of merged cells stands in the first of them only. A percentage is as stored: 0.47 for 47 %.
    """

    name: str
    records: Sequence[Record]
    formats: Formats = field(default_factory=Formats)
    separator: str = ""  # of a text file


@dataclass(frozen=True)
class Grid:
    """The rows of a text file or of one sheet, from the header down."""

    header: Record
    body: Iterator[Record]
    sheet: str = ""
    separator: str = ""
    formats: Formats = field(default_factory=Formats)
    above: Sequence[Record] = ()
    parts: Sequence[Record] = ()  # the two rows that make up the header, if it takes two
    units: Mapping[int, str] = field(default_factory=dict)  # that the upper row gives, by column
    subject: str = ""  # the column for which a label or the sheet's name stands


class RowOfSheet(int):
    """A row number that also names its sheet, for messages on a table that spans several."""

    sheet = ""

    @classmethod
    def of(cls, number: int, sheet: str) -> "RowOfSheet":
        """Equal to `number` in every use but `listed_rows`."""
        row = cls(number)
        row.sheet = sheet
        return row


def trimmed(text: str) -> str:
    """Strip outer spaces and zero-width characters, and normalise to NFC."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def unaccented(text: str) -> str:
    """Remove accents, so that "écart" matches "ecart"."""
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def looks_numeric(cell: Cell) -> bool:
    """Whether a cell is a number, or a text that starts like one."""
    return _NUMERIC.match(cell) is not None if isinstance(cell, str) else isinstance(cell, int | float)


def is_number(cell: Cell) -> bool:
    """Whether a cell may be a measured value, which a date or a time of day is not."""
    if isinstance(cell, str):
        return _NUMERIC.match(cell.lstrip("± ")) is not None and _DATE_OR_TIME.match(cell) is None
    return isinstance(cell, int | float | BadCell)


def squeezed(name: str) -> str:
    """A name without its case and spaces."""
    return "".join(name.split()).casefold()


@lru_cache(maxsize=4)  # each of hundreds of sheets asks for the same names
def by_squeezed(names: tuple[str, ...]) -> Mapping[str, str]:
    """The names, by their form without case and spaces."""
    return {squeezed(name): name for name in names}


def with_cell(cells: Sequence[Cell], index: int, value: Cell) -> list[Cell]:
    """A copy of the row with this cell set."""
    return [*cells[:index], *[""] * (index - len(cells)), value, *cells[index + 1 :]]


def cell_at(cells: Sequence[Cell], index: int) -> Cell:
    """The cell at an index, or "" beyond the end of a short row."""
    return cells[index] if index < len(cells) else ""


def filled_width(cells: Sequence[Cell]) -> int:
    """The number of cells up to the last one that is not empty."""
    width = len(cells)
    while width and cells[width - 1] == "":
        width -= 1
    return width


def shown(cell: Cell) -> str:
    """A cell as text. Spreadsheets keep 15 digits; any beyond them are binary noise."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return str(cell)
