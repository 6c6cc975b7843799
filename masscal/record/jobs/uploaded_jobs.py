"""A job that comes from outside, through a page or the API. It may name no file or port of the server."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.inputs.forms import MAX_JOB_BYTES, Form, parse_toml
from masscal.inputs.keys import all_keys
from masscal.inputs.text import decode
from masscal.record import kinds
from masscal.record.jobs import jobs, reception
from masscal.record.jobs.composition import require_usable
from masscal.record.jobs.jobs import StoredJob
from masscal.record.register import entry_kinds, register
from masscal.record.store import Writer
from masscal.record.store.revisions import Body

MAX_WEIGHTS = 250


def parse(name: str, content: bytes) -> Body:
    """The tables of an uploaded TOML job, checked by `refuse_outside`. The name is only for messages."""
    with located(file=name):
        if len(content) > MAX_JOB_BYTES:
            problem = msg("the job is larger than {limit} MB", limit=MAX_JOB_BYTES // 1000000)
            raise InputError(problem, msg("Check that it is the right file"), code="job-too-large")
        document = parse_toml(decode(content))
        refuse_outside(document)
    return document


def refuse_outside(document: Mapping[str, Any]) -> None:
    """Refuse a job that names a file or port, or has too many weights. Call it before building anything."""
    for path in outside_keys(kinds.of_document(document).record().SCHEMA):
        if _has(document, path.split(".")):
            raise InputError(
                msg("an uploaded job may name no file or instrument, so it cannot have {key}", key=path),
                msg("Delete that key. Upload readings separately; an administrator sets up instruments"),
                code="upload-names-server-resource",
            )
    if isinstance(weights := document.get("weights"), list) and len(weights) > MAX_WEIGHTS:
        raise InputError(
            msg("the job has more than {limit} weights", limit=MAX_WEIGHTS),
            msg("Split it"),
            code="too-many-weights",
        )


def store(writer: Writer, document: Mapping[str, Any]) -> StoredJob:
    """Save it as a new job. The record supplies the letterhead, and the certificate's number and approver."""
    refuse_outside(document)
    table = jobs.form_of(document).job
    with located(place="[job]"):
        name = values.name(table.id or jobs.next_id(writer))
        if jobs.find(writer, name):
            raise InputError(
                msg("there is a job {name} already", name=quoted(name)),
                msg("Choose another id, or leave it out"),
                code="job-exists",
            )
        if table.set:
            register.get(writer, entry_kinds.SET, table.set)
    writer.subject = name
    job = jobs.save(writer, register.merged(reception.without_outside_keys(document), {"job": {"id": name}}))
    require_usable(writer, job)  # a job that could never be calculated is not kept
    return job


@cache
def outside_keys(form: type[Form]) -> tuple[str, ...]:
    """The dotted keys that could reach a file or a port: those whose `Key` is marked `on_server`."""
    return tuple(path for path, key in all_keys(form) if key.about.on_server)


def _has(value: object, path: list[str]) -> bool:
    if not path:
        return value not in (None, "")
    tables = value if isinstance(value, list | tuple) else [value]
    return any(isinstance(each, Mapping) and _has(each.get(path[0]), path[1:]) for each in tables)
