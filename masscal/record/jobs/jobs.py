"""A job in the record: a document with the tables of a job file, and the steps that it has been through."""

import json
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import takewhile
from typing import Any, Literal

import sqlalchemy as sa

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import plausible, values
from masscal.inputs.schema import AnyJobFile
from masscal.metrology.weighing import SENSORS
from masscal.record import kinds
from masscal.record.store import Reader, Writer, revisions, seal
from masscal.record.store.revisions import Body, Revision
from masscal.record.store.tables import CLOSED, audit, corrections, entries, open_jobs, steps

State = Literal[
    "received", "planned", "weighing", "calculated", "approved", "issued", "amending", "cancelled"
]
_KIND = "job"
_STEPS = (
    sa.select(steps.c.job, steps.c.state, steps.c.details, audit.c.at, audit.c.who, audit.c.why)
    .outerjoin(audit, audit.c.id == steps.c.event)
    .where(steps.c.job.in_(sa.bindparam("jobs", expanding=True)))
    .order_by(steps.c.id)
)


@dataclass(frozen=True)
class JobStep:
    state: State
    details: Body
    at: str
    who: str
    why: str


@dataclass(frozen=True)
class StoredJob:
    id: str
    document: Body
    steps: tuple[JobStep, ...]

    @property
    def state(self) -> State:
        """The state that its latest step reached."""
        return self.steps[-1].state

    @property
    def kind(self) -> kinds.CalibrationKind:
        """The kind of calibration that recognises its document."""
        return kinds.of_document(self.document)

    @cached_property
    @plausible.lifted()
    def form(self) -> AnyJobFile:
        """The job's own tables as its kind parses them, before the register adds to them."""
        return form_of(self.document)

    @property
    def certificates(self) -> list[str]:
        """The oldest first. Each replaces the one before."""
        return [*dict.fromkeys(step.details["number"] for step in self.steps if step.state == "issued")]

    @property
    def sent_back(self) -> JobStep | None:
        """The step by which an approver returned it, until it is sent for approval again or closed."""
        since = takewhile(lambda step: step.state == "weighing", reversed(self.steps))
        return next((step for step in since if "sent_back" in step.details), None)

    def last(self, state: State) -> JobStep | None:
        """The latest step that reached this state, if any."""
        return next((step for step in reversed(self.steps) if step.state == state), None)

    @property
    def promised(self) -> date | None:
        """The day for which its certificate was promised, if any."""
        stated = self.document["job"].get("promised")
        return values.day(stated) if stated else None

    def late(self, today: date) -> bool:
        """Whether it is past its promised date, and still open with no certificate."""
        return (self.promised or today) < today and self.state != "cancelled" and not self.certificates

    def require_open(self) -> None:
        """Raise an InputError if the job is issued or cancelled."""
        if self.state == "issued":
            mend = msg(
                "Amend it first (masscal lab amend {certificates})", certificates=self.certificates[-1]
            )
            raise InputError(
                msg("job {id} is closed, since its certificate is issued", id=quoted(self.id)),
                mend,
                code="job-certificate-closed",
            )
        if self.state == "cancelled":
            raise InputError(
                msg("job {id} was cancelled", id=quoted(self.id)),
                msg("Receive the set again, as a new job"),
                code="job-cancelled",
            )


def form_of(document: Mapping[str, Any]) -> AnyJobFile:
    """Validate a job's own tables against the schema of its kind."""
    return kinds.of_document(document).record().parse(awaiting_sensors(document))


def revising(job: StoredJob | None) -> AbstractContextManager[None]:
    """Within this, the values that the job has need not meet today's limits of plausibility."""
    return plausible.lifted_for(lambda: job and form_of(job.document))


def awaiting_sensors(document: Mapping[str, Any]) -> Mapping[str, Any]:
    """Fit to be checked: a value of the air may lack the uncertainty that its sensor will give."""
    job, air = document.get("job"), document.get("air")
    if not (isinstance(job, Mapping) and job.get("sensors") and isinstance(air, Mapping)):
        return document
    bare = (name for name in SENSORS if isinstance(air.get(name), Mapping) and air[name].keys() == {"value"})
    units = {name: plausible.AIR[name].kind.base for name in bare}
    return {
        **document,
        "air": {**air, **{name: {**air[name], "u": f"0 {unit}"} for name, unit in units.items()}},
    }


def find(reader: Reader, job: str) -> StoredJob | None:
    """The latest revision of a job with its steps, or None."""
    found = revisions.last(reader, _KIND, job)
    return _with_steps(reader, [found])[0] if found else None


def get(reader: Reader, job: str) -> StoredJob:
    """As `find`, but an unknown id is an InputError."""
    if found := find(reader, job):
        return found
    raise InputError(
        msg("the record has no job {job}", job=quoted(job)),
        msg("`masscal lab jobs` lists them"),
        code="record-no-job",
    )


def under_way(reader: Reader) -> list[StoredJob]:
    """The jobs that are neither issued nor cancelled, by id."""
    return [get(reader, row.job) for row in reader.rows(sa.select(open_jobs).order_by(open_jobs.c.job))]


def listed(
    reader: Reader,
    *,
    search: str = "",
    limit: int = 50,
    offset: int = 0,
    where: Sequence[sa.ColumnElement[bool]] = (),
    order: Sequence[sa.ColumnElement[Any]] = (),
) -> list[StoredJob]:
    """Within `order`, those changed last come first."""
    found = revisions.listed(
        reader, _KIND, search=search, limit=limit, offset=offset, newest_first=True, where=where, order=order
    )
    return _with_steps(reader, found)


def of_set(reader: Reader, set_id: str) -> list[StoredJob]:
    """Every job for this set of the register, closed ones included."""
    return _with_steps(reader, revisions.under(reader, _KIND, set_id))


def next_id(reader: Reader) -> str:
    """The next free id of this year, such as 2026-0012."""
    year = reader.today.year
    within = (entries.c.key >= f"{year}-0000") & (entries.c.key <= f"{year}-9999")
    query = sa.select(entries.c.key).where(entries.c.kind == _KIND, within).order_by(entries.c.key.desc())
    highest = reader.first(query.limit(1))
    number = int(highest.key[5:9]) + 1 if highest and highest.key[5:9].isdecimal() else 1
    while revisions.last(reader, _KIND, f"{year}-{number:04}"):
        number += 1
    return f"{year}-{number:04}"


def save(writer: Writer, document: Mapping[str, Any], state: State | None = None) -> StoredJob:
    """Store a new job, or a revision of an open one. A revision voids a calculation or an approval."""
    plain = json.loads(seal.canonical(document))
    stated = plain.get("job")
    with revising(find(writer, str(stated.get("id", ""))) if isinstance(stated, Mapping) else None):
        table = form_of(plain).job
    with located(place="[job], id"):
        name = values.name(table.id)
    before = find(writer, name)
    if before and before.document == plain:
        return advance(writer, before, state) if state else before
    if before:
        before.require_open()
    words = revisions.searchable(name, table.client, table.set, table.item, table.serial)
    revisions.add(writer, _KIND, name, plain, parent=table.set, words=words)
    if before and readings_part(before.document) != readings_part(plain):
        add_correction(writer, name, "source", writer.act.why)
    if before is None:
        _step(writer, name, state or "received", {})
    elif state or before.state in ("calculated", "approved"):
        advance(writer, before, state or "weighing")
    return get(writer, name)


def readings_part(document: Mapping[str, Any]) -> list[object]:
    """Two revisions that agree in this have the same readings."""
    in_tables = [
        [{key: value for key, value in table.items() if key in keys} for table in document.get(name, ())]
        for name, keys in kinds.of_document(document).record().READINGS.READING_KEYS.items()
    ]
    return [*in_tables, single_readings(document)]


def single_readings(document: Mapping[str, Any]) -> dict[tuple[str, str], Quantity]:
    """Those that belong to no cycle: the air of the whole job, and any that its kind names."""
    found = {
        (str(body["id"]), "reading"): values.quantity(body["reading"])
        for name in kinds.of_document(document).record().READINGS.SINGLE_READINGS
        for body in document.get(name, ())
    }
    for name, limits in plausible.AIR.items():
        if value := document.get("air", {}).get(name, {}).get("value"):
            found["[air]", name] = values.quantity(value, limits.kind)
    return found


def add_correction(writer: Writer, job: str, kind: str, why: str, **cells: str) -> None:
    """docs/trust.md lists the kinds."""
    row = dict.fromkeys(("weight", "stage", "cycle", "old", "new"), "") | cells
    writer.add(corrections, job=job, kind=kind, who=writer.act.who, why=why.strip(), **row)


def advance(writer: Writer, job: StoredJob, state: State, **details: object) -> StoredJob:
    """A step that would only repeat the last one is left out."""
    if (job.state, job.steps[-1].details) == (state, details):
        return job
    _step(writer, job.id, state, details)
    return get(writer, job.id)


def _step(writer: Writer, job: str, state: State, details: Mapping[str, object]) -> None:
    writer.add(steps, job=job, state=state, details=seal.canonical(details))
    writer.connection.execute(open_jobs.delete().where(open_jobs.c.job == job))
    if state not in CLOSED:
        writer.connection.execute(open_jobs.insert().values(job=job))


def _with_steps(reader: Reader, found: Sequence[Revision]) -> list[StoredJob]:
    taken: dict[str, list[JobStep]] = {each.key: [] for each in found}
    for start in range(0, len(found), 500):
        for r in reader.rows(_STEPS, jobs=[each.key for each in found[start : start + 500]]):
            # The audit entry of a write that is under way comes last, so its steps have no stamp yet.
            taken[r.job].append(JobStep(r.state, json.loads(r.details), r.at or "", r.who or "", r.why or ""))
    return [StoredJob(each.key, each.body, tuple(taken[each.key])) for each in found]
