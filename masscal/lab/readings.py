"""The raw readings of a job: rows from the bench, and tables kept as the files that they came in."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from masscal.files import journal
from masscal.files.balance.readings import with_table
from masscal.files.design import WeighedTable, pieces_named, weighed_form
from masscal.files.readings import Readings, read_readings
from masscal.files.readings.columns import AIR
from masscal.files.schema import JobFile, StandardTable
from masscal.findings import finding
from masscal.lab import jobs, kinds, register, revisions
from masscal.lab.jobs import StoredJob
from masscal.lab.revisions import Body
from masscal.lab.store import Reader, Writer, seal, tables
from masscal.stated import NIL
from masscal.weights.job import Cycle
from schemes.cycles import SERIES

Row = Mapping[str, str]

# Each field of the readings file, and its column.
_COLUMNS = {
    field: re.sub(r"\W+", "_", field.replace("%", "percent")).strip("_").lower()
    for field in journal.FIELDS
    if field != "job"
}
_RECENT: dict[object, Readings] = {}


@dataclass(frozen=True)
class Raw:
    """A job's rows of the tables `readings` and `uploads`."""

    job: str
    bench: Sequence[Any]
    uploads: Sequence[Any]

    @property
    def first_event(self) -> int | None:
        return min((rows[0].event for rows in (self.bench, self.uploads) if rows), default=None)

    @property
    def last_event(self) -> int:
        return max((rows[-1].event for rows in (self.bench, self.uploads) if rows), default=0)

    def rows(self) -> list[dict[str, str]]:
        return [
            {"job": self.job, **{field: getattr(row, column) for field, column in _COLUMNS.items()}}
            for row in self.bench
        ]

    def rows_for(self, form: JobFile) -> list[dict[str, str]]:
        """Without withdrawn weights. In a series, a reading of the standard serves the others too."""
        wanted, series = {weight.id for weight in weighed_form(form).weights}, form.procedure.scheme == SERIES
        rows = self.rows()
        if not any(row["weight"] in wanted for row in rows):
            return []
        return [row for row in rows if row["weight"] in wanted or (series and row["load"].startswith("A"))]

    def operators(self, weight: str) -> set[str]:
        return {row.operator for row in self.bench if row.weight == weight and row.load}


def raw(reader: Reader, job: str, up_to: int | None = None) -> Raw:
    """As they stood after the audit entry `up_to`."""

    def rows(table: sa.Table) -> list[Any]:
        found = reader.rows(sa.select(table).where(table.c.job == job).order_by(table.c.id))
        return [row for row in found if up_to is None or row.event <= up_to]

    return Raw(job, rows(tables.readings), rows(tables.uploads))


def weighed(reader: Reader, form: JobFile) -> JobFile:
    """The form whose weights are what has readings. A design needs its standards' nominal values for that."""
    own = {standard.id for standard in form.standards}
    names = [name for name in pieces_named(form) if name not in own] if form.is_design else []
    if not names or isinstance(form.weights[0], WeighedTable):
        return weighed_form(form)
    kept = (register.get(reader, kinds.STANDARD, name).form for name in names)
    stubs = (
        StandardTable.model_construct(id=s.id, nominal=s.nominal, check=s.role == "check", error=NIL)
        for s in kept
    )
    return weighed_form(form.model_copy(update={"standards": (*form.standards, *stubs)}))


def append(writer: Writer, job: StoredJob, rows: Iterable[Row], operator: str) -> None:
    """The rows are stored as the readings file would hold them."""
    job.require_open()
    cleaned = journal.rows_of(journal.content_of(rows))
    stored = ({column: row[field] for field, column in _COLUMNS.items()} for row in cleaned)
    if writer.add_all(tables.readings, ({**row, "job": job.id, "operator": operator} for row in stored)):
        jobs.advance(writer, job, "weighing")


def missing_rows(stored: Raw, content: bytes) -> list[dict[str, str]] | None:
    """The rows of a readings file that the record lacks. None if the two disagree about a cycle."""

    def cells(row: Row) -> tuple[str, ...]:
        return tuple(row[field] for field in _COLUMNS)

    def cycle(row: Row) -> tuple[str, ...]:
        return row["weight"], row["adjustment"], row["cycle"]

    def reading(row: Row) -> tuple[str, ...]:
        return row["time"], row["reading [mg]"]

    held, new = Counter(map(cells, stored.rows())), []
    for row in journal.rows_of(content):
        if held[cells(row)]:
            held[cells(row)] -= 1
        else:
            new.append(row)
    only_here = [row for row in stored.rows() if held[cells(row)]]
    # A reading that the file has under another weight, stage or cycle is no new one.
    taken = {*map(cycle, only_here), *(reading(row) for row in only_here if row["load"])}
    return None if any(row["load"] and taken & {cycle(row), reading(row)} for row in new) else new


def take_file(writer: Writer, job: StoredJob, name: str, content: bytes, sheet: str = "") -> None:
    """Store a table of readings, unless the record has them. It replaces earlier ones of its weights."""
    remarks: Sequence[object] = ()
    if job.is_balance:
        with_table(job.document, name, content, sheet or None)
    else:
        form = _with_withdrawn(writer, job.id, weighed(writer, job.form))
        remarks = read_readings(name, form, sheet or None, content).findings
    stored = raw(writer, job.id)
    ours = journal.is_journal(content) and not stored.uploads and not remarks
    if ours and (new := missing_rows(stored, content)) is not None:
        if new:
            append(writer, job, new, job.form.job.operator)
        return
    digest = writer.add_file(name, content)
    if (
        stored.uploads
        and (latest := stored.uploads[-1]).event == stored.last_event
        and (latest.file, latest.sheet) == (digest, sheet)
    ):
        return
    job.require_open()
    writer.add(tables.uploads, job=job.id, name=name, sheet=sheet, file=digest)
    jobs.advance(writer, job, "weighing")


def of_balance(reader: Reader, stored: Raw, document: Body) -> Body:
    """A balance's job with its readings: those of the table or the bench, whichever was written last."""
    if stored.uploads and (upload := stored.uploads[-1]).event == stored.last_event:
        return with_table(document, upload.name, reader.file(upload.file), upload.sheet or None)
    if not stored.bench:
        return document
    return with_table(document, f"the readings of job {stored.job}", journal.content_of(stored.rows()))


def cycles(reader: Reader, stored: Raw, form: JobFile) -> Readings:
    """Of each weight, the source that was written last counts, and a finding says what it replaced."""
    form = weighed(reader, form)
    sources: list[tuple[dict[tuple[str, int], int], str, Readings]] = []
    wanted = [(weight.id, stage) for weight in form.weights for stage in (0, 1)]
    for upload in stored.uploads:
        whole = _with_withdrawn(reader, stored.job, form, upload.event)
        found = _read(upload.name, whole, upload.sheet, reader.file(upload.file))
        sources.append((dict.fromkeys(wanted, upload.event), upload.name, found))
    if rows := [_uncorrected(row) for row in stored.rows_for(form)]:
        name = f"the readings of job {stored.job}"
        found = _read(name, form, "", journal.content_of(rows))
        # By stage, or weighing after an adjustment would undo a table that corrected the state as found.
        loaded = [row for row in stored.bench if row.load]
        written = {(row.weight, stage): row.event for row in loaded for stage in (0, 1)}
        written |= {(row.weight, int(row.adjustment == "before")): row.event for row in loaded}
        sources.append((written, "the bench", found))

    stages: list[dict[str, tuple[Cycle, ...]]] = [{}, {}]
    findings, counted = [], {}
    for weight in form.weights:
        for index, stage in enumerate(stages):
            given = [
                (events.get((weight.id, index), 0), name, own, found)
                for events, name, found in sources
                if (own := (found.cycles, found.before_adjustment)[index].get(weight.id))
            ]
            if given:
                _, name, stage[weight.id], counted[name] = max(given, key=lambda each: each[0])
                if any(_digits(other) != _digits(stage[weight.id]) for _, _, other, _ in given):
                    findings.append(finding("readings-replaced", weight=weight.id, source=name))
    findings += [each for found in counted.values() for each in found.findings]
    scheme = next((found.scheme for found in counted.values()), None)
    return Readings(stages[0], stages[1], scheme, tuple(findings))


def _read(name: str, form: JobFile, sheet: str, content: bytes) -> Readings:
    """One step of the flow reads the same table several times."""
    table, corrections = form.job, [getattr(getattr(form.air, each), "correction", 0.0) for each in AIR]
    read_by = (
        table.id,
        table.day,
        table.date_order,
        form.procedure.scheme,
        *corrections,
        *(w.id for w in form.weights),
    )
    key = (name, sheet, seal.sha256(content), read_by, repr((form.series, form.comparisons)))
    if (found := _RECENT.get(key)) is None:
        if len(_RECENT) >= 16:
            _RECENT.clear()
        _RECENT[key] = found = read_readings(name, form, sheet or None, content)
    return found


def _with_withdrawn(reader: Reader, job: str, form: JobFile, up_to: int | None = None) -> JobFile:
    """A table stays in the record for good, and may name weights that have left the job since."""

    def loosely(name: str) -> str:
        return "".join(name.split()).casefold()

    if form.is_design:
        return form
    present = {loosely(weight.id) for weight in form.weights}
    gone = {
        weight.id: weight
        for revision in revisions.every(reader, "job", job)
        if up_to is None or revision.event <= up_to
        for weight in jobs.form_of(revision.body).weights
        if loosely(weight.id) not in present
    }
    return form.model_copy(update={"weights": [*form.weights, *gone.values()]}) if gone else form


def _digits(weighed: Sequence[Cycle]) -> list[object]:
    return [cycle.difference for cycle in weighed if cycle.used]


def _uncorrected(row: dict[str, str]) -> dict[str, str]:
    """A sensor's certificate may be corrected after the weighing, so only raw values of the air count."""
    return row | {name[4:]: cell for name, cell in row.items() if name.startswith("raw ") and cell}
