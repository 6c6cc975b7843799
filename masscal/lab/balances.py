"""A balance's job in the record: its test weights come from the register, with the values of its day."""

from dataclasses import dataclass, replace

from masscal.errors import located, quoted
from masscal.files import plausible
from masscal.files.balance.schema import BalanceFile
from masscal.files.forms import check
from masscal.findings import Finding
from masscal.lab import equipment, jobs, readings, register
from masscal.lab.checks import failed_checks_of_balance
from masscal.lab.composition import Composition
from masscal.lab.inputs import Inputs
from masscal.lab.jobs import StoredJob
from masscal.lab.recording import Recording
from masscal.lab.store import Act, Reader, Record


@dataclass(frozen=True, kw_only=True)
class RecordedBalance(Recording):
    form: BalanceFile
    checks: tuple[Finding, ...]


def compose(reader: Reader, job: StoredJob) -> Inputs:
    stated = job.form.job
    whole = Composition(reader, job, equipment.site_of(reader, stated) if stated.site else None)
    form = check(
        BalanceFile,
        {"standards": [], **jobs.awaiting_sensors(readings.of_balance(reader, whole.raw, job.document)[0])},
    )
    whole.day = form.job.day or reader.today
    names = (
        name for test in (*form.repeatability, *form.eccentricity, *form.errors) for name in test.weights
    )
    tables = {"standards": whole.standards(dict.fromkeys(names, whole.day))}
    scope = equipment.scope_lines(reader, "balances", whole.day)
    return whole.frozen(tables, scope, {row.weight for row in whole.raw.bench})


@plausible.lifted()
def ready(record: Record, act: Act, job_id: str) -> RecordedBalance:
    with record.read() as reader, located(place=f"job {quoted(job_id)}"):
        stored = jobs.get(reader, job_id)
        stored.require_open()
        stored = replace(stored, document=register.merged({"job": {"operator": act.who}}, stored.document))
        inputs = compose(reader, stored)
        checks = failed_checks_of_balance(reader, stored, inputs, reader.today)
    return RecordedBalance(
        record=record, act=act, id=stored.id, form=check(BalanceFile, inputs.document), checks=tuple(checks)
    )
