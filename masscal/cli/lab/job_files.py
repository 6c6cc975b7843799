"""What `weigh`, `calibrate`, `design` and `balance` do with --lab."""

from dataclasses import replace
from pathlib import Path
from typing import Literal

from masscal.balances.jobfile.build import require_balance
from masscal.core.errors import InputError, located
from masscal.core.translation import msg
from masscal.inputs.forms import read_toml
from masscal.inputs.jobfile import beside, usual_readings
from masscal.inputs.tolerances import Tolerances
from masscal.record.jobs import approval, job_files, jobs
from masscal.record.register import register
from masscal.ui.record_options import act, open_record
from masscal.weights.commands.dialogue import warn
from masscal.weights.commands.weigh import TerminalSession
from masscal.weights.jobfile.build import require_kind
from masscal.weights.record import bench
from masscal.weights.record.compose import compose


def calibrate_in_record(
    kind: Literal["substitution", "design", "balance"],
    path: Path,
    readings: Path | None,
    sheet: str | None,
    seed: int | None,
    lab: str,
    by: str,
    why: str,
) -> approval.Calculation:
    with located(file=str(path)):
        if kind == "balance":
            require_balance(read_toml(path))
        else:
            require_kind(read_toml(path), design=kind == "design")
    with open_record(lab) as record:
        # In a write of their own, so that the readings are kept even if they cannot be calculated yet.
        with record.write(act(by, why), "store job file") as writer:
            job = job_files.store_with_readings(writer, path, readings, sheet)
        # The record keeps the values of a table of tolerances, and not how its workbook looked.
        for each in Tolerances(jobs.form_of(read_toml(path)).tolerances, path.parent).findings:
            warn(each.message)
        with record.write(act(by, why), "calculate", job.id) as writer, located(file=str(path)):
            return approval.calculate(writer, jobs.get(writer, job.id), seed)


def weigh_into_record(sitting: TerminalSession, lab: str, by: str, why: str) -> None:
    """A job file keeps its readings file as a copy. A job of the record needs none."""
    path, readings = sitting.path, sitting.readings
    with open_record(lab) as record:
        with record.write(act(by, why), "store job file") as writer:
            if sitting.simulate and not register.laboratory(writer).training:
                mend = msg("Leave out --lab, or use a training record (masscal lab demo)")
                raise InputError(
                    msg("simulated readings would stay in the record for good"),
                    mend,
                    code="simulated-readings-stay",
                )
            if path.is_file() or path.suffix == ".toml":
                job = job_files.store(writer, path)
                with located(file=str(path)):
                    compose(writer, job)
                if not (readings or sitting.simulate or sitting.choice.repeatability):
                    named = jobs.form_of(read_toml(path)).job.readings
                    readings = beside(path.parent, named) if named else usual_readings(path)
            else:
                job = jobs.get(writer, str(path).replace("\\", "/"))
        recorded = bench.ready(record, act(by or job.form.job.operator, why), job.id)
        for check in recorded.checks:
            warn(check.message)
        replace(sitting, recorded=recorded, readings=readings).hold()
