"""Finding a layout's header in the sheets of a file. A header that has changed is refused."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from masscal.core.errors import InputError, quoted, suggest
from masscal.core.translation import msg
from masscal.inputs.layouts.model import Layout, column_letter
from masscal.inputs.layouts.patterns import any_matches, plain
from masscal.inputs.tables.cells import Cell, cell_at
from masscal.inputs.tables.header import place
from masscal.inputs.tables.limits import MAX_TITLE_ROWS
from masscal.inputs.tables.sheets import Sheet


@dataclass(frozen=True)
class Located:
    """A sheet that has the header, whose first row is `header_row`."""

    sheet: Sheet
    header_row: int


def difference(expected: Sequence[str], cells: Sequence[Cell]) -> int | None:
    """The first column in which a row differs from a row of the header, or None."""
    for index, (text, cell) in enumerate(zip_longest(expected, cells, fillvalue="")):
        same = plain(text).casefold() == plain(cell).casefold()
        if not (same or ("*" in plain(text) and any_matches([plain(text)], [cell]))):
            return index
    return None


def likeness(expected: Sequence[str], cells: Sequence[Cell]) -> float:
    """The share of a header row's texts that a row has, in whatever columns."""
    texts = {plain(text).casefold() for text in expected if text and "*" not in text}
    shared = texts.intersection(plain(cell).casefold() for cell in cells if cell != "")
    return len(shared) / len(texts) if shared and len(shared) >= min(2, len(texts)) else 0.0


def moved(expected: Sequence[str], cells: Sequence[Cell], number: int, sheet: str = "") -> InputError:
    """The error for a row that should be this row of the header."""
    index = difference(expected, cells) or 0
    return InputError(
        msg(
            "the header is not that of the layout: column {letter} has {found} instead of {expected}",
            letter=column_letter(index),
            found=quoted(plain(cell_at(cells, index))),
            expected=quoted(cell_at(expected, index)),
        ),
        msg("Put the columns back, or make a layout for this header"),
        place=place(number, sheet=sheet),
        code="layout-columns-moved",
    )


def _header_row(layout: Layout, sheet: Sheet, least: float) -> int | None:
    rows = dict(sheet.records[:MAX_TITLE_ROWS])
    for number in rows:
        if all(difference(row, rows.get(n, ())) is None for n, row in enumerate(layout.header, number)):
            if layout.header_row not in (None, number):
                raise InputError(
                    msg("the layout has this header in row {row}", row=layout.header_row),
                    msg("Put the rows back, or make a layout for this file"),
                    place=place(number, sheet=sheet.name),
                    code="layout-rows-moved",
                )
            return number
    offset, widest = max(enumerate(layout.header), key=lambda each: sum(map(bool, each[1])))
    best = max(rows, key=lambda number: likeness(widest, rows[number]), default=None)
    if best is not None and likeness(widest, rows[best]) >= least:
        for number, row in enumerate(layout.header, max(best - offset, 1)):
            if difference(row, rows.get(number, ())) is not None:
                raise moved(row, rows.get(number, ()), number, sheet.name)
    return None


def candidates(layout: Layout, sheets: Sequence[Sheet]) -> list[Sheet]:
    """The sheets that the layout's `sheet` and `skip_sheets` allow. A text file has one, with no name."""
    if layout.sheet:
        return [sheet for sheet in sheets if sheet.name.casefold() in ("", layout.sheet.casefold())]
    return [sheet for sheet in sheets if not any_matches(layout.skip_sheets, [sheet.name])]


def with_header(layout: Layout, sheets: Sequence[Sheet], least: float = 0.5) -> list[Located]:
    """The sheets that have the header. One with the share `least` of its texts, and not it, is refused."""
    found, faults = [], []
    for sheet in candidates(layout, sheets):
        try:
            if (row := _header_row(layout, sheet, least)) is not None:
                found.append(Located(sheet, row))
        except InputError as error:
            faults.append(error)
    if faults and (layout.every_sheet or not found):
        raise faults[0]
    return found


def sheets_of(layout: Layout, sheets: Sequence[Sheet]) -> list[Located]:
    """The sheets that the layout reads: at least one, and only one unless it has `every_sheet`."""
    if layout.sheet and not candidates(layout, sheets):
        problem = msg("there is no sheet {sheet}", sheet=quoted(layout.sheet))
        raise InputError(problem, suggest(layout.sheet, [s.name for s in sheets]), code="sheet-not-found")
    if not (found := with_header(layout, sheets)):
        texts = ", ".join(quoted(text) for text in layout.header[0][:12] if text)
        raise InputError(
            msg("no row is the header of the layout: {header}", header=texts),
            msg("Check that it is the right file, and the right layout"),
            code="layout-header-not-found",
        )
    if len(found) > 1 and not layout.every_sheet:
        listed = ", ".join(quoted(each.sheet.name) for each in found[:12])
        raise InputError(
            msg("several sheets contain such a table: {sheets}", sheets=listed),
            msg("Name the sheet to read, or set every_sheet = true in the layout"),
            code="several-sheets-match",
        )
    return found
