"""A job that comes from outside, through a page or the API. It may name no file or port of the server."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args

from masscal.balances.jobfile.schema import BalanceFile
from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.inputs.connections import Driven
from masscal.inputs.forms import MAX_JOB_BYTES, Form, parse_toml
from masscal.inputs.text import decode
from masscal.record.jobs import jobs, reception
from masscal.record.jobs.jobs import StoredJob
from masscal.record.register import entry_kinds, register
from masscal.record.store import Writer
from masscal.record.store.revisions import Body
from masscal.weights.jobfile.schema import ComparisonTable, CorrelationTable, JobFile, SeriesTable
from masscal.weights.record.compose import require_usable

MAX_WEIGHTS = 250

# Any other key that holds free text or drives an instrument is refused, so a new one is until it is listed.
_HARMLESS = frozenset({
    "accreditation", "address", "air_formula", "amendment", "approver", "approver_role", "certificate",
    "class", "client", "client_address", "comparator", "contact", "date_order", "description", "id",
    "interval", "item", "laboratory", "magnetism", "manufacturer", "marking", "material", "name", "number",
    "operator", "place", "remarks", "replaces", "restoration", "scheme", "sensors", "serial", "set", "settle",
    "shape", "sheet", "site", "source", "standard", "surface", "timeout", "unit", "window", "mpe", "extra",
    "design", "loads", "minus", "pieces", "plus", "adjustment",
})  # fmt: skip
# These hold ids here, but whole tables at the top of the file.
_HARMLESS_IN = {(ComparisonTable, "series"), (SeriesTable, "standards"), (CorrelationTable, "standards")}


def parse(name: str, content: bytes) -> Body:
    """A job in TOML. The name is only for messages."""
    with located(file=name):
        if len(content) > MAX_JOB_BYTES:
            problem = msg("the job is larger than {max_job_bytes} MB", max_job_bytes=MAX_JOB_BYTES // 1000000)
            raise InputError(problem, msg("Check that it is the right file"), code="job-larger-mb")
        document = parse_toml(decode(content))
        refuse_outside(document)
    return document


def refuse_outside(document: Mapping[str, Any]) -> None:
    """Call it before anything is built from the document."""
    for path in outside_keys(BalanceFile if "balance" in document else JobFile):
        if _holds(document, path):
            raise InputError(
                msg(
                    "an uploaded job may name no file or instrument, so it cannot have {path}",
                    path=".".join(path),
                ),
                msg("Delete that key. Readings are sent apart, and an administrator sets up instruments"),
                code="uploaded-job-may",
            )
    if isinstance(weights := document.get("weights"), list) and len(weights) > MAX_WEIGHTS:
        raise InputError(
            msg("the job has more than {max_weights} weights", max_weights=MAX_WEIGHTS),
            msg("Split it"),
            code="job-more-weights",
        )


def store(writer: Writer, document: Mapping[str, Any]) -> StoredJob:
    """As a new job. The record supplies the letterhead, and the certificate's number and approver."""
    refuse_outside(document)
    table = jobs.form_of(document).job
    with located(place="[job]"):
        name = values.name(table.id or jobs.next_id(writer))
        if jobs.find(writer, name):
            raise InputError(
                msg("there is a job {name} already", name=quoted(name)),
                msg("Choose another id, or leave it out"),
                code="uploaded-jobs-job-already",
            )
        if table.set:
            register.get(writer, entry_kinds.SET, table.set)
    writer.subject = name
    job = jobs.save(writer, register.merged(reception.without_outside_keys(document), {"job": {"id": name}}))
    require_usable(writer, job)  # a job that could never be calculated is not kept
    return job


@cache
def outside_keys(form: type[Form] = JobFile) -> tuple[tuple[str, ...], ...]:
    """The paths of the keys that could reach a file or a port."""
    found: list[tuple[str, ...]] = []
    for name, field in form.model_fields.items():
        key, types = field.alias or name, list(_types(field.annotation))
        if (
            key not in _HARMLESS
            and (form, key) not in _HARMLESS_IN
            and not (key == "weights" and str in types)  # the ids of test weights
            and (str in types or name in Driven.model_fields)
        ):
            found.append((key,))
            continue
        for inner in types:
            if isinstance(inner, type) and issubclass(inner, Form):
                found += [(key, *path) for path in outside_keys(inner)]
    return tuple(found)


def _types(annotation: object) -> Iterator[object]:
    yield annotation
    for each in get_args(annotation):
        yield from _types(each)


def _holds(value: object, path: tuple[str, ...]) -> bool:
    if not path:
        return value not in (None, "")
    tables = value if isinstance(value, list | tuple) else [value]
    return any(isinstance(each, Mapping) and _holds(each.get(path[0]), path[1:]) for each in tables)
