"""Which of the rows under a header are data."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs.tables import commas
from masscal.inputs.tables.arrangement import filling, stacked
from masscal.inputs.tables.arrangement.remarks import Remarks, first_text, refuse_heading
from masscal.inputs.tables.arrangement.search import completed, without_subject
from masscal.inputs.tables.arrangement.subjects import Subjects
from masscal.inputs.tables.cells import (
    Cell,
    Grid,
    Record,
    cell_at,
    filled_width,
    is_number,
    looks_numeric,
    shown,
    unaccented,
)
from masscal.inputs.tables.columns import is_unit, unit_of
from masscal.inputs.tables.formats import appearance
from masscal.inputs.tables.header import Header, HeaderSearch, is_units_row, place, with_units
from masscal.inputs.tables.limits import MAX_ROWS, past_limit
from masscal.inputs.tables.summaries import classify_rows, has_label

_UNIT_HEADERS = {"unit", "units", "unite", "unites"}
_RULE = re.compile(r"[-=_+*`~: ]*")


@dataclass(frozen=True)
class TableBody:
    """The data of one sheet. `noted` has the rows of each finding on how it was read."""

    grid: Grid
    header: Header
    records: list[Record]
    noted: dict[str, list[int]]
    plain: bool  # it has one row of headers, no remarks, and a name in every row
    has_numbers: bool
    remarks: Sequence[Record]  # the rows of text between and under the data
    labels: Sequence[Record]  # the rows that name the weight of a block


def read_body(
    grid: Grid, search: HeaderSearch, names: Collection[str] = (), *, stored: bool = False
) -> TableBody:
    """The header with its units, and the rows of data, each with the weight or test that it belongs to.

    A `stored` table that is complete without its merged cells keeps the meaning that it has without them.
    """
    subjects = Subjects(grid.subject, search, names) if grid.subject else None
    if subjects and not search.layout(search.names(grid.header[1])):
        search = without_subject(search)
    elif not grid.parts:
        grid = completed(grid, search, stored=stored)
    own, rows, repeats = _under_header(grid, search)
    header = stacked.with_units_from(own, dict(grid.units), stacked.unit_of_all(grid.above))
    rows = appearance.with_percentages(grid.formats, header, rows)
    remarks = Remarks(header, names, grid.separator)
    headings = _headings(rows, header, remarks, subjects) if subjects else {}
    records, skipped = _without_remarks([row for row in rows if row[0] not in headings], remarks)
    noted: dict[str, list[int]] = defaultdict(list)

    def classified(records: list[Record]) -> tuple[list[Record], list[Record]]:
        found = classify_rows(header, records, grid.formats.aggregates, names)
        summaries = set(found.skipped)
        data = []
        for record in found.data:
            if remarks.is_figure(record[1]) and has_label(record[1]):
                summaries.add(record[0])
            else:
                data.append(record)
        noted["possible-summary-rows"] = [number for number in found.doubtful if number not in summaries]
        return data, [record for record in records if record[0] in summaries]

    data, summaries = classified(records)
    inside = [record for record in skipped if not remarks.is_outside(record[1])]
    plain = not (subjects or inside or filling.unnamed(header, data))
    plain &= header == own or not _lacks_unit(own, data)
    plain &= not grid.parts or grid.header == grid.parts[1]
    before = records
    if grid.formats.merges:
        merged = filling.unmerged(header, records, grid.formats, rows)
        kept = {number for number, _ in data}
        noted["merged-readings"] = merged.readings
        if stored and plain:
            noted["merged-cells-not-filled"] = [number for number in merged.filled if number in kept]
        else:
            records, noted["merged-cells-filled"] = merged.records, merged.filled
    if not plain:
        labelled = {record[0] for record in summaries if has_label(record[1])}
        original = [record for record in records if record[0] not in labelled]
        filled = dict(filling.filled_down(header, original))
        noted["cells-filled-down"] = [n for n, cells in original if filled.get(n, cells) != cells]
        noted["remark-rows-skipped"] = [n for n, _ in original if n not in filled]
        records = [(n, filled.get(n, cells)) for n, cells in records if n in filled or n in labelled]
    if grid.separator == ",":
        _refuse_too_wide(records, header, grid)
        commas.refuse_split_numbers(header, records)
    if records != before:
        data, summaries = classified(records)
    _refuse_too_wide(
        [*data, *(row for row in skipped if isinstance(row[1][first_text(row[1])[0]], float))], header, grid
    )
    _refuse_other_units(header, data)
    for record in inside:
        if data and record[0] < data[-1][0]:
            refuse_heading(record, header, search)
    if subjects:
        gaps = {number for number, _ in (*skipped, *summaries)} | repeats
        header, data = subjects.with_column(grid, header, data, headings, gaps)
    noted["summary-rows-skipped"] = [number for number, _ in summaries]
    for number, cells in skipped:
        if remarks.may_matter(cells):
            noted["doubtful-rows-skipped"].append(number)
        elif not (remarks.is_outside(cells) and all(is_number(cell) for cell in cells if cell != "")):
            noted["remark-rows-skipped"].append(number)
    left_out = set(noted["summary-rows-skipped"])
    for code in ("merged-readings", "merged-cells-filled", "cells-filled-down"):
        noted[code] = [number for number in noted[code] if number not in left_out]
    if grid.parts and (not plain or header != own or grid.header != grid.parts[1]):
        noted["header-on-two-rows"] = [number for number, _ in grid.parts]
    has_numbers = any(remarks.has_numbers(cells) for _, cells in data)
    labels = [row for row in rows if row[0] in headings]
    return TableBody(grid, header, data, noted, plain, has_numbers, skipped, labels)


def _under_header(grid: Grid, search: HeaderSearch) -> tuple[Header, list[Record], set[int]]:
    """The header with the units of a row under it, the other filled rows, and those that repeat it."""
    top = header = search.read(grid.header)
    required = [header.headings[name] for name in header.layout]
    probe = next((heading for heading in required if heading.column.kind), required[0]).index
    parts = [list(cells[: filled_width(cells)]) for _, cells in grid.parts]
    records: list[Record] = []
    repeats = set()
    under_header = True
    for record in grid.body:
        number, cells = record
        if not (filled := filled_width(cells)):
            continue
        if not looks_numeric(cell_at(cells, probe)):
            if all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in cells):
                continue
            same = list(cells[:filled]) in parts
            if same or search.layout(search.names(cells)) is not None:
                if not same:
                    _require_same(top, search.read(record), number)
                repeats.add(number)
                under_header = True
                continue
            if under_header and is_units_row(header, cells):
                stated = {
                    h.index: text for h in header.quantities if (text := shown(cell_at(cells, h.index)))
                }
                header = stacked.with_units_from(with_units(header, record), stated, "")
                under_header = False
                continue
        under_header = False
        records.append(record)
        if len(records) > MAX_ROWS:
            raise past_limit(MAX_ROWS, msg("rows"))
    return header, records, repeats


def _headings(
    rows: Sequence[Record], header: Header, remarks: Remarks, subjects: Subjects
) -> dict[int, list[str]]:
    """The rows that name the weight of the block under them."""
    columns = [header.headings[name].index for name in header.layout if header.headings[name].column.kind]

    def is_measurement(cells: Sequence[Cell]) -> bool:
        whole = all(is_number(cell_at(cells, index)) for index in columns)
        return (
            whole
            and not remarks.is_figure(cells)
            and not subjects.in_row(cells[: max(columns, default=0) + 1])
        )

    candidates = (row for row in rows if not is_measurement(row[1]))
    return {number: found for number, cells in candidates if (found := subjects.heading_in(cells, header))}


def _without_remarks(rows: Sequence[Record], remarks: Remarks) -> tuple[list[Record], list[Record]]:
    """The rows that are data or statistics, and the others."""
    numeric = [remarks.has_numbers(cells) for _, cells in rows]
    last = max((index for index, each in enumerate(numeric) if each), default=len(rows))
    records: list[Record] = []
    skipped: list[Record] = []
    skip = False
    for index, record in enumerate(rows):
        cells = record[1]
        if numeric[index]:
            skip = remarks.is_figure(cells) and not has_label(cells)
        else:
            skip = remarks.is_outside(cells) or remarks.is_remark(
                cells, at_foot=index > last, follows_remark=skip
            )
        (skipped if skip else records).append(record)
    return records, skipped


def _lacks_unit(header: Header, records: Sequence[Record]) -> bool:
    bare = [heading.index for heading in header.quantities if not heading.unit]
    return any(shown(cell_at(cells, index))[-1:].isdigit() for _, cells in records for index in bare)


def _refuse_too_wide(records: Sequence[Record], header: Header, grid: Grid) -> None:
    width = filled_width(header.cells)
    for number, cells in records:
        if len(cells) > width and (filled := filled_width(cells)) > width:
            raise _too_wide(number, cells[filled - 1], grid.separator)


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
