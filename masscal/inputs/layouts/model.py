"""The keys of a layout. docs/layouts.md explains them with examples."""

import json
import os
import re
from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs.forms import ONE_OR_MORE, Form, check, read_toml, whole_number
from masscal.inputs.layouts.patterns import names_in
from masscal.inputs.schema import Name, Text

_LETTERS = re.compile(r"[A-Z]{1,2}")
_ADDRESS = re.compile(r"([A-Z]{1,2})([1-9]\d{0,5})")
_SOURCES = ("column", "cell", "value", "sheet_name")

RowNumber = Annotated[int | None, whole_number(1, 1_100_000)]
Patterns = Annotated[tuple[Name, ...], ONE_OR_MORE]


def column_letter(index: int) -> str:
    """The letters of a column in a spreadsheet: 0 is A, and 26 is AA."""
    return (column_letter(index // 26 - 1) if index > 25 else "") + chr(ord("A") + index % 26)


def column_index(letters: str) -> int:
    """The inverse of `column_letter`."""
    return (column_index(letters[:-1]) + 1) * 26 + ord(letters[-1]) - ord("A") if letters else -1


def cell_address(text: str) -> tuple[int, int]:
    """The row from 1 and the column from 0 of an address such as B2."""
    if not (match := _ADDRESS.fullmatch(text.upper())):
        raise invalid(msg("{text} is not a cell", text=quoted(text)), msg('Write an address such as "B2"'))
    return int(match[2]), column_index(match[1])


def invalid(problem: str, mend: str) -> InputError:
    """The error for a layout that contradicts itself."""
    return InputError(problem, mend, code="layout-invalid")


def _as_rows(value: object) -> object:
    return [value] if isinstance(value, list) and not any(isinstance(v, list) for v in value) else value


class LayoutField(Form):
    """One meaning, and where it stands: in a `column` or a `cell`, as a `value`, or as the `sheet_name`."""

    meaning: Name
    """A column of an ordinary table of readings, such as `reading`; or `position`, `pieces` or `series`."""
    column: Text = ""
    """The text of its header, or else its letter."""
    cell: Text = ""
    """A cell above the table, such as `"B2"`."""
    label: Text = ""
    """The text to the left of that cell. A file with another text there is refused."""
    value: Text = ""
    """The same value for every row."""
    sheet_name: bool = False
    """It is the name of the sheet."""
    unit: Text = ""
    """The unit of its numbers, unless the header or the cells give it."""
    load: Text = ""
    """Where each load or position has a column of readings: that of this column."""
    fill: bool = False
    """An empty cell repeats the one above it."""


class Layout(Form):
    """Which sheet, rows and columns of a file hold what."""

    name: Text = ""
    """What the laboratory calls it."""
    sheet: Text = ""
    """The sheet to read. By default, the only one that has the header."""
    every_sheet: bool = False
    """Read every sheet that has the header."""
    skip_sheets: Patterns = ()
    """Sheets that hold no readings."""
    header: Annotated[tuple[tuple[Text, ...], ...], BeforeValidator(_as_rows)]
    """The header's cells from column A on, or a list of such rows. `*` stands for any text."""
    header_row: RowNumber = None
    """The first row of the header. If absent, the header is searched for."""
    first_row: RowNumber = None
    """The first row to read."""
    last_row: RowNumber = None
    """The last row to read."""
    end: Text = ""
    """The text of the row at which the table stops."""
    headings: Patterns = ()
    """Rows above or between the blocks, such as `"Weight: {weight}"`."""
    skip: Patterns = ()
    """A row that has a cell with this text is left out."""
    skip_blocks: Patterns = ()
    """Headings whose rows are left out, up to the next heading."""
    pre_runs: Annotated[int, whole_number(0, 1000)] = 0
    """The number of rows to leave out at the start of each block."""
    order: Text = ""
    """The loads of one cycle, such as `"ABBA"`, where the rows do not give them."""
    loads: dict[str, Name] = Field(default_factory=dict)
    """The letter of each load or position: `{ P1 = "A", P2 = "B" }`."""
    fields: tuple[LayoutField, ...]
    """What the columns and cells mean."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        try:
            self._check_rows()
            for number, field in enumerate(self.fields, 1):
                with located(place=msg("{list} entry {number}", list="fields", number=number)):
                    self._check_field(field)
            self._check_repeats()
        except InputError as error:
            raise ValueError(error) from None
        return self

    def _check_rows(self) -> None:
        if not self.header or not all(any(text.strip("* ") for text in row) for row in self.header):
            raise invalid(msg("a row of the header has no text"), msg("Copy the header from the sheet"))
        if self.every_sheet and self.sheet:
            problem = msg("it has both {first} and {second}", first="sheet", second="every_sheet")
            raise invalid(problem, msg("Keep one of the two"))
        if self.first_row and self.last_row and self.last_row < self.first_row:
            raise invalid(msg("last_row is above first_row"), msg("Correct the value"))
        if not re.fullmatch(r"([A-Z]{2,})?", self.order):
            problem = msg("{text} is not an order of loads", text=quoted(self.order))
            raise invalid(problem, msg('Write one capital letter for each load, such as "ABBA"'))

    def _check_field(self, field: LayoutField) -> None:
        sources = sum(bool(getattr(field, key)) for key in _SOURCES)
        if sources != 1 and (sources or field.meaning not in self.in_headings):
            problem = msg("{meaning} needs exactly one source", meaning=quoted(field.meaning))
            raise invalid(problem, msg("Use one of {names}", names=", ".join(_SOURCES)))
        fitting = {
            "label": field.cell,
            "fill": field.column,
            "load": field.column and field.meaning == "reading",
        }
        for key in (key for key, fits in fitting.items() if getattr(field, key) and not fits):
            raise invalid(msg("{key} does not apply to this field", key=key), msg("Remove it"))
        if field.column:
            self.index_of(field)
        if field.cell and cell_address(field.cell)[0] >= (self.header_row or 0):
            problem = msg("the cell {cell} is not known to be above the header", cell=field.cell)
            raise invalid(problem, msg("Set header_row, and name a cell above that row"))

    def _check_repeats(self) -> None:
        meanings = Counter(field.meaning for field in self.fields if not field.load)
        meanings["reading"] += any(field.load for field in self.fields)
        for meaning in (meaning for meaning, count in meanings.items() if count > 1):
            mend = msg("Keep one of them, or give each column of readings its load")
            raise invalid(msg("{meaning} is given twice", meaning=quoted(meaning)), mend)
        columns = Counter(self.index_of(field) for field in self.fields if field.column)
        for index in (index for index, count in columns.items() if count > 1):
            problem = msg("column {letter} has two meanings", letter=column_letter(index))
            raise invalid(problem, msg("Keep one of the two"))

    @property
    def in_headings(self) -> list[str]:
        """The meanings that its headings give."""
        return [name for pattern in (*self.headings, *self.skip_blocks) for name in names_in(pattern)]

    @property
    def meanings(self) -> list[str]:
        """All that it gives, from fields or headings."""
        return [*dict.fromkeys((*(field.meaning for field in self.fields), *self.in_headings))]

    def index_of(self, field: LayoutField) -> int:
        """The field's column, counted from 0. A capital letter inside the table is never a header's text."""
        index = column_index(field.column) if _LETTERS.fullmatch(field.column) else None
        wanted = field.column.casefold().split()
        found = {n for row in self.header for n, text in enumerate(row) if text.casefold().split() == wanted}
        if index is not None and (not found or index < max(map(len, self.header))):
            return index
        if len(found) != 1:
            problem = msg("{text} does not name one column of the header", text=quoted(field.column))
            raise invalid(problem, msg('Write the letter of the column, such as "D"'))
        return found.pop()

    def on_sheet(self, sheet: str | None) -> Self:
        """The layout for that sheet alone; unchanged if none is named."""
        return self.model_copy(update={"sheet": sheet, "every_sheet": False}) if sheet else self

    def body(self) -> dict[str, Any]:
        """The keys that differ from their defaults, as plain lists and dictionaries."""
        body: dict[str, Any] = _plain(self)
        return {key: value for key, value in body.items() if key in Layout.model_fields}

    def toml(self) -> str:
        """The text of a file that `read_layout` reads back as this layout."""
        body = self.body()
        fields = "".join(f"    {_inline(field)},\n" for field in body.pop("fields"))
        return (
            "".join(f"{key} = {_inline(value)}\n" for key, value in body.items()) + f"fields = [\n{fields}]\n"
        )


def _plain(value: object) -> Any:
    if isinstance(value, Form):
        return {key: _plain(each) for key, each in value if each or key == "fields"}
    return [*map(_plain, value)] if isinstance(value, tuple) else value


def _inline(value: object) -> str:
    if isinstance(value, Mapping):
        keys = (key if key.isascii() and key.isalnum() else _inline(key) for key in value)
        return f"{{ {', '.join(f'{k} = {_inline(v)}' for k, v in zip(keys, value.values(), strict=True))} }}"
    return json.dumps(value, ensure_ascii=False)


def read_layout(path: str | os.PathLike[str]) -> Layout:
    """The layout in a TOML file. An error names the file."""
    document = read_toml(path)
    with located(file=os.fspath(path)):
        try:
            return check(Layout, document)
        except InputError as error:
            if error.code == "missing-key":
                error.mend = msg("Add it")
            raise
