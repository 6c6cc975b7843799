"""Columns that the user supplies for every row of a table, such as the date of a certificate."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs.tables import Column, Row, Table
from masscal.inputs.tables.cells import Cell, trimmed
from masscal.inputs.tables.columns import Vocabulary
from masscal.inputs.tables.header import HeaderSearch
from masscal.inputs.tables.notation import NominalAndError
from masscal.inputs.tables.rows import TableContext
from masscal.record.store.revisions import searchable

EACH = "--each"  # the `file` of an error in a supplied value; its `place` is the column


def pairs(texts: Iterable[str]) -> list[tuple[str, str]]:
    """Split each COLUMN=VALUE at its last sign, since a header such as "U (k=2)" has one too."""
    found = []
    for text in filter(str.strip, texts):
        name, sign, value = text.rpartition("=")
        if not (sign and name.strip() and value.strip()):
            problem = msg("{text} does not give a column and its value", text=quoted(text))
            raise InputError(problem, msg("Write it like date=2026-06-15"), file=EACH, code="invalid-each")
        found.append((name.strip(), value.strip()))
    return found


def refuse_for_dcc(given: object) -> None:
    """A DCC says all of this itself, so a set or a column that is `given` would go unread."""
    if given:
        problem = msg("a set, or a value for every row, cannot be given for a DCC")
        raise InputError(problem, msg("Leave it out"), code="each-with-dcc")


class SuppliedColumns:
    """They are read as a table of one row, so headers, units and dates follow the rules of any table."""

    def __init__(
        self, given: Iterable[tuple[str, str]], columns: Sequence[Column], day_first: bool | None
    ) -> None:
        vocabulary, cells = Vocabulary(columns), {}
        self.kinds = {column.name: column.kind for column in columns}
        for written, value in dict.fromkeys(given):
            if not (match := vocabulary.match(written)):
                problem = msg("this table has no column {name}", name=quoted(written))
                raise InputError(problem, suggest(written, self.kinds), file=EACH, code="unknown-column")
            if (name := match[0].name) in cells:
                problem = msg("it is given twice")
                raise InputError(problem, msg("Remove one"), file=EACH, place=name, code="duplicate-column")
            cells[name] = written, trimmed(value)
        self.written = {name: written for name, (written, _) in cells.items()}
        if cells:
            values = [value for _, value in cells.values()]
            with located(file=EACH):
                header = HeaderSearch(columns, [()]).read((1, [*self.written.values()]))
            self.row = _SuppliedRow(TableContext(EACH, "", "", header, [(1, values)], day_first), 1, values)

    def layouts(self, layouts: Sequence[tuple[str, ...]]) -> dict[tuple[str, ...], tuple[str, ...]]:
        """The columns that the file itself still needs, with the layout that they then make."""
        found: dict[tuple[str, ...], tuple[str, ...]] = {}
        for layout in layouts:
            found.setdefault(tuple(name for name in layout if name not in self.written) or layout, layout)
        return found

    def added_to(self, table: Table) -> Table:
        """The table with these columns in every row."""
        if not self.written:
            return table
        return replace(
            table,
            columns=tuple(dict.fromkeys((*table.columns, *self.written))),
            rows=tuple(_CompletedRow(row, self.row, self.written) for row in table.rows),
            written={**self.written, **table.written},
        )

    def refuse_conflict(self, row: Row) -> None:
        """Refuse a row whose own cell says something else."""
        if not isinstance(row, _CompletedRow):
            return
        for name in self.written:
            if (cell := row.own.text(name)) and self._value(row.own, name) != self._value(self.row, name):
                problem = msg(
                    "the cell has {cell}, but {value} is given for every row",
                    cell=quoted(cell),
                    value=quoted(self.row.text(name)),
                )
                raise row.own.error(name, problem, msg("Correct one of them"), code="each-contradicts-cell")

    def _value(self, row: Row, name: str) -> object:
        if self.kinds[name] and (quantity := row.quantity(name)):
            return quantity.base
        if name in ("date", "due") and (moment := row.time(name)):
            return moment.date()
        return row.number_in(name) if name == "k" else searchable(row.text(name))


class _SuppliedRow(Row):
    def _place(self, name: str | None) -> str:
        return name or ""


class _CompletedRow(Row):
    """A row of the file, which takes the supplied columns from another row."""

    def __init__(self, own: Row, supplied: Row, names: Mapping[str, str]) -> None:
        self.own, self._supplied, self._names = own, supplied, names

    def __getattr__(self, name: str) -> Any:
        return getattr(self.own, name)

    def _of(self, name: str | None) -> Row:
        return self._supplied if name in self._names else self.own

    def raw(self, name: str) -> Cell:
        return self._of(name).raw(name)

    def text(self, name: str) -> str:
        return self._of(name).text(name)

    def quantity(self, name: str) -> Quantity | None:
        return self._of(name).quantity(name)

    def certified(self, name: str, nominal: Quantity | None = None) -> NominalAndError | None:
        return self._of(name).certified(name, nominal)

    def number_in(self, name: str) -> Decimal | None:
        return self._of(name).number_in(name)

    def time(self, name: str) -> datetime | None:
        return self._of(name).time(name)

    def error(self, name: str | None, problem: str, mend: str, *, code: str) -> InputError:
        return self._of(name).error(name, problem, mend, code=code)

    def at(self, name: str | None = None) -> AbstractContextManager[None]:
        return self._of(name).at(name)
