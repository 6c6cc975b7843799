"""Which of the rows under a header are data."""

import re
from collections.abc import Sequence

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs.tables import commas
from masscal.inputs.tables.cells import (
    Cell,
    Grid,
    Record,
    cell_at,
    filled_width,
    looks_numeric,
    shown,
    unaccented,
)
from masscal.inputs.tables.columns import is_unit, unit_of
from masscal.inputs.tables.header import Header, HeaderSearch, is_units_row, place, with_units
from masscal.inputs.tables.limits import MAX_ROWS, past_limit

_UNIT_HEADERS = {"unit", "units", "unite", "unites"}
_RULE = re.compile(r"[-=_+*`~: ]*")


def read_body(grid: Grid, search: HeaderSearch) -> tuple[Header, list[Record]]:
    """The header, with the units of a row under it, and the rows that have something in a known column."""
    top = header = search.read(grid.header)
    width = filled_width(header.cells)
    known = [heading.index for heading in header.headings.values()]
    required = [header.headings[name] for name in header.layout]
    probe = next((heading for heading in required if heading.column.kind), required[0]).index
    records: list[Record] = []
    under_header = True
    for record in grid.body:
        number, cells = record
        filled = filled_width(cells)
        if not filled:
            continue
        if not looks_numeric(cell_at(cells, probe)):
            if all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in cells):
                continue
            if search.layout(search.names(cells)) is not None:
                _require_same(top, search.read(record), number)
                under_header = True
                continue
            if under_header and is_units_row(header, cells):
                header = with_units(header, record)
                under_header = False
                continue
        under_header = False
        if filled > width:
            raise _too_wide(number, cells[filled - 1], grid.separator)
        # A line that did not split may be a row with another separator, so it is not dropped.
        if any(cell_at(cells, index) != "" for index in known) or (grid.separator and len(cells) == 1):
            records.append(record)
            if len(records) > MAX_ROWS:
                raise past_limit(MAX_ROWS, msg("rows"))
    if grid.separator == ",":
        commas.refuse_split_numbers(header, records)
    _refuse_other_units(header, records)
    return header, records


def _require_same(first: Header, again: Header, number: int) -> None:
    def meaning(header: Header) -> list[tuple[str, int, str]]:
        return [(name, heading.index, heading.unit) for name, heading in header.headings.items()]

    if meaning(first) != meaning(again):
        raise InputError(
            msg("this second header has other columns or units than the first"),
            msg("Use the same columns and units in both parts, or put them in separate files"),
            place=place(number),
            code="second-header-differs",
        )


def _too_wide(number: int, last: Cell, separator: str) -> InputError:
    problem = msg(
        "the row has more cells than the header, and {cell} is in no column", cell=quoted(shown(last))
    )
    if separator == ",":
        problem = msg(
            "{problem}: a decimal comma, or a comma in a text, splits its cell unless it is in quotes",
            problem=problem,
        )
        mend = msg("Write decimal points, put such cells in quotes, or save the file with semicolons")
    else:
        mend = msg("Add a header to that column, or delete the extra cell")
    return InputError(problem, mend, place=place(number), code="row-too-long")


def _refuse_other_units(header: Header, records: Sequence[Record]) -> None:
    """A column of units is not read, so it must not contradict the header of the column before it."""
    for heading in header.quantities:
        kind, index = heading.column.kind, heading.index + 1
        written = shown(cell_at(header.cells, index))
        if kind and heading.unit and unaccented(written).casefold() in _UNIT_HEADERS:
            for number, cells in records:
                text = shown(cell_at(cells, index))
                if text and is_unit(text, kind) and unit_of(text, kind) != heading.unit:
                    raise InputError(
                        msg(
                            "the unit is {unit} here but {header_unit} in {header}",
                            unit=text,
                            header_unit=heading.unit,
                            header=quoted(heading.written),
                        ),
                        msg("Write the unit in the same cell as the number, and delete this column"),
                        place=place(number, written),
                        code="unit-contradicts-header",
                    )
