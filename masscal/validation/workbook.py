"""Single cells of a laboratory's old workbook: their numbers, and the digits that they show."""

import re
import warnings
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Decimal
from io import BytesIO
from pathlib import Path

from masscal.core import units
from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import msg
from masscal.inputs.tables.cells import BadCell, Cell, cell_at, shown
from masscal.inputs.tables.formats.xlsx import column_index
from masscal.inputs.tables.limits import MAX_FILE_BYTES
from masscal.inputs.tables.marks import is_doubtful, require_decimal
from masscal.inputs.tables.sheets import read_sheets
from masscal.inputs.text import read_bytes
from masscal.validation.expected import CellAddress

_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^]<>=]*\]')  # texts, padding and colours in a number format
_FIXED = re.compile(r"[-+±(]?[#0,]*[#0](?:\.(?P<decimals>[0#?]*))?(?P<power>[eE][-+]0+)?\)?")


@dataclass(frozen=True)
class CellNumber:
    """A cell's number. `unit` is what follows it, if the cell is a text."""

    number: Decimal
    unit: str
    is_text: bool


class OldWorkbook:
    """A workbook, or a text file as one sheet with no name. Errors give the file and the cell."""

    def __init__(self, path: Path) -> None:
        self.file = str(path)
        self._content = read_bytes(path, MAX_FILE_BYTES)
        self._sheets = {sheet.name: sheet for sheet in read_sheets(self._content, self.file)}
        self._rows = {name: dict(sheet.records) for name, sheet in self._sheets.items()}

    @property
    def sheets(self) -> list[str]:
        """Their names, in the order of the tabs."""
        return list(self._sheets)

    def sheet(self, wanted: str) -> str:
        """The exact name of a sheet that is given in any case. It may be left out if there is only one."""
        if not wanted and len(self._sheets) == 1:
            return self.sheets[0]
        for name in self._sheets:
            if name.casefold() == wanted.casefold():
                return name
        if not wanted:
            problem, mend = msg("the workbook has several sheets"), msg('Add sheet = "…"')
            raise InputError(problem, mend, code="results-sheet-needed")
        mend = suggest(wanted, self._sheets) if any(self._sheets) else msg("A text file has no sheets")
        raise InputError(msg("there is no sheet {sheet}", sheet=quoted(wanted)), mend, code="sheet-not-found")

    def at(self, address: CellAddress) -> AbstractContextManager[None]:
        """Give any InputError raised in the block the position of this cell."""
        place = (
            msg("sheet {sheet}, cell {cell}", sheet=quoted(address.sheet), cell=address.cell)
            if address.sheet
            else msg("cell {cell}", cell=address.cell)
        )
        return located(file=self.file, place=place)

    def cell(self, address: CellAddress) -> Cell:
        """The stored value, or "" beyond the filled part of the sheet."""
        return cell_at(self._rows[address.sheet].get(address.row, ()), column_index(address.column))

    def column(self, sheet: str, letters: str) -> dict[int, Cell]:
        """The cells of a column, by the number of their row."""
        return {row: cell_at(cells, column_index(letters)) for row, cells in self._rows[sheet].items()}

    def number(self, address: CellAddress) -> CellNumber:
        """Refuses a cell that is empty, is an error, or holds anything but one number."""
        cell, sheet = self.cell(address), self._sheets[address.sheet]
        with self.at(address):
            if isinstance(cell, BadCell):
                raise InputError(*cell.value, code="cell-not-readable")
            mend = msg("Check the address of this result")
            if cell == "":
                raise InputError(msg("the cell is empty"), mend, code="cell-empty")
            number, unit = units.split_quantity(shown(cell).removeprefix("±"))
            if not isinstance(cell, str | int | float) or not number or (unit and not unit[0].isalpha()):
                problem = msg("{text} is not a number", text=quoted(shown(cell)))
                raise InputError(problem, mend, code="not-a-number")
            if isinstance(cell, str) and is_doubtful(number):
                require_decimal(number, {}, sheet.separator)
            return CellNumber(units.parse_number(number), unit, isinstance(cell, str))

    def last_places(self, addresses: list[CellAddress]) -> dict[CellAddress, int | None]:
        """The power of ten of the last digit that each cell shows; None if its format does not fix one."""
        numbers = {address: self.number(address) for address in addresses}
        formats = self._formats([address for address, each in numbers.items() if not each.is_text])
        return {
            address: int(each.number.as_tuple().exponent)
            if each.is_text
            else last_place(formats.get(address, ""), each.number)
            for address, each in numbers.items()
        }

    def _formats(self, addresses: list[CellAddress]) -> dict[CellAddress, str]:
        """Calamine gives no number formats, and openpyxl gives those of XLSX only."""
        if not addresses:
            return {}
        import openpyxl

        try:
            with warnings.catch_warnings(action="ignore"):  # about parts of the workbook that it drops
                book = openpyxl.load_workbook(BytesIO(self._content), read_only=True, keep_links=False)
                return {each: book[each.sheet][each.cell].number_format or "" for each in addresses}
        except Exception:  # the values were read; without formats, a tolerance must be stated
            return {}


def last_place(number_format: str, number: Decimal) -> int | None:
    """None for General, whose digits depend on the column's width, and for a format that scales."""
    sections = _LITERAL.sub("", number_format).replace(" ", "").split(";")
    if any("[" in section for section in sections):  # conditions choose the section
        return None
    fixed = _FIXED.fullmatch(sections[1] if number < 0 and len(sections) > 1 else sections[0])
    if not fixed or (fixed["power"] and not (number and re.match(r"[-+±(]?0[.eE]", fixed[0]))):
        return None
    return (number.adjusted() if fixed["power"] else 0) - len(fixed["decimals"] or "")
