"""A balance's job in the record: its test weights come from the register, with the values of its day."""

from dataclasses import dataclass, replace

from masscal.balances.jobfile.schema import BalanceFile
from masscal.core.errors import located, quoted
from masscal.core.findings import Finding
from masscal.core.translation import msg
from masscal.inputs import plausible
from masscal.inputs.forms import check
from masscal.record.jobs import jobs
from masscal.record.jobs.checks import failed_checks_of_balance
from masscal.record.jobs.composition import Composition
from masscal.record.jobs.inputs import Inputs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import readings
from masscal.record.readings.recording import Recording
from masscal.record.register import equipment, register
from masscal.record.store import AuditContext, Reader, Record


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
def ready(record: Record, act: AuditContext, job_id: str) -> RecordedBalance:
    with record.read() as reader, located(place=msg("job {job_id}", job_id=quoted(job_id))):
        stored = jobs.get(reader, job_id)
        stored.require_open()
        stored = replace(stored, document=register.merged({"job": {"operator": act.who}}, stored.document))
        inputs = compose(reader, stored)
        checks = failed_checks_of_balance(reader, stored, inputs, reader.today)
    return RecordedBalance(
        record=record, act=act, id=stored.id, form=check(BalanceFile, inputs.document), checks=tuple(checks)
    )
