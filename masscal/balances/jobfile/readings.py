"""The readings of a balance's tests, from a technician's table or the file of `weigh`, into the job."""

from collections.abc import Collection, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

from masscal.balances.jobfile import series
from masscal.balances.jobfile.named_tests import POSITIONS, NamedTest, NameIndex, match_key, named_tests
from masscal.balances.jobfile.series import RecordedTest
from masscal.core import units
from masscal.core.errors import InputError, located, quoted
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.inputs.journal import is_journal, without_torn_rows
from masscal.inputs.layouts import Layout
from masscal.inputs.tables import AmbiguousDate, Column, Row, Table, read_table
from masscal.inputs.tables.header import about_rows
from masscal.weights.jobfile.readings import columns
from masscal.weights.jobfile.readings.entries import cause_of as cause_of_exclusion
from masscal.weights.jobfile.readings.entries import unclear_causes

MEANINGS = (
    Column("test", ("test id", "essai", "épreuve")),
    Column("zero", ("zero reading", "no load", "à vide", "lecture à vide", "lecture du zéro"), units.MASS),
    Column("position", ("emplacement",)),
    Column("substituted", ("ballast", "substitution", "lest"), units.MASS, notation="mass"),
    Column("job", ("dossier",)),
    *(replace(column, notation="mass") for column in columns.COLUMNS if column.name == "reading"),
    *(column for column in columns.COLUMNS if column.name in ("date", "excluded")),
)
_OTHER_WORDS = (
    ("center", "middle", "milieu"),
    ("avant gauche",),
    ("rear left", "arrière gauche"),
    ("rear right", "arrière droit", "arrière droite"),
    ("avant droit", "avant droite"),
)
_POSITIONS = {match_key(w): n for n, name in enumerate(POSITIONS, 1) for w in (name, *_OTHER_WORDS[n - 1])}


def with_table(
    document: Mapping[str, Any],
    name: str,
    content: bytes,
    sheet: str | None = None,
    layout: Layout | None = None,
) -> dict[str, Any]:
    """As `read_into`, without the findings."""
    return read_into(document, name, content, sheet, layout)[0]


def read_into(
    document: Mapping[str, Any],
    name: str,
    content: bytes,
    sheet: str | None = None,
    layout: Layout | None = None,
) -> tuple[dict[str, Any], list[Finding]]:
    """A copy of a job's TOML document with the table's readings in it, and the findings on the table.

    `name` names the table in messages. A test that the table lacks stays as it is.
    """
    filled = deepcopy(dict(document))
    tests, job = named_tests(filled), filled.get("job", {})
    if not isinstance(job, dict):
        return filled, []  # the check of the job says what is wrong
    order = str(job.get("date_order")).strip().casefold()
    day_first = {"day-first": True, "month-first": False}.get(order)
    table = _table(name, without_torn_rows(content), sheet, day_first, tests, layout)
    with located(place="[job], id"):
        series.refuse_other_job(table, values.text(job.get("id", "")))
    plain = "test" in table.layout
    found = _from_plain_table(table, tests) if plain else series.complete_series(table, tests)
    for key, taken in found.items():
        test = tests[key]
        if test.inline:
            problem = msg("{test} has readings in the job file, and in the table too", test=quoted(key))
            raise taken.rows[0].error(None, problem, msg("Keep one of the two"), code="readings-given-twice")
        if not plain and (error := series.mismatch_error(test, taken)):
            raise error
        filled[test.kind][test.index].update(_keys(test, taken))
    rows = [row for taken in found.values() for row in taken.rows]
    if any(row.text("source").casefold() == "simulator" for row in rows):
        filled["simulated"] = True
    if "date" not in job:
        try:
            days = [time.date() for row in rows if (time := row.time("date" if plain else "time"))]
        except AmbiguousDate as doubt:
            doubt.mend = msg('Set date, or date_order = "day-first" or "month-first", in [job]')
            raise
        if days:
            filled["job"] = {**job, "date": max(days)}
    findings = [*table.findings]
    if plain:
        excluded = [row.number for row in table.rows if cause_of_exclusion(row)]
        findings += [*unclear_causes(table.rows), *about_rows("rows-excluded", excluded)]
        if table.ignored:
            findings.append(finding("columns-ignored", columns=", ".join(map(quoted, table.ignored))))
    return filled, findings


def _table(
    name: str,
    content: bytes,
    sheet: str | None,
    day_first: bool | None,
    tests: Collection[str],
    layout: Layout | None,
) -> Table:
    if is_journal(content):
        return series.read_journal(name, content, None)
    if layout:
        from masscal.inputs.layouts.mapping import map_table

        own = layout.on_sheet(sheet)
        return map_table(
            name, content, own, MEANINGS, [("test", "reading")], day_first=day_first, names=tests
        )
    try:
        return read_table(
            name,
            MEANINGS,
            [("test", "reading")],
            day_first=day_first,
            sheet=sheet,
            content=content,
            names=tests,
        )
    except InputError as error:
        try:  # a file of `weigh` that a spreadsheet has saved again
            return series.read_journal(name, content, sheet, day_first)
        except InputError:
            raise error from None


def _keys(test: NamedTest, taken: RecordedTest) -> dict[str, Any]:
    keys: dict[str, Any] = {"readings": taken.readings}
    if test.kind == "errors":
        keys |= {"zero": taken.zeros, "substituted": taken.ballast}
    else:
        keys |= {"zeros": taken.zeros, "centres": taken.centres}
    return {key: value for key, value in keys.items() if value}


def _from_plain_table(table: Table, tests: Mapping[str, NamedTest]) -> dict[str, RecordedTest]:
    if not table.rows:
        mend = msg("Check that it is the right file")
        raise InputError(
            msg("the table has a header but no readings"), mend, file=table.file, code="table-has-no-readings"
        )
    names = NameIndex(tests)
    rows: dict[str, list[Row]] = {}
    for row in table.rows:
        if not cause_of_exclusion(row):
            rows.setdefault(names.of(row, "test").name, []).append(row)
    return {name: _taken(tests[name], own) for name, own in rows.items()}


def _taken(test: NamedTest, rows: list[Row]) -> RecordedTest:
    taken = RecordedTest(rows)
    if test.kind == "eccentricity" and any(row.text("position") for row in rows):
        taken.rows, centres = _by_position(test, rows)
        taken.centres = _column(centres, "reading")
    taken.readings = _column(taken.rows, "reading")
    _check_count(test, taken.rows)
    if zeroed := [row for row in rows if row.text("zero")]:
        if taken.centres:
            mend = msg("Keep either the zeros or the returns to the centre")
            raise zeroed[0].error(
                "zero",
                msg("{test} has both zeros and returns to the centre", test=quoted(test.name)),
                mend,
                code="zeros-with-centres",
            )
        taken.zeros = _column(
            taken.rows, "zero", msg("Enter a zero for every reading of this test, or for none")
        )
    for row in (row for row in rows if row.text("substituted")):
        if test.kind != "errors" or taken.ballast:
            problem = msg("{test} cannot have this reading of ballast", test=quoted(test.name))
            raise row.error(
                "substituted",
                problem,
                msg("Enter only one, in a row of a test of errors"),
                code="ballast-reading-misplaced",
            )
        if isinstance(test.entry.get("substituted"), str):
            problem = msg("{test} has a reading of ballast in the job file too", test=quoted(test.name))
            raise row.error("substituted", problem, msg("Keep one of the two"), code="readings-given-twice")
        taken.ballast = str(row.quantity("substituted"))
    return taken


def _column(rows: Sequence[Row], name: str, mend: str = "") -> list[str]:
    for row in rows:
        if not row.text(name):
            mend = mend or msg("Write the reading, or delete the row")
            raise row.error(name, msg("the cell is empty"), mend, code="cell-empty")
    return [str(row.quantity(name)) for row in rows]


def _check_count(test: NamedTest, rows: Sequence[Row]) -> None:
    least = 1 if test.kind == "errors" else 2
    if len(rows) < least or test.count not in (None, len(rows)):
        has = (
            msg("{test} has {count} readings", test=quoted(test.name), count=len(rows))
            if len(rows) > 1
            else msg("{test} has 1 reading", test=quoted(test.name))
        )
        if test.count is None:
            raise rows[-1].error(
                None, has, msg("Add its other readings, each in a row of its own"), code="too-few-readings"
            )
        mend = msg("Look for a missing or doubled row, or correct count in the job")
        raise rows[-1].error(
            None,
            msg("{problem}, but the job asks for {count}", problem=has, count=test.count),
            mend,
            code="reading-count",
        )


def _by_position(test: NamedTest, rows: Sequence[Row]) -> tuple[list[Row], list[Row]]:
    """The rows in the order of their positions, and the centre before each other one (cg-18 6.3-3)."""
    numbers = [_position(row) for row in rows]
    first: dict[int, int] = {}
    for index, number in enumerate(numbers):
        if first.setdefault(number, index) != index and number != 1:
            problem = msg("{test} has position {number} twice", test=quoted(test.name), number=number)
            raise rows[index].error(
                "position",
                problem,
                msg("Correct it, or write a reason in the column excluded"),
                code="position-twice",
            )
    if lacking := [n for n in range(1, max(numbers) + 1) if n not in first]:
        problem = msg("{test} has no reading at position {number}", test=quoted(test.name), number=lacking[0])
        raise rows[-1].error(
            "position", problem, msg("Add its row; the centre is position 1"), code="position-missing"
        )
    order = [first[number] for number in sorted(first)]
    if numbers.count(1) == 1:
        return [rows[index] for index in order], []
    for index in order[1:]:
        if not index or numbers[index - 1] != 1:
            problem = msg(
                "{test} returns to the centre, but not before this position", test=quoted(test.name)
            )
            raise rows[index].error(
                "position",
                problem,
                msg("Keep one centre, or one before each other position"),
                code="centre-return-missing",
            )
    return [rows[index] for index in order], [rows[index - 1] for index in order[1:]]


def _position(row: Row) -> int:
    written = match_key(row.text("position").replace("-", " "))
    if written in _POSITIONS:
        return _POSITIONS[written]
    if written in map(str, range(1, 100)):
        return int(written)
    mend = msg("Write its number, or one of {positions}", positions=", ".join(POSITIONS))
    raise row.error(
        "position",
        msg("{text} is not a position", text=quoted(row.text("position"))),
        mend,
        code="unknown-position",
    )
