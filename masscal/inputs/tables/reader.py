"""From a path to a table."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from masscal.core.errors import located, quoted
from masscal.core.findings import Finding
from masscal.core.translation import msg
from masscal.inputs.tables.body import read_body
from masscal.inputs.tables.columns import Column
from masscal.inputs.tables.formats import appearance, delimited
from masscal.inputs.tables.header import HeaderSearch, about_rows
from masscal.inputs.tables.limits import MAX_FILE_BYTES
from masscal.inputs.tables.rows import Row, TableContext
from masscal.inputs.tables.summaries import classify_rows
from masscal.inputs.text import decode, read_bytes

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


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

    `day_first` settles dates that their column leaves in doubt. `sheet` names a sheet of a workbook.
    With `content`, the path only names the table in messages. `names` are those that the caller expects
    in cells: a test named "Max" is then not taken for the maximum of the rows above.
    """
    file = os.fspath(path)
    search = HeaderSearch(columns, layouts)
    data = read_bytes(path, MAX_FILE_BYTES) if content is None else content
    with located(file=file):
        if data.startswith(_WORKBOOK_SIGNATURES):
            from masscal.inputs.tables.formats import workbook  # text files need not wait for its imports

            grid = workbook.read_grid(data, search, sheet)
        else:
            grid = delimited.read_grid(decode(data), search)
    with located(file=file, place=msg("sheet {sheet}", sheet=quoted(grid.sheet)) if grid.sheet else ""):
        header, records = read_body(grid, search)
    found = classify_rows(header, records, grid.formats.aggregates, names)
    records = appearance.with_percentages(grid.formats, header, found.data)
    findings = (
        *about_rows("summary-rows-skipped", found.skipped),
        *about_rows("possible-summary-rows", found.doubtful),
        *appearance.findings(grid, header, records),
    )
    written = {name: heading.written for name, heading in header.headings.items()}
    source = TableContext(file, grid.sheet, grid.separator, header, records, day_first)
    rows = tuple(Row(source, number, cells) for number, cells in records)
    return Table(file, header.layout, tuple(header.headings), header.ignored, rows, findings, written)
