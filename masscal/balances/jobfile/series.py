"""The series of loadings in a file that `weigh` wrote for a balance.

A row's load reads "zero 3 of 10", so the file itself shows whether a series is complete.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from masscal.balances.jobfile.named_tests import NamedTest, NameIndex
from masscal.core import units
from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs.journal import unguarded
from masscal.inputs.tables import Column, Row, Table, read_table
from masscal.inputs.tables.words import reason_in
from masscal.weights.jobfile.readings.columns import OF_WEIGH

ZERO, LOAD, BALLAST = "zero", "load", "ballast"
_LABEL = re.compile(rf"({ZERO}|{LOAD}|{BALLAST}) (\d{{1,6}}) of (\d{{1,6}})")
_BALLAST_PIECE = re.compile(rf"{BALLAST} \d+")
_LAYOUT = ("weight", "cycle", "load", "reading", "source")
_COLUMNS = (
    *map(Column, ("weight", "cycle", "load", "time", "excluded", "adjustment")),
    Column("reading", (), units.MASS),
    *(column for column in OF_WEIGH if not column.kind),
)


@dataclass
class RecordedTest:
    """The readings of one test. `rows` has the row of each."""

    rows: list[Row] = field(default_factory=list)
    readings: list[str] = field(default_factory=list)
    zeros: list[str] = field(default_factory=list)
    centres: list[str] = field(default_factory=list)
    ballast: str = ""


def label(role: str, loading: int, loadings: int) -> str:
    """The text in the load column, such as "zero 3 of 10"."""
    return f"{role} {loading} of {loadings}"


def read_journal(name: str, content: bytes, sheet: str | None, day_first: bool | None = None) -> Table:
    """Read a file that `weigh` wrote. `name` only names it in messages."""
    return read_table(name, _COLUMNS, [_LAYOUT], sheet=sheet, content=content, day_first=day_first)


def refuse_other_job(table: Table, job: str) -> None:
    """Raise InputError at the first row that names a job other than this one."""
    for row in table.rows if job else ():
        if (other := unguarded(row.text("job"))) not in ("", " ".join(job.split())):
            problem = msg(
                "the file contains the readings of job {other}, not of {job}",
                other=quoted(other),
                job=quoted(job),
            )
            raise row.error(
                "job",
                problem,
                msg("Name this job's own file with --readings"),
                code="readings-of-another-job",
            )


def complete_series(table: Table, tests: Mapping[str, NamedTest]) -> dict[str, RecordedTest]:
    """Of each test, the last series that was finished, is not excluded, and fits the job if any does."""
    names = NameIndex(tests)
    cycles: dict[str, list[Row]] = {}
    for row in table.rows:
        cycles.setdefault(row.text("cycle"), []).append(row)
    found: dict[str, RecordedTest] = {}
    for rows in cycles.values():
        if any(_excludes(row) for row in rows):
            continue
        labels = [_label_of(row) for row in rows]
        if [each[1:] for each in labels] != [(n + 1, len(rows)) for n in range(len(rows))]:
            continue
        for name, taken in _by_test(rows, [role for role, _, _ in labels], names).items():
            if (
                name not in found
                or mismatch_error(tests[name], found[name])
                or not mismatch_error(tests[name], taken)
            ):
                found[name] = taken
    return found


def _excludes(row: Row) -> bool:
    """A row without a reading was added to exclude its series, whatever the operator typed."""
    return bool(reason_in(row.text("excluded")) if row.text("reading") else row.text("excluded"))


def mismatch_error(test: NamedTest, taken: RecordedTest) -> InputError | None:
    """The error to raise if the readings no longer match the test; else None.

    A job may have been edited since, and a test that has no id is known by its position alone.
    """
    row, name = taken.rows[0], quoted(test.name)
    placed = [p for p in unguarded(row.text("pieces")).split(" + ") if p]
    wanted = [part for piece in (*test.preload, *test.pieces) for part in piece.split(" + ")]
    placed = [piece for piece in placed if piece in wanted or not _BALLAST_PIECE.fullmatch(piece)]
    if sorted(placed) != sorted(wanted):
        was, now = (quoted(" + ".join(each)) if each else msg("no load") for each in (placed, wanted))
        problem = msg("{test} was weighed with {was}, but the job now has {now}", test=name, was=was, now=now)
    elif test.as_found != (row.text("adjustment") == "before"):
        problem = (
            msg("{test} was weighed as left, but the job now says as found", test=name)
            if test.as_found
            else msg("{test} was weighed as found, but the job now says as left", test=name)
        )
    elif test.count not in (None, len(taken.readings)):
        problem = msg(
            "{test} has {count} readings, but the job now asks for {expected}",
            test=name,
            count=len(taken.readings),
            expected=test.count,
        )
    elif bool(test.entry.get("substituted")) != bool(taken.ballast):
        problem = (
            msg("{test} was weighed with substitution, but the job now has none", test=name)
            if taken.ballast
            else msg("{test} was weighed without substitution, but the job now asks for it", test=name)
        )
    else:
        return None
    mend = msg("Put the job back as it was, or weigh the test again with `masscal weigh`")
    return row.error(None, problem, mend, code="job-changed-since-weighing")


def _label_of(row: Row) -> tuple[str, int, int]:
    if not (match := _LABEL.fullmatch(row.text("load"))):
        problem = msg("{text} is not a loading of a balance test", text=quoted(row.text("load")))
        raise row.error(
            "load", problem, msg("Check that it is the file of this job"), code="not-a-balance-loading"
        )
    return match[1], int(match[2]), int(match[3])


def _by_test(rows: Sequence[Row], roles: Sequence[str], names: NameIndex) -> dict[str, RecordedTest]:
    """A zero serves every load up to the next zero."""
    found: dict[str, RecordedTest] = {}
    zero = ""
    for row, role in zip(rows, roles, strict=True):
        name, reading = names.of(row, "weight").name, _reading(row)
        if role == ZERO:
            zero = reading
        elif role == BALLAST and name in found:
            found[name].ballast = reading
        else:
            taken = found.setdefault(name, RecordedTest())
            taken.rows.append(row)
            taken.readings.append(reading)
            taken.zeros += [zero] if zero else []
    return found


def _reading(row: Row) -> str:
    """In the unit of the display."""
    if (reading := row.quantity("reading")) is None:
        raise row.error(
            "reading",
            msg("the cell is empty"),
            msg("Restore the file as `weigh` wrote it"),
            code="cell-empty",
        )
    with row.at("digits"):
        shown = (
            units.parse_quantity(f"{row.text('digits')} {row.text('unit')}") if row.text("unit") else reading
        )
    if shown.base != reading.base:
        problem = msg("{reading} is not what the balance showed, {shown}", reading=reading, shown=shown)
        raise row.error(
            "reading", problem, msg("Restore the file as `weigh` wrote it"), code="reading-altered"
        )
    return str(shown)
