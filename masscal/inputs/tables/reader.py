"""From a path to a table."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from masscal.core.errors import located, quoted
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.inputs.tables.arrangement.choice import EACH_SHEET, choose
from masscal.inputs.tables.body import TableBody, read_body
from masscal.inputs.tables.cells import Grid, Record, RowOfSheet, cell_at, shown
from masscal.inputs.tables.columns import Column
from masscal.inputs.tables.formats import appearance, delimited
from masscal.inputs.tables.header import HeaderSearch, about_rows, listed_names
from masscal.inputs.tables.limits import MAX_FILE_BYTES
from masscal.inputs.tables.rows import Row, TableContext
from masscal.inputs.tables.sheets import is_workbook, read_sheets
from masscal.inputs.text import decode, read_bytes

# The record reads tables with these columns again whenever it calculates.
_REREAD = {"reading", "temperature", "pressure", "humidity"}


@dataclass(frozen=True)
class SheetText:
    """The titles, remarks and labels of one sheet from the top down, and the data rows among them."""

    name: str
    lines: Sequence[Record]
    rows: Sequence[Row]


@dataclass(frozen=True)
class Table:
    """The data rows of one file or sheet. `layout` is the set of required columns that it matched."""

    file: str
    layout: tuple[str, ...]
    columns: tuple[str, ...]  # the known columns found, in file order
    ignored: tuple[str, ...]  # the other headers, as written
    rows: tuple[Row, ...]
    findings: tuple[Finding, ...] = ()  # on how it was read, which every caller must pass on
    written: Mapping[str, str] = field(default_factory=dict)  # the header of each known column
    groups: Mapping[str, str] = field(default_factory=dict)  # the text right above each of those headers
    remarks: tuple[str, ...] = ()  # each title and remark, with its cells as one line
    sheets: tuple[SheetText, ...] = ()


def read_table(
    path: str | os.PathLike[str],
    columns: Iterable[Column],
    layouts: Sequence[Sequence[str]],
    *,
    day_first: bool | None = None,
    sheet: str | None = None,
    content: bytes | None = None,
    names: Collection[str] = (),
) -> Table:
    """Read the table under the first row that has every column of one of the `layouts`.

    `day_first` settles dates that their column leaves in doubt. `sheet` names a sheet of a workbook,
    or is "*" for the sheets that each hold one weight.
    With `content`, the path only names the table in messages. `names` are those that the caller expects
    in cells: a test named "Max" is then not taken for the maximum of the rows above.
    """
    file = os.fspath(path)
    search = HeaderSearch(columns, layouts)
    data = read_bytes(path, MAX_FILE_BYTES) if content is None else content
    stored = any(column.name in _REREAD for column in search.vocabulary.columns)

    def body_of(grid: Grid, alone: bool) -> TableBody:
        with located(file=file, place=msg("sheet {sheet}", sheet=quoted(grid.sheet)) if grid.sheet else ""):
            return read_body(grid, search, names, stored=stored and alone)

    with located(file=file):
        if not is_workbook(data) and (grid := delimited.read_grid(decode(data), search)):
            return _table(file, [body_of(grid, True)], [], day_first)
        sheets = read_sheets(data, file, sheet=None if sheet == EACH_SHEET else sheet)
        bodies, unused = choose(sheets, search, names, body_of, each=sheet == EACH_SHEET)
    return _table(file, bodies, unused, day_first)


def _table(
    file: str, bodies: Sequence[TableBody], unused: Sequence[Finding], day_first: bool | None
) -> Table:
    """One table from the rows of all these sheets."""
    sheets: list[SheetText] = []
    noted: dict[str, list[int]] = {}
    findings: list[Finding] = []
    for body in bodies:
        grid, header, records = body.grid, body.header, body.records
        tab = grid.sheet if len(bodies) > 1 else ""
        if tab:
            records = [(RowOfSheet.of(number, tab), cells) for number, cells in records]
        for code, numbers in body.noted.items():
            noted.setdefault(code, []).extend(RowOfSheet.of(number, tab) for number in numbers)
        findings += appearance.findings(grid, header, records)
        source = TableContext(file, grid.sheet, grid.separator, header, records, day_first)
        lines = dict((*grid.above, *grid.parts[:1], *body.remarks, *body.labels))
        sheets.append(SheetText(grid.sheet, sorted(lines.items()), [Row(source, *each) for each in records]))
    rows = tuple(row for sheet in sheets for row in sheet.rows)
    if len(bodies) > 1:
        tabs = listed_names([body.grid.sheet for body in bodies])
        findings.append(finding("sheets-read-together", count=len(bodies), sheet=tabs))
    if subject := next((body.grid.subject for body in bodies if body.grid.subject), ""):
        found = listed_names(list(dict.fromkeys(row.text(subject) for row in rows)))
        findings.append(finding("names-from-labels", column=quoted(subject), names=found))
    first = ("summary-rows-skipped", "possible-summary-rows")
    about = [
        each for code in dict.fromkeys((*first, *noted)) for each in about_rows(code, noted.get(code, ()))
    ]
    headers = [body.header for body in bodies]
    written = {name: heading.written for header in headers for name, heading in header.headings.items()}
    ignored = (name for header in headers[1:] for name in header.ignored if name not in headers[0].ignored)
    return Table(
        file,
        headers[0].layout,
        tuple(written),
        (*headers[0].ignored, *dict.fromkeys(ignored)),
        rows,
        (*about, *findings, *unused),
        written,
        _groups(bodies[0]),
        tuple(
            " ".join(shown(cell) for cell in cells if cell != "")
            for body in bodies
            for _, cells in (*body.grid.above, *body.remarks)
        ),
        tuple(sheets),
    )


def _groups(body: TableBody) -> dict[str, str]:
    grid = body.grid
    above = grid.parts[:1] or [row for row in grid.above[-1:] if row[0] == grid.header[0] - 1]
    headings = body.header.headings.items()
    return {name: shown(cell_at(cells, heading.index)) for _, cells in above for name, heading in headings}
