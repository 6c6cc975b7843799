"""Everything that a result rests on, and the one way from there to the result."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Self

from masscal.balances.calculation.calibration import calibrate_balance
from masscal.balances.calculation.result import BalanceResult
from masscal.balances.jobfile.build import build_balance_job
from masscal.balances.jobfile.schema import BalanceFile
from masscal.core.errors import located, quoted
from masscal.core.findings import Finding, distinct
from masscal.core.translation import msg
from masscal.inputs import plausible
from masscal.inputs.forms import check
from masscal.inputs.schema import StandardTable
from masscal.metrology.weighing import Cycle
from masscal.record.readings import readings, replay, sources
from masscal.record.readings.changes import Key
from masscal.record.register.equipment import only
from masscal.record.store import Reader, seal
from masscal.record.store.revisions import Body
from masscal.weights.calculation.calibration import calibrate_job
from masscal.weights.calculation.estimate import Sampling
from masscal.weights.calculation.job import Job
from masscal.weights.calculation.result import JobResult
from masscal.weights.designs.solution import solve
from masscal.weights.jobfile.build import Weighed, build_job, with_readings
from masscal.weights.jobfile.schema import JobFile


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """Stored with each calculation and certificate, so these names are part of the record's format."""

    job: str
    document: Body  # a whole job file, which names no other file
    readings_up_to: int = 0  # an entry of the audit trail
    calibrations: Mapping[str, int] = field(
        default_factory=dict
    )  # the entry that gave each standard its value
    sensors: Mapping[str, int] = field(default_factory=dict)  # likewise
    logo: str = ""
    seed: int | None = None  # of Monte Carlo, if that was asked for
    overrides: Sequence[Body] = ()  # checks that an approver overrode: code, details, who and why

    @classmethod
    def stored(cls, reader: Reader, sha256: str) -> Self:
        return cls(**json.loads(reader.file(sha256)))

    @property
    def content(self) -> bytes:
        return seal.canonical(asdict(self)).encode()

    @property
    def digest(self) -> str:
        return seal.sha256(self.content)

    @property
    @plausible.lifted()
    def form(self) -> JobFile:
        """Of a balance's job, only its particulars and its certified standards."""
        if "balance" not in self.document:
            return check(JobFile, self.document)
        standards = [only(StandardTable, each) for each in self.document["standards"] if "error" in each]
        return check(JobFile, {"job": self.document["job"], "standards": standards, "weights": []})


@plausible.lifted()
def job_of(reader: Reader, inputs: Inputs) -> Job:
    with located(place=msg("job {job}", job=quoted(inputs.job))):
        form = inputs.form
        job = build_job(form, Path())
        stored = readings.raw(reader, inputs.job, inputs.readings_up_to)
        job = with_readings(job, sources.latest(reader, stored, form))
        if stored.corrections:
            ledger, language = replay.of_weights(reader, stored, form), form.certificate.language
            job = with_cycles(job, ledger.cycles(language))
            # A withdrawn weight is not on the certificate, but a design rests on every comparison.
            named = None if job.design else {weight.id for weight in job.weights}
            job = replace(job, findings=(*job.findings, *ledger.statements(language, named)))
    logo = reader.file(inputs.logo) if inputs.logo else None
    return replace(job, particulars=replace(job.particulars, logo=logo))


def with_cycles(job: Job, cycles: Mapping[Key, tuple[Cycle, ...]]) -> Job:
    """With these cycles in place of its own."""

    def weighed(each: Weighed) -> Weighed:
        after, before = (cycles.get(Key(each.id, stage), ()) for stage in (False, True))
        return replace(each, cycles=after, before_adjustment=before)

    if job.design:
        comparisons = tuple(map(weighed, job.design.comparisons))
        return replace(job, design=replace(job.design, comparisons=comparisons))
    return replace(job, weights=tuple(map(weighed, job.weights)))


@plausible.lifted()
def evaluate(reader: Reader, inputs: Inputs) -> JobResult | BalanceResult:
    if "balance" in inputs.document:
        return _of_balance(reader, inputs)
    job = job_of(reader, inputs)
    with located(place=msg("job {job}", job=quoted(inputs.job))):
        result = calibrate_weights(job, inputs.seed)
    accepted = _accepted(inputs, [*result.findings, *(f for each in result.weights for f in each.findings)])
    return replace(
        result,
        job=replace(result.job, findings=(*_standing(result.job.findings, accepted), *accepted)),
        weights=tuple(replace(each, findings=_standing(each.findings, accepted)) for each in result.weights),
    )


def _of_balance(reader: Reader, inputs: Inputs) -> BalanceResult:
    with located(place=msg("job {job}", job=quoted(inputs.job))):
        stored = readings.raw(reader, inputs.job, inputs.readings_up_to)
        document, noticed = readings.of_balance(reader, stored, inputs.document)
        form = check(BalanceFile, document)
        job, stated = build_balance_job(form, Path()), []
        job = replace(job, findings=(*job.findings, *noticed))
        if stored.corrections:
            ledger = replay.of_balance(reader, stored, inputs.document)
            stated = ledger.statements(form.certificate.language, None, every_exclusion=True)
        logo = reader.file(inputs.logo) if inputs.logo else None
        result = calibrate_balance(replace(job, particulars=replace(job.particulars, logo=logo)))
    accepted = _accepted(inputs, result.findings)
    return replace(result, findings=(*_standing(result.findings, accepted), *stated, *accepted))


def _accepted(inputs: Inputs, found: Sequence[Finding]) -> list[Finding]:
    """An overridden check no longer blocks, and stands on the certificate with its reason."""
    # Stored details are text. The calculation's own finding can write its numbers in any language.
    typed = {each.identity: each for each in distinct(found)}
    stored = ((Finding(o["code"], o["details"]), (o["who"], o["why"])) for o in inputs.overrides)
    return [replace(typed.get(each.identity, each), overridden=by) for each, by in stored]


def _standing(findings: Sequence[Finding], accepted: Sequence[Finding]) -> tuple[Finding, ...]:
    overridden = {(each.code, each.details.get("standard")) for each in accepted}
    return tuple(each for each in findings if (each.code, each.details.get("standard")) not in overridden)


def calibrate_weights(job: Job, seed: int | None) -> JobResult:
    """By design or by substitution, as the job is. A seed asks for Monte Carlo."""
    return (solve if job.design else calibrate_job)(job, None if seed is None else Sampling(seed))
