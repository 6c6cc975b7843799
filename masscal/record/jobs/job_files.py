"""A job file that is kept in the record."""

import os
from pathlib import Path

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs.forms import check, read_toml
from masscal.inputs.jobfile import StrPath, layout_of, logs_of, readings_of, resolve_path
from masscal.inputs.schema import AirTable, ToleranceTable
from masscal.inputs.tables.limits import MAX_FILE_BYTES
from masscal.inputs.text import read_bytes
from masscal.inputs.tolerances import own_tolerance
from masscal.record.jobs import jobs, reception
from masscal.record.jobs.composition import require_usable
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import air_logs, corrections, layouts, readings
from masscal.record.register import entry_kinds, register
from masscal.record.store import Writer


def store(writer: Writer, path: StrPath) -> StoredJob:
    """Save a job file as a new job or a revision. Files of tolerances are copied into it."""
    with located(file=os.fspath(path)):
        written = read_toml(path)
        form = jobs.form_of(written)
        if not form.job.id:
            raise InputError(
                msg("a job needs an id to be saved in the record"),
                msg("Add one"),
                place="[job]",
                code="job-needs-id",
            )
        if form.job.set:
            register.get(writer, entry_kinds.SET, form.job.set)
        document = reception.without_outside_keys(written)
        if written.get("tolerances"):
            document["tolerances"] = [
                {
                    **{key: value for key, value in body.items() if key != "table"},
                    "mpe": {
                        f"{n:f} mg": f"{mpe:f} mg"
                        for n, mpe in own_tolerance(
                            check(ToleranceTable, body), Path(path).parent
                        ).mpe.items()
                    },
                }
                for body in written["tolerances"]
            ]
        before = jobs.find(writer, form.job.id)
        if before and (before.form.job.client, before.form.job.set) != (form.job.client, form.job.set):
            # Most likely a copied file whose id was not changed.
            writer.act.reason(
                msg("job {job} is in the record for another client or set, so this", job=quoted(before.id))
            )
        air = getattr(form, "air", None) or AirTable()
        # A job is stored before it is weighed too, when its log does not exist yet.
        present = tuple(name for name in air.log if resolve_path(Path(path).parent, name).exists())
        files = logs_of(path, air.model_copy(update={"log": present}))
        document = air_logs.with_files(writer, document, before, files)
        if air.log and not document["air"].get("stored_logs"):
            document["air"] = {**document["air"], "stored_logs": []}
        job = jobs.save(writer, document)
        writer.subject = job.id
        return job


def store_with_readings(
    writer: Writer, path: StrPath, table: StrPath | None, sheet: str | None, layout: str | None = None
) -> StoredJob:
    """Save a job file and its table of readings. A job that cannot be calculated is refused."""
    job = store(writer, path)
    own = jobs.form_of(read_toml(path)).job
    table, sheet = readings_of(path, own, table, sheet)
    if table is not None and (Path(table).exists() or not readings.raw(writer, job.id).last_source):
        content = read_bytes(table, MAX_FILE_BYTES)
        used = layouts.file_or_named(writer, layout) if layout else layout_of(path, own, None)
        readings.take_file(writer, job, Path(table).name, content, sheet or "", used)
    job = jobs.get(writer, job.id)
    with located(file=os.fspath(path)):
        require_usable(writer, job)
        corrections.explain(writer, job)
    return job
