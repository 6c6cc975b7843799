"""Which sheets of a workbook are read, and what is said of the others."""

import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from masscal.core.errors import InputError
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.inputs.tables.arrangement.search import other_grid, plain_grid, subject_of
from masscal.inputs.tables.arrangement.subjects import Subjects, is_mass
from masscal.inputs.tables.body import TableBody
from masscal.inputs.tables.cells import BadCell, Grid, Sheet, cell_at, is_number, shown, squeezed, unaccented
from masscal.inputs.tables.header import HeaderSearch, listed_names

EACH_SHEET = "*"  # no tab can have this name
_OVERVIEW = re.compile(
    r"\b(summary|cover|overview|results?|resultats?|resume|synthese|recap\w*|bilan|garde|certificate?|report|rapport"
    r"|deckblatt|ubersicht|zusammenfassung)\b",
    re.IGNORECASE,
)


def _is_overview(name: str) -> bool:
    return _OVERVIEW.search(unaccented(name)) is not None


def _subjects(body: TableBody, column: str) -> set[str]:
    index = body.header.headings[column].index
    return {squeezed(shown(cell_at(cells, index))) for _, cells in body.records} - {""}


def _stands_alone(body: TableBody) -> bool:
    columns = [body.header.headings[name].index for name in body.header.layout]
    faulty = any(isinstance(cell_at(cells, i), BadCell) for _, cells in body.records for i in columns)
    return body.plain and bool(body.records) and not faulty


def choose(
    sheets: Sequence[Sheet],
    search: HeaderSearch,
    names: Collection[str],
    read: Callable[[Grid, bool], TableBody],
    *,
    each: bool,
) -> tuple[list[TableBody], list[Finding]]:
    """The tables that are read as one, and the findings on the other sheets.

    `read` is told whether the table is the only one. Unless `each` is set, the only sheet with a complete
    header on one row is read alone, as it always was.
    """
    subject = subject_of(search)
    plain = {sheet.name: grid for sheet in sheets if (grid := plain_grid(sheet, search))}
    grids = [grid for sheet in sheets if (grid := plain.get(sheet.name) or other_grid(sheet, search))]
    labels = Subjects(subject, search, names) if subject else None
    if (
        labels
        and len(grids) == 1
        and (grid := grids[0]).subject
        and not (labels.named(grid.sheet) or labels.above(grid))
    ):
        with suppress(InputError):  # a heading among the rows may name them
            if (body := read(replace(grid, sheet=""), False)).records:
                return [replace(body, grid=replace(body.grid, sheet=grid.sheet))], _unused(
                    sheets, {grid.sheet}, set(), labels
                )
        grids = []
    if not grids:
        raise search.failure()

    bodies: list[TableBody] = []
    if len(grids) == 1:
        bodies = [read(grids[0], True)]
    elif len(plain) == 1 and not each:
        sheet = next(sheet for sheet in sheets if sheet.name in plain)
        with suppress(InputError):
            if (alone := plain_grid(sheet, search)) and _stands_alone(body := read(alone, True)):
                bodies = [body]
    left = {grid.sheet for grid in grids if not _is_overview(grid.sheet)}
    if not bodies:
        if len(plain) == len(grids) and _is_comparison_by_weight(grids, search):
            subject, grids = (
                "weight",
                [replace(grid, subject="weight") for grid in grids if grid.sheet in left],
            )
        bodies, repeated = _together(grids, search, subject, read)
        left -= repeated
    return bodies, _unused(sheets, {body.grid.sheet for body in bodies}, left, labels)


def _is_comparison_by_weight(grids: Sequence[Grid], search: HeaderSearch) -> bool:
    own = [grid for grid in grids if not _is_overview(grid.sheet)]
    named = all(is_mass(grid.sheet) and "weight" not in search.names(grid.header[1]) for grid in own)
    return search.layouts[0][0] == "laboratory" and len(own) > 1 and named


def _together(
    grids: Sequence[Grid], search: HeaderSearch, subject: str, read: Callable[[Grid, bool], TableBody]
) -> tuple[list[TableBody], set[str]]:
    """The sheets that each hold other weights, and the names of those that are empty or sum them up."""
    mend = msg("Name the sheet to read, or save it as a file of its own")
    several = InputError(
        msg(
            "several sheets contain such a table: {sheets}",
            sheets=listed_names([grid.sheet for grid in grids]),
        ),
        mend,
        code="several-sheets-match",
    )
    if not subject:
        raise several

    def size(grid: Grid) -> int:
        return len(search.layout({subject, *search.names(grid.header[1])}) or ())

    # Beside readings, a table of differences is their summary.
    detailed = [grid for grid in grids if size(grid) > 2] or grids
    own = [grid for grid in detailed if not _is_overview(grid.sheet)]
    own = own if own and (len(own) > 1 or own[0].subject) else list(detailed)
    bodies = [read(grid, False) for grid in own]
    spare = {body.grid.sheet for body in bodies if not body.has_numbers}
    bodies = [body for body in bodies if body.has_numbers] or bodies[:1]
    seen: set[str] = set()
    for body in bodies:
        found = _subjects(body, subject) if subject in body.header.layout or body.grid.subject else None
        if found is None or seen & found:
            raise several
        if _order(body) != _order(bodies[0]):
            raise InputError(
                msg(
                    "the sheets {sheets} have other columns, or the same in another order",
                    sheets=listed_names([bodies[0].grid.sheet, body.grid.sheet]),
                ),
                mend,
                code=several.code,
            )
        seen |= found
    used = {grid.sheet for grid in own}
    for grid in (grid for grid in grids if grid.sheet not in used):
        with suppress(InputError):
            if _subjects(read(grid, False), subject) <= seen:
                spare.add(grid.sheet)
    return bodies, spare


def _order(body: TableBody) -> list[str]:
    """The required quantities from left to right, which for a cycle is the order weighed."""
    return [
        heading.column.name for heading in body.header.quantities if heading.column.name in body.header.layout
    ]


def _unused(
    sheets: Sequence[Sheet], used: Collection[str], tables: Collection[str], labels: Subjects | None
) -> list[Finding]:
    def may_hold_data(sheet: Sheet) -> bool:
        if sheet.name in tables or _is_overview(sheet.name):
            return sheet.name in tables
        rows = [cells for _, cells in sheet.records[:200]]
        counts = [sum(is_number(cell) and not shown(cell)[-1].isalpha() for cell in cells) for cells in rows]
        named = is_mass(sheet.name) or (labels is not None and bool(labels.named(sheet.name)))
        return sum(count > 2 for count in counts) > 1 or (named and any(count > 1 for count in counts))

    found: dict[str, list[str]] = {}
    for sheet in sheets:
        if sheet.name not in used and sheet.records:
            found.setdefault(
                "sheets-with-data-not-read" if may_hold_data(sheet) else "sheets-not-read", []
            ).append(sheet.name)
    return [finding(code, sheet=listed_names(tabs)) for code, tabs in found.items()]
