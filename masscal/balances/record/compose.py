"""A balance's job from the record, ready for the bench."""

from dataclasses import dataclass, replace

from masscal.balances.jobfile.schema import BalanceFile
from masscal.balances.record.rules import failed_checks
from masscal.core.errors import located, quoted
from masscal.core.findings import Finding
from masscal.core.translation import msg
from masscal.inputs import plausible
from masscal.inputs.forms import check
from masscal.record.jobs import jobs
from masscal.record.jobs.composition import compose
from masscal.record.readings.recording import Recording
from masscal.record.register import equipment, register
from masscal.record.store import AuditContext, Record


@dataclass(frozen=True, kw_only=True)
class RecordedBalance(Recording):
    form: BalanceFile
    checks: tuple[Finding, ...]


@plausible.lifted()
def ready(record: Record, act: AuditContext, job_id: str) -> RecordedBalance:
    """Freeze an open job for the bench, and run today's checks on it."""
    with record.read() as reader, located(place=msg("job {job_id}", job_id=quoted(job_id))):
        stored = jobs.get(reader, job_id)
        stored.require_open()
        stored = replace(stored, document=register.merged({"job": {"operator": act.who}}, stored.document))
        inputs = compose(reader, stored)
        checks = failed_checks(reader, stored, inputs, reader.today)
        form = equipment.with_protocols(reader, check(BalanceFile, inputs.document))
        air = equipment.connected_air(reader, stored.document.get("air", {}), form.job, form.air)
    form = form.model_copy(update={"air": air})
    return RecordedBalance(record=record, act=act, id=stored.id, form=form, checks=tuple(checks))
