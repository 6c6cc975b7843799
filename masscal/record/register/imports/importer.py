"""Import a table into the record, all or nothing."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import Language, msg, translate
from masscal.core.units import DENSITY, Quantity
from masscal.inputs import values
from masscal.inputs.keys import keys_of
from masscal.inputs.tables import Table, read_table
from masscal.inputs.tables.header import HeaderSearch
from masscal.inputs.tables.limits import MAX_FILE_BYTES
from masscal.inputs.text import read_bytes
from masscal.record.register import (
    densities,
    display,
    entering,
    entry_kinds,
    entry_warnings,
    register,
    standard_sets,
)
from masscal.record.register.entering import EntryChange
from masscal.record.register.entry_kinds import EntryKind
from masscal.record.register.imports import above_table, columns
from masscal.record.register.imports.cells import VALUES, Cells
from masscal.record.register.imports.entries import ENTRIES, RowEntries, set_calibrations
from masscal.record.register.imports.every_row import EACH, SuppliedColumns
from masscal.record.register.imports.members import Members, is_set_of_standards
from masscal.record.register.register import Entry, Outcome
from masscal.record.store import AuditContext, Record, Writer
from masscal.record.store.revisions import Body

MOST_ERRORS = 20


@dataclass(frozen=True)
class ImportedEntry:
    """An entry, the first row that names it, and what the table says of it."""

    row: int
    change: EntryChange
    body: Body


@dataclass(frozen=True)
class ImportReport:
    """What an import did or would do. `ignored` are unread columns, and `notes` are its assumptions."""

    dry_run: bool
    lines: tuple[ImportedEntry, ...]
    ignored: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[entry_warnings.EntryWarning, ...]

    def count(self, outcome: Outcome) -> int:
        """How many entries had this outcome."""
        return sum(line.change.outcome == outcome for line in self.lines)


class BadRows(InputError):
    """A table that was not imported. `errors` has one error for each bad row, up to MOST_ERRORS."""

    def __init__(self, file: str, errors: list[InputError], more: bool, ignored: tuple[str, ...]) -> None:
        if more:
            problem = msg("more than {count} rows are wrong, so nothing was imported", count=len(errors))
        elif len(errors) > 1:
            problem = msg("{count} rows are wrong, so nothing was imported", count=len(errors))
        else:
            problem = msg("1 row is wrong, so nothing was imported")
        super().__init__(problem, msg("Correct the table and import it again"), file=file, code="bad-rows")
        self.errors = errors
        self.ignored = ignored

    def text(self, language: Language = "en") -> str:
        """The summary, then a line for each bad row and one for the columns that were not read."""
        lines = [InputError(each.problem, each.mend, place=each.place).text(language) for each in self.errors]
        if self.ignored:
            names = ", ".join(map(quoted, self.ignored))
            lines.append(translate(msg("Columns not read: {names}", names=names), language) + ".")
        return "\n  ".join((super().text(language), *lines))


def import_table(
    record: Record,
    act: AuditContext,
    what: str,
    path: str | os.PathLike[str],
    *,
    content: bytes | None = None,
    sheet: str | None = None,
    day_first: bool | None = None,
    dry_run: bool = False,
    revise: bool = False,
    set_id: str = "",
    each: Iterable[tuple[str, str]] = (),
) -> ImportReport:
    """`what` is "standards", "weights" or "calibrations". With `content`, the path only names the table.

    `set_id` is the set of every row, which then needs no id. `each` are more columns, each with its value.
    """
    if what not in ENTRIES:
        raise InputError(
            msg("{what} cannot be imported", what=quoted(what)),
            suggest(what, ENTRIES),
            code="unknown-import",
        )
    if revise:
        act.reason(msg("an import that revises the record"))
    data = read_bytes(path, MAX_FILE_BYTES) if content is None else content
    entries, read_as, layouts = ENTRIES[what], what, columns.LAYOUTS[what]
    above = above_table.values_above(what, os.fspath(path), data, sheet)
    each = [*each]
    given = HeaderSearch(columns.COLUMNS[what], []).names([name for name, _ in each])
    taken = [above.pop("set")] if "set" in above and not (set_id or "set" in given) else []
    if set_id := set_id or "".join(value.text for value in taken):
        with located(file=EACH, place="set"):
            each = [("set", values.name(set_id)), *each]
        if what == "calibrations":
            with record.read() as reader:
                if is_set_of_standards(reader, set_id):
                    entries, read_as, layouts = set_calibrations, "standards", [("nominal",), ("id",)]
    taken += [value for name, value in above.items() if name != "set" and name not in given]
    each += [(value.header, value.text) for value in taken if value.column != "set"]
    supplied = SuppliedColumns(each, columns.COLUMNS[read_as], day_first)
    needed = supplied.layouts(layouts)
    try:
        table = read_table(
            path, columns.COLUMNS[read_as], [*needed], day_first=day_first, sheet=sheet, content=data
        )
    except InputError as error:
        if what == "standards" and error.code == "header-incomplete" and not set_id:
            error.mend = msg(
                "{mend}. The rows of a set need no id, if you name the set (--set)", mend=error.mend
            )
        raise
    table = supplied.added_to(replace(table, layout=needed[table.layout]))
    _require_usable(what, table)
    with record.write(act, f"import {what}", entering.file_name(table.file), dry_run=dry_run) as writer:
        run = _Importer(writer, table, supplied, revise)
        ignored = (*table.ignored, *_unused(what, read_as, table))
        run.notes |= dict.fromkeys(value.note for value in taken)
        with above_table.placing(taken, table.file):
            run.take_rows(entries, ignored)
        found = (*entry_warnings.of_write(writer), *run.review_sets())
        # One note serves all the rows that it is about.
        notes = {one.finding.identity: one.finding.clause for one in found if one.finding.severity == "note"}
        warnings = tuple(one for one in found if one.finding.severity != "note")
        report = ImportReport(
            dry_run, tuple(run.lines.values()), ignored, (*run.notes, *notes.values()), warnings
        )
        if not dry_run and (report.count("added") or report.count("revised")):
            entering.keep_file(writer, table.file, data)
    return report


def _require_usable(what: str, table: Table) -> None:
    if not table.rows:
        raise InputError(
            msg("the table has a header but no rows"),
            msg("Check the file and its sheet"),
            file=table.file,
            code="no-rows",
        )
    if what == "calibrations" and "standard" in table.layout and {"set", "weight"} & {*table.columns}:
        mend = msg('For clients\' weights use both "set" and "weight"; for standards use neither')
        raise InputError(
            msg("these could be calibrations of standards or of weights"),
            mend,
            file=table.file,
            code="ambiguous-calibrations",
        )


def _unused(what: str, read_as: str, table: Table) -> list[str]:
    """Known columns that mean nothing in this table."""
    unused = {"due", "standard"} if "set" in table.layout and read_as != "standards" else set()
    if what != read_as:
        unused = {*columns.columns_of(entry_kinds.STANDARD.form, "id", "set", "nominal", "marking")}
    if what != "calibrations" and not {*VALUES} & {*table.columns}:
        unused |= {column.name for column in columns.CALIBRATION}
    return [name for name in table.columns if name in unused]


class _Importer:
    def __init__(self, writer: Writer, table: Table, supplied: SuppliedColumns, revise: bool) -> None:
        self.supplied, self.members = supplied, Members(writer, table)
        self.writer, self.table, self.revise = writer, table, revise
        self.lines: dict[tuple[str, str], ImportedEntry] = {}
        self.notes: dict[str, None] = {}

    def take_rows(self, entries: RowEntries, ignored: tuple[str, ...]) -> None:
        if not {*VALUES} & {*self.table.columns}:
            self.notes[msg("the table has no error or conventional mass, so no calibration is read")] = None
        errors: list[InputError] = []
        for row in self.table.rows:
            cells, known = Cells(self.table, row, self.notes), len(self.lines)
            try:
                self.supplied.refuse_conflict(row)
                for kind, body in entries(self.members, cells):
                    line = self._take(cells, kind, register.merged({}, body))
                # Two weights of 200 g with one id would silently become one.
                if len(self.lines) == known:
                    problem = msg(
                        "row {row} has the {kind} {key} too",
                        row=line.row,
                        kind=line.change.kind,
                        key=quoted(line.change.key),
                    )
                    raise row.error(
                        None,
                        problem,
                        msg("Delete one row, or use a different id in each"),
                        code="duplicate-row",
                    )
            except InputError as error:
                errors.append(error if error.file else _placed(error, cells))
                if errors[-1].file == EACH and errors[-1].code != "differs-from-record":
                    raise errors[-1] from None  # it would be the same in every row
                if len(errors) > MOST_ERRORS:
                    break
        if errors:
            raise BadRows(self.table.file, errors[:MOST_ERRORS], len(errors) > MOST_ERRORS, ignored)

    def review_sets(self) -> Iterator[entry_warnings.EntryWarning]:
        """Warn of each standard of a set that has moved, and note those that the certificate leaves out."""
        kind, calibrated, sets = entry_kinds.CALIBRATION, set(), {}
        for line in (line for line in self.lines.values() if line.change.kind == kind.name):
            new = register.get(self.writer, kind, line.change.key).form
            if name := register.get(self.writer, entry_kinds.STANDARD, new.standard).form.set:
                calibrated.add(new.standard)
                sets[name] = self.members.of(name)
                old = standard_sets.calibration_before(self.writer, new)
                moved = standard_sets.change(old.form, new) if old else None
                if moved and moved[1] and line.change.outcome != "unchanged":
                    yield entry_warnings.EntryWarning(kind.name, line.change.key, moved[1])
        absent = [f.id for forms in sets.values() for f in forms if not (f.retired or f.id in calibrated)]
        if absent and "set" in self.table.columns:
            names = ", ".join(map(quoted, absent))
            self.notes[msg("these standards of the set get no new value: {names}", names=names)] = None

    def _with_density(self, kind: EntryKind[Any], body: Body) -> Body:
        """A bare density agrees with the same one in the record, whose uncertainty stays."""
        if body.get("density", {}).keys() != {"value"}:
            return body
        bare = {name: value for name, value in body.items() if name != "density"}
        before = register.find(self.writer, kind, kind.key(register.checked(kind, bare)))
        if not before:
            return densities.completed(body)
        stored, value = before.form.density, values.quantity(body["density"]["value"], DENSITY).base
        if stored and stored.value == float(value) and not densities.is_assumed(before.body["density"]):
            return bare
        return body | {"density": densities.completed(before.body | body)["density"]}

    def _take(self, cells: Cells, kind: EntryKind[Any], body: Body) -> ImportedEntry:
        body = self._with_density(kind, body)
        form = register.checked(kind, body)
        key = kind.key(form)
        before, earlier = register.find(self.writer, kind, key), self.lines.get((kind.name, key))
        outcome: Outcome = "unchanged"
        if before is None:
            _, outcome = register.put(self.writer, kind, body)
        elif differing := [name for name in body if not agree(kind, name, before.form, form)]:
            self._allow(cells, before, earlier, body, differing)
            # Columns that the table lacks and cells that it leaves empty remove nothing.
            whole = before.body | {name: body[name] for name in differing}
            _, outcome = register.put(self.writer, kind, whole, revise=True)
        if before and before.retired:
            cells.note(still_retired(kind, key))
        if earlier:
            outcome = outcome if earlier.change.outcome == "unchanged" else earlier.change.outcome
            line = ImportedEntry(earlier.row, EntryChange(kind.name, key, outcome), body | earlier.body)
        else:
            line = ImportedEntry(cells.row.number, EntryChange(kind.name, key, outcome), body)
        self.lines[kind.name, key] = line
        return line

    def _allow(
        self,
        cells: Cells,
        before: Entry[Any],
        earlier: ImportedEntry | None,
        body: Body,
        differing: list[str],
    ) -> None:
        entering.refuse_internal(before)
        twice = [name for name in differing if earlier and name in earlier.body]
        name = (twice or differing)[0]
        old, new = display.value_of(before, name), display.text(body[name])
        about = msg(
            "{old} for the {kind} {key}, not {new}",
            old=quoted(old) if old else msg("nothing"),
            kind=before.kind.name,
            key=quoted(before.key),
            new=quoted(new),
        )
        column = cells.sources.get(name, name)
        if twice:
            problem = msg("an earlier row gives {values}", values=about)
            mend = msg("Make the rows agree, or use a different id in each")
            raise cells.row.error(column, problem, mend, code="rows-disagree")
        if self.revise:
            return
        if earlier and earlier.change.outcome == "added":
            problem = msg("row {row} gives {values}", row=earlier.row, values=about)
            raise cells.row.error(column, problem, msg("State it in that row too"), code="rows-disagree")
        problem = msg("the record has {values}", values=about)
        mend = msg("Correct the table, or let it revise the record (--revise --why)")
        raise cells.row.error(column, problem, mend, code="differs-from-record")


def still_retired(kind: EntryKind[Any], key: str) -> str:
    """The note for an imported entry that the record has retired."""
    return msg("the {kind} {key} is retired, and stays so", kind=kind.name, key=quoted(key))


def agree(kind: EntryKind[Any], key: str, one: object, other: object) -> bool:
    """Whether two entries have the same value for a key, in whatever unit it is written."""
    name = keys_of(kind.form)[key].attribute
    old, new = getattr(one, name), getattr(other, name)
    if isinstance(old, Quantity) and isinstance(new, Quantity):
        return old.base == new.base
    return bool(old == new)


def _placed(error: InputError, cells: Cells) -> InputError:
    """An error of the register names a key. Here it gets the row, and the column that gave that key."""
    named = (cells.sources.get(part, part) for part in error.keys)
    column = next((name for name in named if name in cells.table.columns), None)
    return cells.row.error(column, error.problem, error.mend, code=error.code)
