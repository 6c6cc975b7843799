"""Take in a set, and correct a job while it is open."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs import schema
from masscal.inputs.equipment import named
from masscal.record.jobs import jobs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.register import entry_kinds, equipment, register
from masscal.record.store import Reader, Writer
from masscal.record.store.revisions import Body
from masscal.weights.jobfile.schema import JobFile

# These would make the record read a file, or take from a job what only the laboratory may say.
_NOT_IN_THE_RECORD = {
    "job": ("readings", "sheet"),
    "certificate": ("number", "issued", "approver", "approver_role", "replaces", "amendment"),
}


def receive_set(
    writer: Writer,
    set_id: str,
    *,
    weights: Sequence[str] = (),
    arrived: datetime | None = None,
    tables: Mapping[str, Any] | None = None,
    each_weight: Mapping[str, Any] | None = None,
) -> StoredJob:
    """`tables` adds to the job's own, and `each_weight` to those of its weights, such as the inspection."""
    found = register.get(writer, entry_kinds.SET, set_id)
    pieces = {entry.form.id: entry for entry in register.in_use(writer, entry_kinds.WEIGHT, found.key)}
    if not pieces:
        raise InputError(
            msg("set {found} has no weights", found=quoted(found.key)),
            msg("Enter them (masscal lab add weight)"),
            code="set-no-weights",
        )
    chosen = [named(name, pieces, "weight") for name in dict.fromkeys(weights or pieces)]
    arrived = arrived or writer.now.replace(tzinfo=None)
    if arrived > writer.now.replace(tzinfo=None):
        raise InputError(
            msg("{arrived} is in the future", arrived=arrived),
            msg("Check the time of arrival"),
            code="reception-future",
        )
    job = {
        **equipment.only(schema.JobTable, found.body),
        "set": found.key,
        "received": arrived.date(),
        "arrived": arrived.isoformat(" ", "minutes"),
    }
    bodies = [entry.body for entry in sorted(chosen, key=lambda entry: entry.form.nominal.base)]
    return _begin(writer, job, bodies, tables or {}, each_weight or {})


def receive_standards(
    writer: Writer,
    standards: Sequence[str],
    *,
    tables: Mapping[str, Any] | None = None,
    each_weight: Mapping[str, Any] | None = None,
) -> StoredJob:
    """A job whose certificate gives the laboratory's own standards their new values."""
    bodies = [register.get(writer, entry_kinds.STANDARD, name).body for name in dict.fromkeys(standards)]
    job = {"own_standards": True, "received": writer.today}
    return _begin(writer, job, bodies, tables or {}, each_weight or {})


def _begin(
    writer: Writer,
    job: Body,
    pieces: Sequence[Body],
    tables: Mapping[str, Any],
    each_weight: Mapping[str, Any],
) -> StoredJob:
    weights = [register.merged(equipment.only(schema.WeightTable, body), each_weight) for body in pieces]
    document = register.merged({"job": {**job, "id": jobs.next_id(writer)}, "weights": weights}, tables)
    writer.subject = (table := _checked(writer, document).job).id
    if jobs.find(writer, table.id):
        raise InputError(
            msg("there is a job {table} already", table=quoted(table.id)),
            msg("Choose another id, or leave it out"),
            code="job-already",
        )
    return jobs.save(writer, document)


def revise(
    writer: Writer, job: StoredJob, changes: Mapping[str, Any], weights: Sequence[str] = ()
) -> StoredJob:
    """The changes are to the job's tables, or else to the named weights."""
    job.require_open()
    if job.state not in ("received", "planned"):
        writer.act.reason("a change after weighing has begun")
    if weights and not job.is_balance:
        bodies = {
            table.id: body for table, body in zip(job.form.weights, job.document["weights"], strict=True)
        }
        bodies |= {name: register.merged(named(name, bodies, "weight"), changes) for name in weights}
        changes = {"weights": list(bodies.values())}
    document = register.merged(job.document, changes)
    with jobs.revising(job):
        revised = _checked(writer, document)
    if revised.job.id != job.form.job.id:
        raise InputError(
            msg("a job keeps its id"), msg("Cancel it, and receive the set again"), code="job-keeps-id"
        )
    return jobs.save(writer, document)


def withdraw(writer: Writer, job: StoredJob, weights: Sequence[str]) -> StoredJob:
    """Take weights out of a job. Their readings stay in the record."""
    writer.act.reason("withdrawing a weight")
    bodies = {table.id: body for table, body in zip(job.form.weights, job.document["weights"], strict=True)}
    for name in weights:
        named(name, bodies, "weight")
    return revise(writer, job, {"weights": [body for name, body in bodies.items() if name not in weights]})


def cancel(writer: Writer, job: StoredJob) -> StoredJob:
    """A cancelled amendment leaves the certificate standing."""
    job.require_open()
    writer.act.reason("cancelling")
    if job.certificates:
        return jobs.advance(writer, job, "issued", number=job.certificates[-1])
    return jobs.advance(writer, job, "cancelled")


def without_outside_keys(document: Mapping[str, Any]) -> Body:
    absent = {table: dict.fromkeys(keys) for table, keys in _NOT_IN_THE_RECORD.items() if table in document}
    return register.merged(document, {**absent, "laboratory": None})


def _checked(reader: Reader, document: Body) -> JobFile:
    form = jobs.form_of(document)
    if without_outside_keys(document) != document or any(table.table for table in form.tolerances):
        problem = msg("a job in the record names no file, laboratory, certificate number or approver")
        raise InputError(
            problem, msg("Leave those keys out: the record supplies them"), code="job-record-names"
        )
    if not (form.weights or "balance" in document):
        raise InputError(
            msg("the job has no weight"), msg("Keep one at least, or cancel the job"), code="job-no-weight"
        )
    with located(place="[job]"):
        if form.weights or form.job.site:
            equipment.site_of(reader, form.job)
        if form.job.set:
            register.get(reader, entry_kinds.SET, form.job.set)
        for sensor in form.job.sensors:
            register.get(reader, entry_kinds.SENSOR, sensor)
    return form
