"""A data row, whose cells are read by column name."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property, lru_cache

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.core.units import MASS, Quantity, QuantityKind, parse_number, parse_unit, split_quantity
from masscal.inputs.tables import notation
from masscal.inputs.tables.cells import BadCell, Cell, Record, cell_at, filled_width, shown
from masscal.inputs.tables.header import Header, place
from masscal.inputs.tables.marks import is_doubtful, proven_marks, require_decimal
from masscal.inputs.tables.times import DateOrder, date_order, parse_time


@dataclass(eq=False)
class TableContext:
    """What the rows of a table share. What needs a pass over all of them is worked out once, on demand."""

    file: str
    sheet: str
    separator: str
    header: Header
    records: Sequence[Record]
    day_first: bool | None
    _marks: dict[str, dict[str, str]] = field(default_factory=dict)
    _orders: dict[str, DateOrder] = field(default_factory=dict)
    _groups: dict[str, dict[Cell, list[Record]]] = field(default_factory=dict)

    def _column(self, name: str) -> list[tuple[int, Cell]]:
        index = self.header.headings[name].index
        return [(number, cell_at(cells, index)) for number, cells in self.records]

    @cached_property
    def _quantity_marks(self) -> dict[str, str]:
        names = (heading.column.name for heading in self.header.quantities)
        cells = (cell for name in names for cell in self._column(name))
        return proven_marks((n, notation.measured_part(c)) for n, c in cells if isinstance(c, str))

    def groups(self, name: str) -> dict[Cell, list[Record]]:
        """The rows by their cell in this column."""
        if name not in self._groups:
            groups = self._groups[name] = {}
            for record, (_, cell) in zip(self.records, self._column(name), strict=True):
                groups.setdefault(cell, []).append(record)
        return self._groups[name]

    def marks(self, name: str) -> dict[str, str]:
        """The decimal marks that the table's numbers prove for this column, each with an example."""
        # Other columns without a kind may hold names or dates, whose points prove nothing.
        if self.header.headings[name].column.kind:
            return self._quantity_marks
        if name not in self._marks:
            self._marks[name] = self._quantity_marks | proven_marks(self._column(name))
        return self._marks[name]

    def order(self, name: str) -> DateOrder:
        """The order of day and month that the dates of this column show."""
        if name not in self._orders:
            self._orders[name] = date_order({cell for _, cell in self._column(name)}, self.day_first)
        return self._orders[name]


@lru_cache(maxsize=256)
def _cell_unit(text: str, kind: QuantityKind) -> str:
    if text == "Mg":
        problem = msg("{text} could be milligrams or megagrams", text=quoted(text))
        raise InputError(problem, msg('Write "mg" or "t"'), code="ambiguous-unit")
    return parse_unit(text, kind)


class Row:
    """One row. `number` is the one that the user's editor or spreadsheet shows."""

    __slots__ = ("_cells", "_source", "number")

    def __init__(self, source: TableContext, number: int, cells: Sequence[Cell]) -> None:
        self.number = number
        self._source = source
        self._cells = cells

    def __repr__(self) -> str:
        return f"Row({self.number}, {self._cells!r})"

    @property
    def cells(self) -> tuple[Cell, ...]:
        """The whole row, with the columns that are not known."""
        return tuple(self._cells[: filled_width(self._cells)])

    def raw(self, name: str) -> Cell:
        """The cell unconverted, even if it contains an error."""
        heading = self._source.header.headings.get(name)
        return cell_at(self._cells, heading.index) if heading else ""

    def header(self, name: str) -> str:
        """The header of a column as it is written; "" if the table has no such column."""
        heading = self._source.header.headings.get(name)
        return heading.written if heading else ""

    def alike(self, name: str) -> list["Row"]:
        """The rows with the same cell in this column, including this one."""
        if name not in self._source.header.headings:
            return [self]
        return [Row(self._source, *record) for record in self._source.groups(name)[self.raw(name)]]

    def text(self, name: str) -> str:
        """The trimmed cell; "" if it is empty or the table has no such column."""
        return shown(self._cell(name))

    def quantity(self, name: str) -> Quantity | None:
        """The cell in its own unit if it has one, and else in that of the header."""
        cell = self._cell(name)
        if cell == "":
            return None
        heading = self._source.header.headings[name]
        kind = heading.column.kind
        if kind is None:
            raise TypeError(f"column {name!r} has no kind")
        if heading.column.notation and (certified := self.certified(name)):
            return certified.mass if heading.column.notation == "mass" else certified.error
        if isinstance(cell, str) and not cell[-1].isdigit() and name == "nominal":
            cell = notation.split_marking(cell)[0]
        try:
            number, unit = self._number(name, cell)
            if not unit and not heading.unit:
                raise InputError(
                    msg("{cell} has no unit", cell=quoted(shown(cell))),
                    msg(
                        'Add the unit to each cell or to the header, for example "{column} [{unit}]"',
                        column=name,
                        unit=kind.base,
                    ),
                    code="unit-missing",
                )
            return Quantity(number, _cell_unit(unit, kind) if unit else heading.unit, kind)
        except InputError:
            with self.at(name):  # entered only on failure, because it costs more than reading the cell
                raise

    def certified(self, name: str, nominal: Quantity | None = None) -> notation.NominalAndError | None:
        """The parts of a cell such as "500 g - 0.03 mg"; None for any other cell.

        The first part must be the row's own nominal value, and the `nominal` that the caller knows.
        """
        cell = self._cell(name)
        if not isinstance(cell, str) or not (parts := notation.split_certified(cell)):
            return None
        own = self.quantity("nominal")
        with self.at(name):
            (size, unit), (number, error_unit) = (self._number(name, part) for part in parts)
            stated = Quantity(size, _cell_unit(unit, MASS))
            # Under a header in g, the 0.03 of "500 g - 0.03" is more likely to be in mg.
            if not error_unit and self._source.header.headings[name].unit in ("", stated.unit):
                problem = msg("the second part of {cell} has no unit", cell=quoted(cell))
                raise InputError(problem, msg('Write it like "500 g - 0.03 mg"'), code="unit-missing")
            error = Quantity(number, _cell_unit(error_unit or self._source.header.headings[name].unit, MASS))
            if abs(error.base) * 2 >= stated.base:
                problem = msg(
                    "{cell} is a range or a sum, not a nominal value and its error", cell=quoted(cell)
                )
                raise InputError(problem, msg("Write one measured value in digits"), code="not-a-number")
            for known in (own, nominal):
                if known and known.base != stated.base:
                    raise InputError(
                        msg(
                            "{cell} is not a value of a weight of {nominal}", cell=quoted(cell), nominal=known
                        ),
                        msg("Correct this cell or the nominal value"),
                        code="nominal-differs",
                    )
        return notation.NominalAndError(stated, error)

    def number_in(self, name: str) -> Decimal | None:
        """The number in a column that has no unit."""
        cell = self._cell(name)
        if cell == "":
            return None
        try:
            number, unit = self._number(name, cell)
        except InputError:
            with self.at(name):
                raise
        if unit:
            raise self.error(
                name,
                msg("{cell} is not a plain number", cell=quoted(cell)),
                msg("Write the number alone"),
                code="unit-not-expected",
            )
        return number

    def time(self, name: str) -> datetime | None:
        """The date and time. It has a time zone only if the cell gives one."""
        cell = self._cell(name)
        if cell == "":
            return None
        try:
            return parse_time(cell, self._source.order(name))
        except InputError:
            with self.at(name):
                raise

    def error(self, name: str | None, problem: str, mend: str, *, code: str) -> InputError:
        """An error at a cell, or with None at the whole row."""
        return InputError(problem, mend, file=self._source.file, place=self._place(name), code=code)

    def at(self, name: str | None = None) -> AbstractContextManager[None]:
        """Give any InputError raised in the block the position of this cell, or with None of the row."""
        return located(file=self._source.file, place=self._place(name))

    def _place(self, name: str | None) -> str:
        heading = self._source.header.headings.get(name or "")
        return place(self.number, heading.written if heading else name, self._source.sheet)

    def _cell(self, name: str) -> Cell:
        cell = self.raw(name)
        if isinstance(cell, BadCell):
            raise self.error(name, *cell.value, code="cell-not-readable")
        return cell

    def _number(self, name: str, cell: Cell) -> tuple[Decimal, str]:
        """The number in a cell, and the text after it."""
        if isinstance(cell, date | time | timedelta):
            problem = msg("the cell contains a date or a time ({cell}), not a number", cell=cell)
            raise InputError(
                problem,
                msg("Format the cell as a number, and type the value again"),
                code="date-instead-of-number",
            )
        text = shown(cell)
        number, rest = split_quantity(text)
        if not number:
            is_size = self._source.header.headings[name].column.is_size
            number, rest = split_quantity(
                notation.without_either_sign(text) if is_size else notation.plain(text)
            )
        if not number or "\n" in text or (rest and not (rest[0].isalpha() or rest[0] in "%°˚℃℉")):
            raise notation.not_a_number(text)
        if "±" in rest or "+" in rest:
            raise notation.not_a_number(text)
        if isinstance(cell, str) and is_doubtful(number):
            require_decimal(number, self._source.marks(name), self._source.separator)
        return parse_number(number), rest


def errors_of(rows: Sequence[Row], name: str, nominal: Quantity | None = None) -> dict[Row, Quantity]:
    """The values of one weight. If any is like "500 g - 0.03 mg", all become errors from that nominal."""
    stated = None
    for row in rows:
        if certified := row.certified(name, stated or nominal):
            stated = certified.nominal
    found = {row: value for row in rows if (value := row.quantity(name))}
    return {row: less_nominal(value, stated) for row, value in found.items()} if stated else found


def less_nominal(value: Quantity, nominal: Quantity) -> Quantity:
    """The error, from a value that is either the whole mass or already the error."""
    return Quantity(value.base - nominal.base, "mg") if value.base * 2 > nominal.base else value
