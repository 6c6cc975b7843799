"""The files of climate loggers that a job in the record has. Its document lists them by their digests."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from masscal.core.errors import InputError, quoted, suggest
from masscal.core.translation import msg
from masscal.inputs.air import AirTable
from masscal.record.jobs import jobs, reception
from masscal.record.jobs.jobs import StoredJob
from masscal.record.register import register
from masscal.record.store import Reader, Writer
from masscal.record.store.revisions import Body


def files_of(reader: Reader, air: AirTable) -> list[tuple[str, bytes]]:
    """The name and content of each stored log."""
    return [(log.name, reader.file(log.file)) for log in air.stored_logs]


def with_files(
    writer: Writer, document: Body, before: StoredJob | None, files: Sequence[tuple[str, bytes]]
) -> Body:
    """The document with the logs that the job had `before`, and these. One of the same name is replaced."""
    listed = _listed(before)
    for name, content in files:
        digest = writer.add_file(name, content)
        if listed.setdefault(name, digest) != digest:
            writer.act.reason(msg("replacing the log {name}", name=quoted(name)))
            listed[name] = digest
    return _listing(document, listed)


def add(writer: Writer, job: StoredJob, files: Sequence[tuple[str, bytes]]) -> StoredJob:
    """Store logs with an open job. Logs that cannot be read, or that contradict each other, are refused."""
    from masscal.inputs.air_log import read_logs

    job.require_open()
    document = with_files(writer, job.document, job, files)
    with jobs.revising(job):
        air = getattr(jobs.form_of(document), "air")  # noqa: B009  a kind need not have [air]
    read_logs(files_of(writer, air), air, None)
    return jobs.save(writer, document)


def remove(writer: Writer, job: StoredJob, name: str) -> StoredJob:
    """Take a log from an open job, with a reason. The file stays in the record."""
    job.require_open()
    if name not in (listed := _listed(job)):
        problem = msg("the job has no log {name}", name=quoted(name))
        raise InputError(problem, suggest(name, listed) if listed else "", code="log-not-in-job")
    writer.act.reason(msg("removing the log {name}", name=quoted(name)))
    del listed[name]
    return jobs.save(writer, _listing(job.document, listed))


def revise(writer: Writer, job: StoredJob, settings: Mapping[str, object]) -> StoredJob:
    """Change the keys of [air] that say how logs are read. Once the job has a log, that needs a reason."""
    given = writer.act
    if not _listed(job):
        writer.act = replace(given, why=given.why or "given with a climate log")
    try:
        return reception.revise(writer, job, {"air": settings})
    finally:
        writer.act = given


def _listed(job: StoredJob | None) -> dict[str, str]:
    logs = job.document.get("air", {}).get("stored_logs", ()) if job else ()
    return {log["name"]: log["file"] for log in logs}


def _listing(document: Body, listed: dict[str, str]) -> Body:
    if not listed and "stored_logs" not in document.get("air", {}):
        return document
    logs = [{"name": name, "file": digest} for name, digest in listed.items()]
    return register.merged(document, {"air": {"stored_logs": logs or None}})
