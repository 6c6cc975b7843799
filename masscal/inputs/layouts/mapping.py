"""From a file and its layout to an ordinary table, whose errors name the original rows and columns."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.inputs.layouts.blocks import BlockReader, ReportBlock, other_unit
from masscal.inputs.layouts.loads import JobLoads, Loader, MappedRow
from masscal.inputs.layouts.locating import Located, candidates, sheets_of
from masscal.inputs.layouts.model import Layout, LayoutField, cell_address, column_letter, invalid
from masscal.inputs.layouts.patterns import plain
from masscal.inputs.tables import Column, Row, Table
from masscal.inputs.tables.cells import Cell, Grid, Record, cell_at, filled_width, looks_numeric, shown
from masscal.inputs.tables.columns import is_unit, unit_of
from masscal.inputs.tables.formats import appearance
from masscal.inputs.tables.header import Header, HeaderColumn, listed_rows, place
from masscal.inputs.tables.limits import MAX_ROWS, past_limit
from masscal.inputs.tables.rows import TableContext
from masscal.inputs.tables.sheets import Sheet, read_sheets

_Noted = dict[str, dict[str, list[str]]]  # by the code of a finding: lists of rows, each with its sheets
_LAST_WORD = re.compile(r".*[\[( /]([^\[( /]+?|kg/m[3³])[\])]?")


class _OriginalRow(Row):
    """A row whose cells come from several places of its sheet."""

    __slots__ = ("_origins", "_sheet")

    def __init__(self, source: TableContext, record: Record, mapped: MappedRow, sheet: str) -> None:
        super().__init__(source, *record)
        self._origins, self._sheet = mapped.origins, sheet

    def _place(self, name: str | None) -> str:
        number, column = self._origins.get(name or "", (self.number, ""))
        return place(number, column or None, self._sheet)


def map_table(
    name: str,
    content: bytes,
    layout: Layout,
    columns: Sequence[Column],
    required: Sequence[Sequence[str]],
    *,
    day_first: bool | None = None,
    names: Collection[str] = (),
    loads: JobLoads | None = None,
) -> Table:
    """As `read_table`, for a file that a layout describes. With `loads`, readings get a load and a cycle."""
    known = {column.name: column for column in columns}
    with located(file=name):
        with located(place=msg("the layout")):
            given, matched = _given(layout, known, required, with_loads=loads is not None)
            units = {field: _unit(layout, field, known[field.meaning]) for field in layout.fields}
        loader = Loader(layout, loads) if loads and "load" in matched else None
        sheets = read_sheets(content, name)
        found = sheets_of(layout, sheets)
        findings = [*_on_sheets(layout, sheets, found)]
        mapped: list[tuple[Sheet, MappedRow]] = []
        noted: _Noted = {}
        for each in found:
            sheet = each.sheet
            with located(place=msg("sheet {sheet}", sheet=quoted(sheet.name)) if sheet.name else ""):
                mapper = _SheetMapper(layout, each, known, units, matched)
                for block in mapper.blocks(names, findings, noted):
                    own = mapper.rows(block)
                    if loader:
                        loader.complete(own, block.pieces)
                    mapped += [(sheet, row) for row in own]
            if len(mapped) > MAX_ROWS:
                raise past_limit(MAX_ROWS, msg("rows"))
    findings += [finding(code, rows=_in_sheets(rows)) for code, rows in noted.items()]
    column_units = {field.meaning: unit for field, unit in units.items() if not field.load}
    headings = {
        each: HeaderColumn(known[each], index, each, column_units.get(each, ""))
        for index, each in enumerate(given)
    }
    records = [(row.number, [row.values.get(each, "") for each in given]) for _, row in mapped]
    header = Header(given, matched, headings, ())
    source = TableContext(name, "", found[0].sheet.separator, header, records, day_first)
    rows = (_OriginalRow(source, r, row, s.name) for r, (s, row) in zip(records, mapped, strict=True))
    return Table(
        name, matched, tuple(given), (), tuple(rows), tuple(findings), {each: each for each in given}
    )


def _in_sheets(rows: Mapping[str, Sequence[str]]) -> str:
    """Such as: 9 ("1 g", "2 g"); 9, 12 ("5 g")"""
    return "; ".join(
        f"{listed} ({', '.join(map(quoted, sheets))})" if any(sheets) else listed
        for listed, sheets in rows.items()
    )


def _given(
    layout: Layout, known: Mapping[str, Column], required: Sequence[Sequence[str]], *, with_loads: bool
) -> tuple[list[str], tuple[str, ...]]:
    """The columns of the ordinary table, and the set of required ones that they cover."""
    given = layout.meanings
    for meaning in (meaning for meaning in given if meaning not in known):
        raise invalid(msg("{meaning} has no meaning here", meaning=quoted(meaning)), suggest(meaning, known))
    if any(field.load for field in layout.fields):
        given.append("position")
    if with_loads and "reading" in given:
        given += ["weight"] * ("pieces" in given) + ["cycle"]
        given += ["load"] * bool(layout.order or {"position", "pieces"} & {*given})
    elif unused := [key for key in ("order", "loads") if getattr(layout, key)]:
        raise invalid(msg("{key} does not apply to these fields", key=unused[0]), msg("Remove it"))
    best = min(required, key=lambda each: (not {*each} <= {*given}, -len({*each} & {*given})))
    if lacking := [each for each in best if each not in given]:
        problem = msg("nothing gives {lacking}", lacking=", ".join(map(quoted, lacking)))
        raise InputError(problem, msg("Add a field or a heading for it"), code="layout-incomplete")
    in_columns = {field.meaning for field in layout.fields if field.column}
    for meaning in (each for each in best if known[each].kind and each not in in_columns):
        raise invalid(
            msg("{meaning} must stand in a column", meaning=quoted(meaning)), msg("Name its column")
        )
    return [*dict.fromkeys(given)], tuple(best)


def _unit(layout: Layout, field: LayoutField, column: Column) -> str:
    """The unit that the layout states or its header shows. They must agree."""
    if (kind := column.kind) is None:
        if field.unit:
            raise invalid(msg("{key} does not apply to this field", key="unit"), msg("Remove it"))
        return ""
    unit = unit_of(field.unit, kind) if field.unit else ""
    for row in layout.header if field.column else ():
        text = plain(cell_at(row, layout.index_of(field)))
        written = match[1] if (match := _LAST_WORD.fullmatch(text)) else text
        if _is_symbol(written, column):
            if unit not in ("", unit_of(written, kind)):
                raise other_unit(written, unit, msg("header {text}", text=quoted(text)))
            unit = unit_of(written, kind)
    return unit


def _is_symbol(text: str, column: Column) -> bool:
    """A lone T or G is a load, and not a tonne or a gram."""
    return bool(column.kind and text and is_unit(text, column.kind)) and not re.fullmatch("[A-Zt]", text)


def _on_sheets(layout: Layout, sheets: Sequence[Sheet], found: Sequence[Located]) -> Iterator[Finding]:
    if layout.name:
        yield finding("layout-used", name=quoted(layout.name))
    read = {each.sheet.name for each in found}
    others = [s for s in candidates(layout, sheets) if s.name not in read] if layout.every_sheet else []
    if numeric := [s.name for s in others if any(looks_numeric(c) for _, cells in s.records for c in cells)]:
        yield finding("layout-sheets-not-read", sheets=", ".join(map(quoted, numeric[:40])))


class _SheetMapper:
    """Takes the values of each row from its own cells, the headings above it and the top of the sheet."""

    def __init__(
        self,
        layout: Layout,
        found: Located,
        known: Mapping[str, Column],
        units: Mapping[LayoutField, str],
        matched: Sequence[str],
    ) -> None:
        self.layout, self.found, self.sheet, self.known, self.units = layout, found, found.sheet, known, units
        self.columns = {field: layout.index_of(field) for field in layout.fields if field.column}
        self.cells = dict(self.sheet.records)
        headings = {}
        for field, index in self.columns.items():
            name = f"{field.meaning} {index}" if field.meaning in headings else field.meaning
            headings[name] = HeaderColumn(known[field.meaning], index, column_letter(index), units[field])
        required = [name for name, heading in headings.items() if heading.column.name in matched]
        if "load" in matched and not any(field.load for field in layout.fields):
            # With one reading a row, a reading that equals the mean of those above it is no summary.
            side = next((headings[n] for n in ("load", "position", "pieces") if n in headings), None)
            headings["load"] = side or HeaderColumn(known["load"], 10_000, "")
            required = [*dict.fromkeys((*required, "load"))]
        self.header = Header(max(layout.header, key=len), tuple(required), headings, ())
        self.measured = {headings[name].index for name in required if headings[name].column.kind}
        last = self.sheet.records[-1][0]
        self.merged = {
            (row + 1, left): cell_at(self.cells.get(top + 1, ()), left)
            for (top, left), (bottom, _) in self.sheet.formats.merges.items()
            if left in self.columns.values() and top >= found.header_row + len(layout.header) - 1
            for row in range(top + 1, min(bottom + 1, last))
        }
        self.above = MappedRow(0, {}, {})
        for field in layout.fields:
            if field.cell:
                self._take_cell(field)
            elif field.value or field.sheet_name:
                self.above.values[field.meaning] = field.value or self.sheet.name

    def _take_cell(self, field: LayoutField) -> None:
        number, index = cell_address(field.cell)
        cells, where = self.cells.get(number, ()), place(number, column_letter(index))
        left = next((plain(cell) for cell in reversed(cells[:index]) if cell != ""), "")
        if field.label and left.rstrip(" :").casefold() != plain(field.label).rstrip(" :").casefold():
            problem = msg(
                "its label is {found} instead of {expected}", found=quoted(left), expected=quoted(field.label)
            )
            mend = msg("Put the rows back, or make a layout for this file")
            raise InputError(problem, mend, place=where, code="layout-rows-moved")
        if (cell := cell_at(cells, index)) == "":
            mend = msg("Enter {meaning} there, or correct the layout", meaning=quoted(field.meaning))
            raise InputError(msg("the cell is empty"), mend, place=where, code="cell-empty")
        if (number - 1, index) in self.sheet.formats.percent and isinstance(cell, float):
            cell = f"{shown(cell * 100)} %"
        self.above.values[field.meaning] = self._with_unit(field, cell, (number, cells), index)
        self.above.origins[field.meaning] = (number, column_letter(index))

    def _with_unit(self, field: LayoutField, cell: Cell, record: Record, index: int) -> Cell:
        """A unit in the next cell must agree with the layout's, and serves where that has none."""
        column, unit = self.known[field.meaning], self.units[field]
        if not column.kind or not looks_numeric(cell):
            return cell
        beside = "" if field.column and index + 1 in self.columns.values() else cell_at(record[1], index + 1)
        if isinstance(beside, str) and _is_symbol(beside, column):
            if unit not in ("", own := unit_of(beside, column.kind)):
                raise other_unit(beside, unit, place(record[0], column_letter(index + 1)))
            unit = own
        elif not field.load:
            return cell
        if isinstance(cell, str):
            return f"{cell} {unit}".strip() if cell[-1].isdigit() else cell
        # A workbook's number is never in doubt, as a text such as 1.013 may be.
        return f"{shown(cell)}{'' if 'e' in shown(cell) else 'e0'} {unit}" if unit else cell

    def blocks(self, names: Collection[str], findings: list[Finding], noted: _Noted) -> list[ReportBlock]:
        """The sheet's blocks of readings. How it was read is added to `findings` and `noted`."""
        sheet, reader = self.sheet, BlockReader(self.layout, self.found, self.header)
        blocks = reader.read(names)
        for block in blocks:
            block.records = appearance.with_percentages(sheet.formats, self.header, block.records)
        records = [record for block in blocks for record in block.records]
        for code, numbers in reader.noted.items():
            if numbers:
                noted.setdefault(code, {}).setdefault(listed_rows(numbers), []).append(sheet.name)
        grid = Grid((0, ()), iter(()), sheet.name, formats=sheet.formats)
        findings += appearance.findings(grid, self.header, records)
        return blocks

    def _refuse_wider(self, record: Record) -> None:
        """In a text file, a separator too many moves every cell after it."""
        number, cells = record
        width = max(len(self.header.cells), *(index + 1 for index in self.columns.values()))
        if self.sheet.separator and (filled := filled_width(cells)) > width:
            last = plain(cells[filled - 1])
            mapped = (self.known[f.meaning] for f, index in self.columns.items() if index == filled - 2)
            if not any(_is_symbol(last, column) for column in mapped):
                problem = msg(
                    "the row has more cells than the header, and {cell} is in no column", cell=quoted(last)
                )
                mend = msg('Delete the extra cell, or add "" to the header of the layout for its column')
                raise InputError(problem, mend, place=place(number), code="row-too-long")

    def rows(self, block: ReportBlock) -> list[MappedRow]:
        """One for each reading of a block."""
        base = MappedRow(0, dict(self.above.values), dict(self.above.origins))
        for meaning, (text, number) in block.stated.items():
            base.values[meaning], base.origins[meaning] = text, (number, "")
        rows: list[MappedRow] = []
        filled: dict[LayoutField, Cell] = {}
        for record in block.records:
            self._refuse_wider(record)
            row, readings = MappedRow(record[0], dict(base.values), dict(base.origins)), []
            for field, index in self.columns.items():
                cell = cell_at(record[1], index)
                if cell == "" and index not in self.measured:
                    cell = filled.get(field, "") if field.fill else self.merged.get((record[0], index), "")
                filled[field] = cell
                cell = self._with_unit(field, cell, record, index)
                if field.load:
                    readings.append((field.load, cell, (row.number, column_letter(index))))
                elif cell != "" or field.meaning not in row.values:
                    row.values[field.meaning] = cell
                    row.origins[field.meaning] = (row.number, column_letter(index))
            for n, (load, cell, origin) in enumerate(readings):
                # The row's time is that of one reading at most.
                values = {
                    key: value for key, value in row.values.items() if not (n and key in ("time", "date"))
                }
                origins = row.origins | {"reading": origin, "position": origin}
                rows.append(MappedRow(row.number, values | {"reading": cell, "position": load}, origins))
            rows += [] if readings else [row]
        return rows
