"""From the frozen inputs and stored readings of a job of weights to its result."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from masscal.core.errors import located, quoted
from masscal.core.translation import msg
from masscal.inputs import plausible
from masscal.metrology.weighing import Cycle
from masscal.record.jobs import simulations
from masscal.record.jobs.inputs import Inputs, overridden, without_overridden
from masscal.record.readings import air_logs, readings
from masscal.record.readings.changes import CycleKey
from masscal.record.store import Reader
from masscal.weights.calculation.calibration import calibrate_job
from masscal.weights.calculation.estimate import Sampling
from masscal.weights.calculation.job import Job
from masscal.weights.calculation.result import JobResult
from masscal.weights.designs.solution import solve
from masscal.weights.jobfile.build import Weighed, build_job, with_logged_air, with_readings
from masscal.weights.record import sources
from masscal.weights.record.forms import frozen_form
from masscal.weights.record.readings import ledger_of


@plausible.lifted()
def job_of(reader: Reader, inputs: Inputs) -> Job:
    """The job to calculate: frozen inputs, with the stored readings and their corrections."""
    with located(place=msg("job {job}", job=quoted(inputs.job))):
        form = frozen_form(inputs)
        job = build_job(form, Path())
        stored = readings.raw(reader, inputs.job, inputs.readings_up_to)
        job = with_readings(job, sources.latest(reader, stored, form))
        if stored.corrections:
            ledger, language = ledger_of(reader, stored, form), form.certificate.language
            job = with_cycles(job, ledger.cycles(language))
            # A withdrawn weight is not on the certificate, but a design rests on every comparison.
            named = None if job.design else {weight.id for weight in job.weights}
            job = replace(job, findings=(*job.findings, *ledger.statements(language, named)))
        job = with_logged_air(job, form.air, air_logs.files_of(reader, form.air))
    logo = reader.file(inputs.logo) if inputs.logo else None
    return replace(job, particulars=replace(job.particulars, logo=logo))


def with_cycles(job: Job, cycles: Mapping[CycleKey, tuple[Cycle, ...]]) -> Job:
    """With these cycles in place of its own."""

    def weighed(each: Weighed) -> Weighed:
        after, before = (cycles.get(CycleKey(each.id, stage), ()) for stage in (False, True))
        return replace(each, cycles=after, before_adjustment=before)

    if job.design:
        comparisons = tuple(map(weighed, job.design.comparisons))
        return replace(job, design=replace(job.design, comparisons=comparisons))
    return replace(job, weights=tuple(map(weighed, job.weights)))


def evaluate(reader: Reader, inputs: Inputs) -> JobResult:
    """The result, with each overridden check in place of the finding that it answers."""
    job = job_of(reader, inputs)
    with located(place=msg("job {job}", job=quoted(inputs.job))):
        result = calibrate_weights(job, inputs.seed)
    accepted = overridden(inputs, [*result.findings, *(f for each in result.weights for f in each.findings)])
    return replace(
        result,
        job=replace(result.job, findings=(*without_overridden(result.job.findings, accepted), *accepted)),
        weights=tuple(
            replace(each, findings=without_overridden(each.findings, accepted)) for each in result.weights
        ),
    )


def calibrate_weights(job: Job, seed: int | None) -> JobResult:
    """By design or by substitution, as the job is. A seed asks for Monte Carlo."""
    calibrate = solve if job.design else calibrate_job
    if seed is None:
        return calibrate(job, None)
    # No model reads the findings or what is given at issue, so the approved outcome serves the certificate.
    unsigned = replace(job.particulars, number="", issued=None, approver="", approver_role="")
    sampling = Sampling(seed)
    given = replace(job, particulars=unsigned, findings=()), sampling.seed, sampling.draws
    return simulations.calculate(given, lambda run: calibrate(job, replace(sampling, run=run)))
