"""Which standard of a set a row of its certificate is. The order of the rows never decides."""

from contextlib import suppress
from decimal import Decimal
from functools import cached_property

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs.tables import Row, Table
from masscal.record.register import entry_kinds, register, standard_sets
from masscal.record.register.forms import StandardForm
from masscal.record.register.imports import markings
from masscal.record.register.imports.cells import Cells
from masscal.record.register.register import Entry
from masscal.record.register.standard_sets import folded
from masscal.record.store import Reader, revisions


def marked(cells: Cells) -> tuple[Quantity, str]:
    """A row's nominal value and its marking."""
    nominal = cells.quantity("nominal")
    return nominal, markings.marking(cells.row, nominal)


class Members:
    """The record's standards as they were before the import, and the rows that have claimed them."""

    def __init__(self, reader: Reader, table: Table) -> None:
        self.reader, self.table = reader, table
        self._claimed: dict[str, Row] = {}

    @cached_property
    def _sets(self) -> dict[str, list[StandardForm]]:
        found: dict[str, list[StandardForm]] = {}
        for each in revisions.listed(self.reader, entry_kinds.STANDARD.name):
            if (form := Entry(entry_kinds.STANDARD, each).form).set:
                found.setdefault(folded(form.set), []).append(form)
        return found

    @cached_property
    def _listed(self) -> set[tuple[str, Decimal, str]]:
        """The set, nominal value and marking of every row that can be read."""
        found = set()
        for row in self.table.rows:
            with suppress(InputError):
                nominal, marking = marked(Cells(self.table, row, {}))
                found.add((folded(row.text("set")), nominal.base, folded(marking)))
        return found

    def of(self, name: str) -> list[StandardForm]:
        """The standards of a set, retired ones too."""
        return self._sets.get(folded(name), [])

    def set_of(self, cells: Cells) -> str:
        """The row's set as the record spells it, or "" if it has none."""
        name = " ".join(cells.row.text("set").split())
        return next((form.set for form in self.of(name)), name)

    def name(self, cells: Cells, *, may_add: bool = True) -> tuple[str, bool]:
        """The id of a row that has none, and whether the record has that standard."""
        row, name, (nominal, marking) = cells.row, self.set_of(cells), marked(cells)
        alike = [form for form in self.of(name) if form.nominal.base == nominal.base]
        found = [form for form in alike if folded(marking) in _marks(form)]
        found = [form for form in found if not form.retired] or found
        absent = [
            form
            for form in alike
            if not (form.retired or form in found)
            and not any((folded(name), nominal.base, mark) in self._listed for mark in _marks(form))
        ]
        key = found[0].id if found else standard_sets.member_id(name, nominal, marking)
        if (first := self._claimed.setdefault(key, row)) is not row:
            problem = msg("row {row} has the same nominal value and marking", row=first.number)
            mend = msg("Tell the two weights apart by a marking, such as *")
            raise row.error("marking", problem, mend, code="unmarked-twins")
        # A table with no markings at all does not say which of two twins its one row is.
        blind = "marking" not in self.table.columns and not any(mark for *_, mark in self._listed)
        if len(found) > 1 or (absent and (blind or not found)):
            names = ", ".join(quoted(form.id) for form in (*found, *absent))
            problem = msg("the marking does not show whether this weight is {names}", names=names)
            mend = msg("Write the marking that the record has, or the id of the standard")
            raise row.error("marking", problem, mend, code="marking-unmatched")
        if not found:
            if not may_add:
                problem = msg("the set {name} has no such weight", name=quoted(name))
                mend = msg("Check its nominal value, or import the table as standards to add it")
                raise row.error("nominal", problem, mend, code="not-in-set")
            if self.of(name):
                cells.note(msg("{standard} is new in its set", standard=quoted(key)))
        return key, bool(found)


def _marks(form: StandardForm) -> tuple[str, str]:
    """Twins that were entered under ids of their own may have no marking, so an id serves as one."""
    return folded(form.marking), folded(form.id)


def is_set_of_standards(reader: Reader, name: str) -> bool:
    """Whether calibrations of this set are of standards: they are, unless only a client has such a set."""
    own = any(folded(e.form.set) == folded(name) for e in register.in_use(reader, entry_kinds.STANDARD))
    if not (own or register.find(reader, entry_kinds.SET, name)):
        raise InputError(
            msg("the record has no set {name}", name=quoted(name)),
            msg("Check its name, or import its first certificate as standards"),
            code="unknown-set",
        )
    return own
