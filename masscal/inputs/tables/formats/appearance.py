"""Where a workbook shows its user something other than the values that are read."""

from collections.abc import Iterator, Sequence

from masscal.core.errors import quoted
from masscal.core.findings import Finding, finding
from masscal.core.units import HUMIDITY
from masscal.inputs.tables.cells import Formats, Grid, Record, cell_at, shown
from masscal.inputs.tables.header import Header, about_rows


def findings(grid: Grid, header: Header, records: Sequence[Record]) -> Iterator[Finding]:
    """Hidden or struck-through cells are read, but their author may have meant to leave them out."""
    formats, used = grid.formats, header.headings.values()
    if formats.hidden:
        yield finding("sheet-hidden", sheet=quoted(grid.sheet))
    if hidden := [h.written for h in used if any(h.index in span for span in formats.hidden_columns)]:
        yield finding("columns-hidden", columns=", ".join(map(quoted, hidden)))
    if formats.hidden_rows and records:
        end = records[-1][0]  # a span may reach the bottom of the sheet
        unseen = {row + 1 for span in formats.hidden_rows for row in range(span.start, min(span.stop, end))}
        yield from about_rows("rows-hidden", [number for number, _ in records if number in unseen])
    if formats.struck:
        struck = [n for n, _ in records if any((n - 1, heading.index) in formats.struck for heading in used)]
        yield from about_rows("rows-struck-through", struck)
    if formats.percent:
        columns = [heading.index for heading in header.quantities if heading.column.kind is not HUMIDITY]
        scaled = [n for n, _ in records if any((n - 1, column) in formats.percent for column in columns)]
        yield from about_rows("rows-shown-as-percent", scaled)


def with_percentages(formats: Formats, header: Header, records: list[Record]) -> list[Record]:
    """A humidity that is typed as 47% is stored as 0.47."""
    columns = [heading.index for heading in header.quantities if heading.column.kind is HUMIDITY]
    if not (formats.percent and columns):
        return records
    scaled: list[Record] = []
    for number, cells in records:
        own = list(cells)
        for column in columns:
            value = cell_at(cells, column)
            if (number - 1, column) in formats.percent and isinstance(value, float) and value <= 1:
                own[column] = f"{shown(value * 100)} %"
        scaled.append((number, own))
    return scaled
