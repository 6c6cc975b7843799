"""What must be known of a sheet before calamine opens it.

Calamine allocates a sheet's whole used range, and a failed allocation ends the process. It also gives
error cells and formulas without a value as empty. So each format is walked once for extent and faults,
and for the formats, which calamine does not give.
"""

import re
from dataclasses import dataclass, field

from masscal.core.errors import quoted
from masscal.core.translation import msg
from masscal.inputs.tables.cells import BadCell, Formats
from masscal.inputs.tables.limits import MAX_COLUMNS, MAX_ROWS, MAX_TITLE_ROWS, MAX_WORKBOOK_CELLS, past_limit

LEAST_VISIBLE_POINTS = 2  # of a row's height
PERCENT_FORMATS = (9, 10)  # those built into Excel


@dataclass
class Survey:
    """The extent of a sheet from A1, and its faults by row and column, both counted from zero."""

    name: str
    room: int = MAX_WORKBOOK_CELLS
    height: int = 0
    width: int = 0
    faults: dict[tuple[int, int], BadCell] = field(default_factory=dict)
    formats: Formats = field(default_factory=Formats)

    def following(self, name: str) -> "Survey":
        """The survey of the next sheet, which has the room that this one leaves."""
        return Survey(name, self.room - self.height * self.width)

    def include(self, row: int, column: int) -> None:
        """Extend the used range to this cell, and refuse a range beyond the size limits."""
        if row < self.height and column < self.width:
            return
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        if self.height > MAX_ROWS + MAX_TITLE_ROWS:
            error = past_limit(MAX_ROWS, msg("rows"))
        elif self.width > MAX_COLUMNS:
            error = past_limit(MAX_COLUMNS, msg("columns"))
        elif self.height * self.width > self.room:
            error = past_limit(MAX_WORKBOOK_CELLS, msg("cells in the used range"))
        else:
            return
        error.place = msg(
            "sheet {sheet}, cell {cell}", sheet=quoted(self.name), cell=f"{_letters(column)}{row + 1}"
        )
        raise error

    def merge(self, top: int, left: int, bottom: int, right: int) -> None:
        """Note merged cells, unless they begin outside the used range and so are empty."""
        if 0 <= top < self.height and left < self.width and top <= bottom and left <= right:
            self.formats.merges[top, left] = (bottom, min(right, MAX_COLUMNS - 1))


def is_percent(number_format: str) -> bool:
    """A percent sign multiplies by 100, unless it is quoted or escaped."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
