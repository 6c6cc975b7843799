"""Open a job for a client's set of weights, or for the laboratory's own standards."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs import schema
from masscal.inputs.equipment import named
from masscal.record.jobs import jobs, reception
from masscal.record.jobs.jobs import StoredJob
from masscal.record.register import entry_kinds, equipment, register
from masscal.record.store import Writer
from masscal.record.store.revisions import Body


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
    return reception.receive(writer, document)
