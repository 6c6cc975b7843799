"""Open a job, and revise or cancel it while it is open."""

from collections.abc import Mapping, Sequence
from typing import Any

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs import schema, values
from masscal.inputs.equipment import named
from masscal.record import kinds
from masscal.record.jobs import jobs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.register import entry_kinds, equipment, register
from masscal.record.store import Reader, Writer
from masscal.record.store.revisions import Body

# These would make the record read a file, or take from a job what only the laboratory may say.
_NOT_IN_THE_RECORD = {
    "job": ("readings", "sheet", "layout"),
    "certificate": ("number", "issued", "approver", "approver_role", "replaces", "amendment"),
}


def receive(writer: Writer, document: Body) -> StoredJob:
    """Store a new job. An id that the record already has is refused."""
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
        writer.act.reason(msg("a change after weighing has begun"))
    if weights and (bodies := _items(job)):
        bodies |= {name: register.merged(named(name, bodies, "weight"), changes) for name in weights}
        changes = {job.kind.record().ITEMS: list(bodies.values())}
    document = register.merged(job.document, changes)
    if isinstance(air := changes.get("air"), Mapping) and "stored_logs" in air:
        problem = msg("only the record writes stored_logs")
        raise InputError(problem, msg("Use `masscal lab climate`"), code="job-record-names")
    with jobs.revising(job):
        revised = _checked(writer, document)
    if revised.job.id != job.form.job.id:
        raise InputError(
            msg("the id of a job cannot be changed"),
            msg("Cancel it, and receive the set again"),
            code="job-keeps-id",
        )
    return jobs.save(writer, document)


def withdraw(writer: Writer, job: StoredJob, weights: Sequence[str]) -> StoredJob:
    """Take weights out of a job. Their readings stay in the record."""
    writer.act.reason(msg("withdrawing a weight"))
    bodies = _items(job)
    for name in weights:
        named(name, bodies, "weight")
    remaining = [body for name, body in bodies.items() if name not in weights]
    return revise(writer, job, {job.kind.record().ITEMS: remaining})


def _items(job: StoredJob) -> dict[str, Body]:
    return {values.name(body["id"]): body for body in job.document.get(job.kind.record().ITEMS, ())}


def cancel(writer: Writer, job: StoredJob) -> StoredJob:
    """A cancelled amendment leaves the certificate standing."""
    job.require_open()
    writer.act.reason(msg("cancelling"))
    if job.certificates:
        return jobs.advance(writer, job, "issued", number=job.certificates[-1])
    return jobs.advance(writer, job, "cancelled")


def without_outside_keys(document: Mapping[str, Any]) -> Body:
    """Remove what only the record may supply: files, letterhead, number and approver."""
    absent = {table: dict.fromkeys(keys) for table, keys in _NOT_IN_THE_RECORD.items() if table in document}
    if isinstance(air := document.get("air"), Mapping) and "log" in air:
        absent["air"] = {"log": None}
    return register.merged(document, {**absent, "laboratory": None})


def _checked(reader: Reader, document: Body) -> schema.AnyJobFile:
    form, items = jobs.form_of(document), kinds.of_document(document).record().ITEMS
    names_file = any(table.get("table") for table in document.get("tolerances", ()))
    if without_outside_keys(document) != document or names_file:
        problem = msg("a job in the record names no file, laboratory, certificate number or approver")
        raise InputError(
            problem, msg("Leave those keys out: the record supplies them"), code="job-record-names"
        )
    if items and not document[items]:
        raise InputError(
            msg("the job has no weight"),
            msg("Keep at least one weight, or cancel the job"),
            code="job-no-weight",
        )
    with located(place="[job]"):
        if items or form.job.site:
            equipment.site_of(reader, form.job)
        if form.job.set:
            register.get(reader, entry_kinds.SET, form.job.set)
        for sensor in form.job.sensors:
            register.get(reader, entry_kinds.SENSOR, sensor)
    return form
