"""A balance's job in the record, as a KindRecord. Its test weights come from the register."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from masscal.balances.calculation.calibration import calibrate_balance
from masscal.balances.calculation.result import BalanceResult
from masscal.balances.jobfile.bench_air import refuse_log, with_bench_air
from masscal.balances.jobfile.build import build_balance_job
from masscal.balances.jobfile.schema import BalanceFile
from masscal.balances.record import certificates, readings
from masscal.charts import record as charts
from masscal.charts.budgets import ChartedComposition
from masscal.core.errors import located, quoted
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.inputs import journal, values
from masscal.inputs.forms import check
from masscal.inputs.schema import AnyJobFile
from masscal.record.jobs import jobs
from masscal.record.jobs.checks import at_work, sensor_checks, standard_checks
from masscal.record.jobs.inputs import Inputs, overridden, without_overridden
from masscal.record.jobs.jobs import StoredJob
from masscal.record.jobs.protocols import Assessment, KindCertificates, KindReadings
from masscal.record.readings import replay, reuse
from masscal.record.readings.changes import Ledger
from masscal.record.readings.sources import raw
from masscal.record.register import equipment
from masscal.record.store import Reader

SCHEMA: type[AnyJobFile] = BalanceFile
ITEMS = ""
READINGS: KindReadings = readings
CERTIFICATES: KindCertificates[BalanceResult] = certificates


def parse(document: Mapping[str, Any]) -> BalanceFile:
    """Validate a job's own tables. The register may still have to supply the test weights."""
    return check(BalanceFile, jobs.awaiting_sensors(document))


def freeze(reader: Reader, job: StoredJob, seed: int | None) -> Inputs:
    """The job with its test weights and scope. Balances have no Monte Carlo, so the seed is ignored."""
    stated = job.form.job
    whole = ChartedComposition(reader, job, equipment.site_of(reader, stated) if stated.site else None)
    form = parse(readings.with_readings(reader, whole.raw, job.document)[0])
    whole.day = form.job.day or reader.today
    names = (
        name for test in (*form.repeatability, *form.eccentricity, *form.errors) for name in test.weights
    )
    tables = {"standards": whole.standards(dict.fromkeys(names, whole.day))}
    scope = equipment.scope_lines(reader, "balances", whole.day)
    inputs = whole.frozen(tables, scope, {row.weight for row in whole.raw.bench})
    refuse_log(form.air)
    if whole.raw.uploads and whole.raw.uploads[-1].event == whole.raw.last_source:
        content = reader.file(whole.raw.uploads[-1].file)
        rows = list(journal.rows_of(content)) if journal.is_journal(content) else []
    else:
        rows = whole.raw.rows()
    return replace(inputs, document=with_bench_air(inputs.document, rows)) if any(rows) else inputs


def check_inputs(reader: Reader, inputs: Inputs) -> None:
    """Freezing has checked all that can be checked before the readings are complete."""


def evaluate(reader: Reader, inputs: Inputs) -> BalanceResult:
    """The result, with a statement of each corrected or excluded reading and each overridden check."""
    with located(place=msg("job {job}", job=quoted(inputs.job))):
        stored = raw(reader, inputs.job, inputs.readings_up_to)
        document, noticed = readings.with_readings(reader, stored, inputs.document)
        form = check(BalanceFile, document)
        job, stated = build_balance_job(form, Path()), []
        job = replace(job, findings=(*job.findings, *noticed))
        if stored.corrections:
            ledger = replay.of_job(reader, stored, inputs.document)
            stated = ledger.statements(form.certificate.language, None, every_exclusion=True)
        logo = reader.file(inputs.logo) if inputs.logo else None
        result = calibrate_balance(replace(job, particulars=replace(job.particulars, logo=logo)))
    accepted = overridden(inputs, result.findings)
    return replace(result, findings=(*without_overridden(result.findings, accepted), *stated, *accepted))


def assess(
    reader: Reader, job: StoredJob, inputs: Inputs, result: BalanceResult, ledger: Ledger
) -> Assessment:
    """A test weight whose chart is out of control prevents approval."""
    return Assessment(
        checks=failed_checks(reader, job, inputs, result.job.day or reader.today),
        reuse=[*reuse.check(reader, job, ledger, _weighings)],
        obstacles=[alarm.message for alarm in charts.alarms_of(reader, {s.id for s in result.job.standards})],
    )


def draft_scope(reader: Reader, *, site: str) -> tuple[()]:
    """The best uncertainty depends on the client's balance, so none is predicted."""
    return ()


def failed_checks(reader: Reader, stored: StoredJob, inputs: Inputs, day: date) -> list[Finding]:
    """What is wrong on that day with the sensors, test weights and operators."""
    found = list(sensor_checks(reader, inputs, day))
    for table in inputs.document["standards"]:
        found += standard_checks(reader, stored, name := str(table["id"]), day)
        if "due" in table and (due := values.day(table["due"])) < day:
            found.append(finding("standard-expired", standard=name, due=str(due), day=str(day)))
    operators = {
        stored.form.job.operator,
        *(row.operator for row in raw(reader, stored.id).bench),
    } - {""}
    for name in sorted(operators):
        if not ((person := at_work(reader, name, day)) and person.balances):
            found.append(finding("operator-not-for-balances", operator=name, day=str(day)))
    if not operators:
        found.append(finding("operator-unknown"))
    return [*found, finding("weighed-in-future", day=str(day))] if day > reader.today else found


def _weighings(job: StoredJob, ledger: Ledger, live: set[str]) -> list[reuse.Weighing]:
    cycles = [entry.source for _, entry in ledger if entry.counts]
    return [reuse.Weighing(None, cycles)] if cycles and not live else []
