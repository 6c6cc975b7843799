"""Compare every row with the audit trail, in one pass.

Ids and audit entries rise together, so each table is read once, in step with the manifests.
"""

import json
import re
import sqlite3
from bisect import bisect_right
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.record.integrity.damage import Fault, Problem, TimeReversal, Verification, shown
from masscal.record.integrity.scanning import (
    Row,
    TableLayout,
    expected_layouts,
    rows_of,
    snapshot,
    stored_layouts,
)
from masscal.record.store import clock, seal, tables

Listener = Callable[[Problem], None]
Claim = tuple[int, str, str]  # a row's id, digest and label, as a manifest has them

_KEPT_PROBLEMS = 1000


def verify(lab: str, kept: str | None = None, listener: Listener | None = None) -> Verification:
    """Verify a record. `kept` is an earlier digest that the trail must have; `listener` gets problems."""
    with snapshot(lab) as (connection, number):
        return examine(connection, number, kept, listener)


def examine(
    connection: sa.Connection, number: int, kept: str | None = None, listener: Listener | None = None
) -> Verification:
    """As `verify`, within an open transaction on a record of format `number`."""
    wanted = None if kept is None else _kept_digest(kept)
    run = _Run(connection, number, listener)
    run.check_file()
    shapes = run.readable_shapes()
    with ExitStack() as stack:
        walks = {
            name: _Walk(run, shape, stack.enter_context(closing(run.scan(shape))))
            for name, shape in shapes.items()
            if shape.sealed
        }
        if "audit" in shapes:
            for entry, sound in run.chain(shapes["audit"], wanted):
                _follow(run, entry, sound, walks)
                run.check_time(entry)
            for walk in walks.values():
                walk.pass_unclaimed(None)
    if "steps" in shapes and "open_jobs" in shapes:
        _check_open_jobs(run, shapes["open_jobs"])
    return run.found


def _kept_digest(text: str) -> str:
    if not re.fullmatch(r"([0-9]{1,12}:)?[0-9a-f]{64}", wanted := "".join(text.split()).lower()):
        mend = msg("Enter it as `masscal lab verify` printed it: a number, a colon and 64 characters")
        raise InputError(msg("{text} is not a digest", text=quoted(text)), mend, code="not-a-digest")
    return wanted


class _Run:
    def __init__(self, connection: sa.Connection, number: int, listener: Listener | None) -> None:
        self.connection = connection
        self.found = Verification(number, f"0:{seal.ORIGIN}")
        self.last_entry = 0
        self.unreadable: set[str] = set()
        self._listener = listener
        self._lost: list[tuple[int, int]] = []  # spans of entries that are missing or unusable, in order
        self._previous: tuple[datetime, str] | None = None  # the time of the entry before

    def report(
        self, fault: Fault, table: str, row: object = None, label: str = "", detail: str = "", by: Row = ()
    ) -> None:
        write = (by[0], shown(by[4]), shown(by[5]), shown(by[1])) if by else (None, "", "", "")
        problem = Problem(fault, table, row if isinstance(row, int) else None, shown(label), detail, *write)
        self.found.problem_count += 1
        if len(self.found.problems) < _KEPT_PROBLEMS:
            self.found.problems.append(problem)
        if self._listener:
            self._listener(problem)

    def check_time(self, entry: Row) -> None:
        if not (now := clock.moment(entry[1])):
            return
        reversals, previous = self.found.time_reversals, self._previous
        if previous and clock.runs_backwards(previous[0], now) and len(reversals) < _KEPT_PROBLEMS:
            at, action, subject = (shown(entry[column]) for column in (1, 4, 5))
            reversals.append(TimeReversal(entry[0], at, action, subject, shown(previous[1])))
        self._previous = now, entry[1]

    def lose(self, first: int, last: int) -> None:
        self._lost.append((first, last))

    def is_lost(self, entry: int) -> bool:
        index = bisect_right(self._lost, entry, key=lambda span: span[0])
        return index > 0 and entry <= self._lost[index - 1][1]

    def scan(self, shape: TableLayout) -> Generator[Row, None, None]:
        try:
            yield from rows_of(self.connection, shape)
        except sqlite3.DatabaseError as error:
            self.unreadable.add(shape.name)
            self.report("unreadable", shape.name, detail=shown(error))

    def check_file(self) -> None:
        """The program reads through indexes, which no digest covers."""
        link = self.connection.connection.driver_connection
        if isinstance(link, sqlite3.Connection):
            try:
                faults = [fault for (fault,) in link.execute("PRAGMA integrity_check(5)") if fault != "ok"]
            except sqlite3.DatabaseError as error:
                faults = [str(error)]
            for fault in faults:
                self.report("unreadable", "database", detail=shown(" ".join(str(fault).split())))

    def readable_shapes(self) -> dict[str, TableLayout]:
        stored, readable = stored_layouts(self.connection), {}
        for name, shape in expected_layouts(self.found.format).items():
            if name not in stored:
                self.report("removed", name, detail=msg("the whole table is missing"))
                continue
            due = set(zip(shape.columns, shape.types, strict=True))
            there = set(zip(stored[name].columns, stored[name].types, strict=True))
            if changed := sorted({column for column, _ in due ^ there}):
                detail = msg(
                    "columns were added, dropped or retyped ({columns})", columns=shown(", ".join(changed))
                )
                self.report("altered", name, detail=detail)
            if due <= there:
                readable[name] = shape
        return readable

    def chain(self, shape: TableLayout, wanted: str | None) -> Iterator[tuple[Row, bool]]:
        """Each entry, and whether its digest is valid."""
        before = [seal.ORIGIN]
        seen = wanted in (None, self.found.digest, seal.ORIGIN)
        for entry in self.scan(shape):
            number, digest = entry[0], entry[7]
            if type(number) is not int or number <= self.last_entry:
                self.report("inserted", "audit", number, by=entry if type(number) is int else ())
                continue
            if number > (due := self.last_entry + 1):
                span = msg("entries {first} to {last} are missing", first=due, last=number - 1)
                self.report("removed", "audit", due, detail=span if number > due + 1 else "")
                self.lose(due, number - 1)
                before = []  # with the link gone, this entry can be neither proved nor blamed
            computed = [seal.entry_digest(each, entry[:7]) for each in before]
            sound = digest in computed and not shape.mistyped(entry)
            if before and not sound:
                detail = msg("it does not match its digest, or the entry before it was rewritten")
                self.report("altered", "audit", number, detail=detail, by=entry)
            # If only the digest was changed, the next entry still follows from the computed one.
            before = [digest] if sound else [digest, *computed[:1]]
            self.last_entry = number
            self.found.entries += 1
            self.found.digest = f"{number}:{digest if sound else shown(digest)}"
            seen = seen or wanted in (self.found.digest, digest)
            yield entry, sound
        if not seen:
            detail = msg(
                "the digest {digest} is not in it: it was cut short or rewritten, or is another record's",
                digest=wanted,
            )
            self.report("disagrees", "audit", detail=detail)


class _Walk:
    """One sealed table, read in step with the trail."""

    def __init__(self, run: _Run, shape: TableLayout, rows: Iterator[Row]) -> None:
        self._run = run
        self._shape = shape
        self._rows = rows
        self._row = next(rows, None)
        self.claimed = 0  # the last id that a manifest named

    def check(self, claim: Claim, entry: Row) -> None:
        number, digest, label = claim
        self.claimed = number
        self.pass_unclaimed(number, entry[0])
        row, name = self._row, self._shape.name
        if row is None or row[0] != number or self._is_successor(row, digest, entry[0]):
            if name not in self._run.unreadable:
                self._run.report("removed", name, number, label, by=entry)
            return
        # A digest cannot tell bytes from the text of their SHA-256, so types are checked as well.
        if wrong := self._shape.mistyped(row):
            detail = msg("{columns} has a value of the wrong type", columns=", ".join(wrong))
            self._run.report("altered", name, number, label, detail, entry)
        elif seal.row_digest(row) != digest:
            cells = zip(self._shape.columns, row, strict=True)
            bad = [column for column, v in cells if isinstance(v, str) and re.search("[\udc80-\udcff]", v)]
            detail = msg("{columns} is not valid UTF-8", columns=", ".join(bad)) if bad else ""
            self._run.report("altered", name, number, label, detail, entry)
        self._advance()

    def pass_unclaimed(self, below: int | None, entry: int = 0) -> None:
        """Report the rows before an id, or all that are left, as no manifest has named them."""
        while (row := self._row) and (below is None or type(row[0]) is not int or row[0] < below):
            event = row[1]
            if type(event) is int and (self._run.is_lost(event) or event > (entry or self._run.last_entry)):
                if "audit" not in self._run.unreadable:
                    detail = msg(
                        "the audit trail has no valid entry {entry} for it: the entry was lost, or the row "
                        "was inserted",
                        entry=event,
                    )
                    self._run.report("unsealed", self._shape.name, row[0], self._label(row), detail)
            else:
                detail = msg("no audit entry names it")
                self._run.report("inserted", self._shape.name, row[0], self._label(row), detail)
            self._advance()

    def _advance(self) -> None:
        self._run.found.rows += 1
        self._row = next(self._rows, None)

    @staticmethod
    def _is_successor(row: Row, digest: str, entry: int) -> bool:
        """When a table's last row is removed, the next write takes its id."""
        return type(row[1]) is int and row[1] > entry and seal.row_digest((row[0], entry, *row[2:])) != digest

    def _label(self, row: Row) -> str:
        table = tables.SEALED.get(self._shape.name)
        cells = dict(zip(self._shape.columns, row, strict=True))
        names = () if table is None else dict.fromkeys(("job", *table.info["label"]))
        return " ".join(str(cells[name]) for name in names if name in cells)


def _follow(run: _Run, entry: Row, sound: bool, walks: dict[str, _Walk]) -> None:
    manifest = _manifest(entry[6], expected_layouts(run.found.format))
    if manifest is None and sound:
        run.report("altered", "audit", entry[0], detail=msg("its manifest cannot be read"), by=entry)
    # One wrong id in a damaged manifest would put the blame on every row after it.
    if manifest is None or not (sound or _continues(manifest, walks, run.is_lost(entry[0] - 1))):
        run.lose(entry[0], entry[0])
        return
    for name, claims in manifest.items():
        if walk := walks.get(name):
            for claim in claims:
                walk.check(claim, entry)


def _manifest(text: Any, shapes: dict[str, TableLayout]) -> dict[str, list[Claim]] | None:
    try:
        found: dict[str, list[Claim]] = json.loads(text)
        well_formed = all(
            shapes[name].sealed and all(list(map(type, claim)) == [int, str, str] for claim in claims)
            for name, claims in found.items()
        )
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return None
    return found if well_formed else None


def _continues(manifest: dict[str, list[Claim]], walks: dict[str, _Walk], after_gap: bool) -> bool:
    for name in manifest.keys() & walks.keys():
        ids, due = [claim[0] for claim in manifest[name]], walks[name].claimed + 1
        start = max([due, *ids[:1]]) if after_gap else due
        if ids != list(range(start, start + len(ids))):
            return False
    return True


def _check_open_jobs(run: _Run, shape: TableLayout) -> None:
    if "steps" in run.unreadable:
        return
    due = set()
    for _, job, state in run.scan(TableLayout("steps", ("id", "job", "state"), (int, str, str))):
        if state in tables.CLOSED:
            due.discard(job)
        else:
            due.add(job)
    for (job,) in run.scan(shape):
        if job not in due:
            run.report(
                "disagrees",
                "open_jobs",
                None,
                job,
                msg("it is listed as open, but its history does not show an open job"),
            )
        due.discard(job)
    for job in sorted(due, key=str):
        run.report(
            "disagrees",
            "open_jobs",
            None,
            job,
            msg("its history shows an open job, but it is not listed as open"),
        )
