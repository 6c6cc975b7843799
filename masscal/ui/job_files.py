"""What the commands that take a job file do with --lab, for any kind of calibration."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from masscal.core.errors import InputError, located
from masscal.core.translation import msg
from masscal.inputs.forms import check, read_toml
from masscal.inputs.jobfile import resolve_path, usual_readings
from masscal.inputs.schema import ToleranceTable
from masscal.inputs.tolerances import Tolerances
from masscal.inputs.weigh_request import WeighRequest
from masscal.record.jobs import approval, job_files, jobs, simulations
from masscal.record.register import register
from masscal.record.store import AuditContext, Record, Writer
from masscal.ui.record_options import act
from masscal.ui.terminal import LANGUAGE, Progress, warn

T = TypeVar("T")


def calibrate_in_record(
    record: Record,
    audit: AuditContext,
    path: Path,
    readings: Path | None,
    sheet: str | None,
    seed: int | None,
    layout: str | None = None,
) -> approval.JobCalculation:
    """Store a job file and its readings, then calculate it. A `seed` asks for Monte Carlo."""
    # In a write of their own, so that the readings are stored even if they cannot be calculated yet.
    with record.write(audit, "store job file") as writer:
        job = job_files.store_with_readings(writer, path, readings, sheet, layout)
    # The record stores the values of a table of tolerances, and not how its workbook looked.
    tables = [check(ToleranceTable, body) for body in read_toml(path).get("tolerances", ())]
    for each in Tolerances(tables, path.parent).findings:
        warn(each.text(LANGUAGE.get()))

    def calculate(writer: Writer, stored: jobs.StoredJob) -> approval.JobCalculation:
        with located(file=str(path)):
            return approval.calculate(writer, stored, seed)

    return write_job(record, audit, "calculate", job.id, calculate)


def write_job(
    record: Record, audit: AuditContext, action: str, job: str, step: Callable[[Writer, jobs.StoredJob], T]
) -> T:
    """Take a step on a job in one write. Any Monte Carlo runs outside the write, and shows its progress."""
    progress = Progress("Monte Carlo, per cent")
    return simulations.write(
        record, audit, action, job, lambda writer: step(writer, jobs.get(writer, job)), progress
    )


def store_for_weighing(
    record: Record, request: WeighRequest, validate: Callable[[Writer, jobs.StoredJob], object] | None = None
) -> tuple[jobs.StoredJob, Path | None]:
    """The job to weigh into the record, and the file that gets a copy of its readings, if any.

    A job file is stored first, unless `validate` refuses it. A job of the record needs no copy.
    """
    path, readings = request.path, request.readings
    with record.write(act(request.by, request.why), "store job file") as writer:
        if request.simulate and not register.laboratory(writer).training:
            raise InputError(
                msg("simulated readings could never be removed from the record"),
                msg("Leave out --lab, or use a training record (masscal lab demo)"),
                code="simulation-in-real-record",
            )
        if request.job_id is not None:
            return jobs.get(writer, request.job_id), readings
        job = job_files.store(writer, path)
        if validate:
            with located(file=str(path)):
                validate(writer, job)
        if not (readings or request.simulate or request.repeatability):
            named = jobs.form_of(read_toml(path)).job.readings
            readings = resolve_path(path.parent, named) if named else usual_readings(path)
        return job, readings
