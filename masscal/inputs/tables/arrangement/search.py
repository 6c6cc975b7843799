"""Finding the header in a sheet: on one row or two, with or without the column that names the weight."""

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import chain, islice

from masscal.core.errors import InputError
from masscal.inputs.tables.arrangement.filling import SUBJECTS
from masscal.inputs.tables.arrangement.stacked import name_and_unit, stack
from masscal.inputs.tables.cells import Cell, Grid, Record, Sheet, cell_at, is_number, looks_numeric, shown
from masscal.inputs.tables.columns import Match, Vocabulary
from masscal.inputs.tables.header import HeaderSearch
from masscal.inputs.tables.limits import MAX_TITLE_ROWS

_LOOK_AHEAD = 6  # rows of units and headings that may lie between a header and its first number


def subject_of(search: HeaderSearch) -> str:
    """The column that a label or a tab may stand for; empty if this kind of table has none."""
    first = search.layouts[0][0]
    # A participant's name on a tab would show in the findings of a coded report.
    return first if first in SUBJECTS and first != "laboratory" else ""


def without_subject(search: HeaderSearch) -> HeaderSearch:
    """The same search, for a header that lacks that column."""
    other, subject = copy(search), subject_of(search)
    other.layouts = [layout[1:] for layout in search.layouts if layout[0] == subject and len(layout) > 1]
    return other


def _grid(sheet: Sheet, index: int) -> Grid:
    rows = sheet.records
    return Grid(
        rows[index], iter(rows[index + 1 :]), sheet.name, sheet.separator, sheet.formats, rows[:index]
    )


def plain_grid(sheet: Sheet, search: HeaderSearch) -> Grid | None:
    """The table under the first row that is a complete header by itself."""
    rows = enumerate(islice(sheet.records, MAX_TITLE_ROWS))
    return next((_grid(sheet, index) for index, row in rows if search.score(row, sheet.name)), None)


def completed(grid: Grid, search: HeaderSearch, *, stored: bool) -> Grid:
    """Join the header with the row above or below it, where that names more columns or gives units.

    A `stored` table that can be read without the other row gains no column by it.
    """
    ahead = list(islice(grid.body, _LOOK_AHEAD))
    names, vocabulary = search.names(grid.header[1]), search.vocabulary
    known = {index: match for index, match in enumerate(vocabulary.match_row(grid.header[1])) if match}
    lower = stack(grid.header, ahead[0], grid.formats, vocabulary) if ahead else None
    if (
        lower
        and not search.layout(search.names(ahead[0][1]))
        and search.layout(more := search.names(lower.cells))
    ):
        under = vocabulary.match_row(ahead[0][1])
        in_the_way = any(i < len(under) and under[i] for i, match in known.items() if match[0].kind)
        gains = search.names(ahead[0][1]) - names and not (stored and _is_enough(grid, ahead[1:], search))
        in_the_way &= len(more) >= len(names)
        if gains or in_the_way or _continues(grid.header[1], ahead[0][1], known, vocabulary):
            header = (ahead[0][0], lower.cells)
            return replace(
                grid,
                header=header,
                body=chain(ahead[1:], grid.body),
                parts=(grid.header, ahead[0]),
                units=lower.units,
            )
    grid = replace(grid, body=chain(ahead, grid.body))
    if not (grid.above and (upper := stack(grid.above[-1], grid.header, grid.formats, vocabulary))):
        return grid
    more = search.names(upper.cells)
    with_units = any(match[1] for match in known.values()) or not ahead
    unitless = not with_units and any(
        _is_bare(cell_at(ahead[0][1], i)) for i, m in known.items() if m[0].kind
    )
    parts = (grid.above[-1], grid.header)
    if len(more) > len(names) and search.layout(more) and (unitless or not stored):
        return replace(
            grid, header=(grid.header[0], upper.cells), above=grid.above[:-1], parts=parts, units=upper.units
        )
    return replace(grid, parts=parts, units=upper.units) if upper.units else grid


def _continues(
    above: Sequence[Cell], below: Sequence[Cell], known: Mapping[int, Match], vocabulary: Vocabulary
) -> bool:
    """Whether the next row continues the header: S1 or 1 under "Standard", "k=2" under "Uncertainty"."""
    if any(cell_at(below, index) != "" for index, (column, _) in known.items() if column.name in SUBJECTS):
        return False
    under = {index: shown(cell_at(below, index)) for index, (column, _) in known.items() if column.kind}
    if any(text.lstrip("(").replace(" ", "").casefold().startswith("k=") for text in under.values()):
        return True
    named = any(column.name in SUBJECTS for column, _ in known.values())
    found = [text for index, text in under.items() if not vocabulary.match(cell_at(above, index))]
    return named and bool(found) and all(name_and_unit(text)[0] for text in found)


def _is_enough(grid: Grid, rows: Sequence[Record], search: HeaderSearch) -> bool:
    """Whether the header is valid by itself, and its first column names each of these rows."""
    try:
        header = search.read(grid.header)
    except InputError:
        return False
    key = header.headings[header.layout[0]].index
    return all(cell_at(cells, key) != "" for _, cells in rows if any(map(is_number, cells)))


def _is_bare(cell: Cell) -> bool:
    return looks_numeric(cell) and shown(cell)[-1].isdigit()


def other_grid(sheet: Sheet, search: HeaderSearch) -> Grid | None:
    """The table under a header that takes two rows, or that lacks the column of the weight or test."""
    rows, reduced = sheet.records, without_subject(search)

    def worth(grid: Grid, index: int) -> int:
        names = search.names(grid.header[1])
        if not (search.layout(names) or reduced.layout(names)):
            return 0
        return len(names) if _has_data(grid, rows[index + 1 : index + 1 + _LOOK_AHEAD], search, names) else 0

    def at(index: int) -> list[tuple[int, Grid]]:
        """The row alone, and joined with the row above."""
        cells = rows[index][1]
        if sum(is_number(cell) and shown(cell) not in ("1", "2") for cell in cells) or shown(
            cells[0]
        ).startswith("# "):
            return []
        grids = [Grid(rows[index], iter(()), sheet.name, sheet.separator, sheet.formats)]
        if index and (both := stack(rows[index - 1], rows[index], sheet.formats, search.vocabulary)):
            joined = replace(
                grids[0],
                header=(rows[index][0], both.cells),
                parts=rows[index - 1 : index + 1],
                units=both.units,
            )
            grids.insert(0 if both.units else 1, joined)
        return [(score, grid) for grid in grids if (score := worth(grid, index))]

    for top in range(min(len(rows), MAX_TITLE_ROWS)):
        if found := [(score, top, grid) for score, grid in at(top)]:
            found += [(score, top + 1, grid) for score, grid in at(top + 1)]
            _, index, grid = max(found, key=lambda each: each[0])
            complete = search.layout(search.names(grid.header[1]))
            # The upper row may be a title that also names the weight, so it stays among those above.
            above = rows[: index - 1] if grid.parts and complete else rows[:index]
            return replace(
                grid,
                body=iter(rows[index + 1 :]),
                above=above,
                subject="" if complete else subject_of(search),
            )
    return None


def _has_data(grid: Grid, rows: Sequence[Record], search: HeaderSearch, names: Collection[str]) -> bool:
    """A lone word such as "Difference" on a cover sheet is no header."""
    matches = search.vocabulary.match_row(grid.header[1])
    columns = [
        index
        for index, cell in enumerate(grid.header[1])
        if cell != "" and ((m := matches[index]) is None or m[0].kind)
    ]
    if len(names) > 2:
        return any(is_number(cell_at(cells, index)) for _, cells in rows for index in columns)
    return any(
        is_number(cell_at(cells, index)) for _, cells in rows[:3] for index in columns if matches[index]
    )
