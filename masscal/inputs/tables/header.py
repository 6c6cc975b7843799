"""Finding the header row, and what it says of each column."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from masscal.core.errors import InputError, located, quoted
from masscal.core.findings import Finding, finding
from masscal.core.translation import joined, msg
from masscal.inputs.tables.cells import Cell, Record, RowOfSheet, cell_at, filled_width, looks_numeric, shown
from masscal.inputs.tables.columns import Column, Vocabulary, is_unit, unit_of
from masscal.inputs.tables.limits import MAX_COLUMNS, past_limit


@dataclass(frozen=True)
class HeaderColumn:
    """A known column in one file: its position, its header as written, and its unit."""

    column: Column
    index: int
    written: str
    unit: str = ""


@dataclass(frozen=True)
class Header:
    """A header row. `layout` is the set of required columns that it has; `ignored` are unknown headers."""

    cells: Sequence[Cell]
    layout: tuple[str, ...]
    headings: dict[str, HeaderColumn]
    ignored: tuple[str, ...]

    @property
    def quantities(self) -> list[HeaderColumn]:
        """The columns whose cells are numbers with a unit."""
        return [heading for heading in self.headings.values() if heading.column.kind]


def place(number: int, written: str | None = None, sheet: str = "") -> str:
    """The position of a row or cell for an error, such as 'row 3, column "mass"'."""
    where = msg("row {row}", row=number)
    if written is not None:
        where = msg("row {row}, column {column}", row=number, column=quoted(written))
    return joined(", ", (msg("sheet {sheet}", sheet=quoted(sheet)), where)) if sheet else where


def listed_rows(numbers: Iterable[int]) -> str:
    """Row numbers as ranges, such as "3, 7–9", with their sheets if the table spans several."""
    by_sheet: dict[str, list[int]] = {}
    for number in numbers:
        by_sheet.setdefault(number.sheet if isinstance(number, RowOfSheet) else "", []).append(number)
    parts = [_ranges(own) + (f" ({quoted(sheet)})" if sheet else "") for sheet, own in by_sheet.items()]
    return "; ".join(parts[:12]) + ("; ..." if len(parts) > 12 else "")


def _ranges(numbers: Iterable[int]) -> str:
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and runs[-1][-1] == number - 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    return ", ".join("–".join(map(str, run)) for run in runs[:40]) + (", ..." if len(runs) > 40 else "")


def about_rows(code: str, numbers: Collection[int]) -> list[Finding]:
    """One finding for all these rows, or none if there are none."""
    return [finding(code, rows=listed_rows(numbers))] if numbers else []


def listed_names(names: Sequence[str]) -> str:
    """The first twelve, in quotes."""
    return ", ".join(map(quoted, names[:12])) + (", ..." if len(names) > 12 else "")


class HeaderSearch:
    """Tells a header from other rows, and remembers the closest row to explain a failure."""

    def __init__(self, columns: Iterable[Column], layouts: Sequence[Sequence[str]]) -> None:
        self.vocabulary = Vocabulary(columns)
        self.layouts = [tuple(layout) for layout in layouts]
        self._closest: tuple[Record, str] | None = None
        self._closeness = (0, 0)

    def names(self, cells: Sequence[Cell]) -> set[str]:
        """The names of the known columns among these cells."""
        return {match[0].name for match in self.vocabulary.match_row(cells) if match}

    def layout(self, names: Collection[str]) -> tuple[str, ...] | None:
        """The first layout whose columns are all among `names`, or None."""
        return next((layout for layout in self.layouts if all(name in names for name in layout)), None)

    def score(self, record: Record, sheet: str = "") -> int:
        """How many known columns a row names if it is a header, and else zero."""
        cells = [cell for cell in record[1] if cell != ""][: MAX_COLUMNS + 1]
        # A lone "#" heads a column of row numbers.
        if not cells or (isinstance(cells[0], str) and cells[0].startswith("#") and cells[0] != "#"):
            return 0
        names = self.names(cells)
        if self.layout(names) is not None:
            return len(names)
        closeness = (len(names), min(2, sum(not looks_numeric(cell) for cell in cells)))
        if self._closest is None or closeness > self._closeness:
            self._closest, self._closeness = ((record[0], cells), sheet), closeness
        return 0

    def failure(self) -> InputError:
        """The error for a file with no header, which says what the closest row lacks."""
        wanted, *others = map(listed_names, self.layouts)
        for other in others:
            wanted = msg("{first}; or {second}", first=wanted, second=other)
        if self._closest is None:
            return InputError(
                msg("the file contains no table"),
                msg("Write a header row with the columns {columns}", columns=wanted),
                code="no-table",
            )
        (number, cells), sheet = self._closest
        names = self.names(cells)
        layout = min(self.layouts, key=lambda each: (-len(names.intersection(each)), len(each)))
        lacking = [name for name in layout if name not in names]
        found = [shown(cell) for cell in cells]
        mend = msg(
            "Name the columns {columns}, with commas, semicolons or tabs between them in a text file",
            columns=wanted,
        )
        for written in found:
            if not self.vocabulary.match(written) and (name := self.vocabulary.near_miss(written, [*names])):
                mend = msg(
                    "Write {name} for {written} if that is what you mean",
                    name=quoted(name),
                    written=quoted(written),
                )
                break
        return InputError(
            msg(
                "no row is a complete header: the closest has {found} and lacks {lacking}",
                found=listed_names(found),
                lacking=listed_names(lacking),
            ),
            mend,
            place=place(number, sheet=sheet),
            code="header-incomplete",
        )

    def read(self, record: Record) -> Header:
        """Parse a header row. A duplicate or apparently misspelt column is refused."""
        number, cells = record
        if filled_width(cells) > MAX_COLUMNS:
            raise past_limit(MAX_COLUMNS, msg("columns"))
        headings: dict[str, HeaderColumn] = {}
        ignored = []
        matches = self.vocabulary.match_row(cells)
        for index, cell in enumerate(cells):
            written = " ".join(shown(cell).split())
            if match := matches[index]:
                column, unit = match
                with located(place=place(number, written)):
                    if first := headings.get(column.name):
                        problem = msg(
                            "{column} is given twice, first as {written}",
                            column=quoted(column.name),
                            written=quoted(first.written),
                        )
                        raise InputError(
                            problem, msg("Delete or rename one of the two columns"), code="duplicate-column"
                        )
                    unit = unit_of(unit, column.kind) if unit and column.kind else ""
                headings[column.name] = HeaderColumn(column, index, written, unit)
            elif written:
                ignored.append(written)
        for written in ignored:
            if name := self.vocabulary.near_miss(written, [*headings]):
                raise InputError(
                    msg("this column is not known"),
                    msg(
                        "Write {name} if that is what you mean, or else choose a clearly different name",
                        name=quoted(name),
                    ),
                    place=place(number, written),
                    code="column-misspelt",
                )
        return Header(cells, self.layout(headings) or (), headings, tuple(ignored))


def is_units_row(header: Header, cells: Sequence[Cell]) -> bool:
    """Whether the row has a unit, and no number, under the columns of quantities."""
    under = [(cell_at(cells, heading.index), heading.column.kind) for heading in header.quantities]
    if any(looks_numeric(cell) for cell, _ in under):
        return False
    return any(kind and isinstance(cell, str) and is_unit(cell, kind) for cell, kind in under)


def with_units(header: Header, record: Record) -> Header:
    """The header, completed by the row of units under it."""
    number, cells = record
    headings = dict(header.headings)
    for name, heading in header.headings.items():
        text = shown(cell_at(cells, heading.index))
        if text.strip("-[]()") and heading.column.kind:
            with located(place=place(number, heading.written)):
                unit = unit_of(text, heading.column.kind)
                if heading.unit not in ("", unit):
                    problem = msg(
                        "the unit is {unit} here but {header_unit} above", unit=unit, header_unit=heading.unit
                    )
                    raise InputError(
                        problem,
                        msg("Use one unit for the column, or write the unit in each cell"),
                        code="unit-contradicts-header",
                    )
            headings[name] = replace(heading, unit=unit)
    return replace(header, headings=headings)
