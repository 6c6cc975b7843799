"""The results (LAB GTA 22 §8.6.1), with what each uncertainty covers (ISO/IEC 17025 §7.8.4.1 a)."""

import math
from collections.abc import Sequence

from masscal.core.rounding import exact, in_unit, round_to, significant
from masscal.documents.layout import filled_table, section
from masscal.documents.wording import Wording
from masscal.metrology.weighing import Measurand
from masscal.weights.calculation.coverage import student_factor
from masscal.weights.calculation.job import Job
from masscal.weights.calculation.result import Estimate, WeightResult
from masscal.weights.documents.stages import Stage
from reports.document import Block, Column, Heading, Text


def estimates_of(job: Job, result: WeightResult) -> dict[Measurand, Estimate]:
    """The estimate of the job's measurand first; then of the conventional mass, if that is another."""
    return {job.procedure.measurand: result, "conventional-mass": result.conventional}


def coverage_figure(estimate: Estimate, say: Wording) -> str:
    """k as text: "2", or else to three significant digits."""
    return "2" if estimate.k == 2 else say.number(significant(estimate.k, 3))


def results_section(job: Job, stages: Sequence[Stage], say: Wording) -> list[Block]:
    """A table of values and uncertainties for each measurand, with notes on coverage and scope."""
    measurands = estimates_of(job, stages[0].result)
    blocks: list[Block] = []
    for measurand in measurands:
        if len(measurands) > 1:
            blocks.append(Heading(say(f"results.{measurand}"), 2))
        blocks += _table(job, stages, measurand, say)
    if job.design and len(job.weights) > 1:
        blocks.append(Text(say("design.correlated"), "small"))
    return section(say("results.title"), blocks)


def _table(job: Job, stages: Sequence[Stage], measurand: Measurand, say: Wording) -> list[Block]:
    estimates = [estimates_of(job, stage.result)[measurand] for stage in stages]
    show_k = any(estimate.k != 2 for estimate in estimates)
    numbers: dict[str, int] = {}
    rows, usual = [], []
    for (label, result, _), estimate in zip(stages, estimates, strict=True):
        coverage = unusual_coverage(estimate, say)
        usual.append(not coverage)
        floor = say("results.scope-floor") if estimate.U_mg > estimate.k * estimate.u_mg else ""
        notes = [numbers.setdefault(note, len(numbers) + 1) for note in (coverage, floor) if note]
        reported = estimate.reported
        rows.append(
            {
                Column(say("common.weight")): label,
                Column(say("common.nominal"), "right"): say.quantity(result.weight.nominal),
                Column(say(f"results.{measurand}"), "decimal"): say.quantity(reported.value),
                Column(say("results.error"), "decimal"): say.quantity(reported.error, signed=True),
                Column(say("results.uncertainty"), "decimal"): say.quantity(reported.U),
                Column("k", "decimal"): coverage_figure(estimate, say) if show_k else "",
                Column(say("results.notes"), "center"): " ".join(f"({n})" for n in sorted(notes)),
            }
        )
    statement = "all-usual" if all(usual) else "some-usual" if any(usual) else "none-usual"
    texts = [f"{say('results.definitions')} {say(f'results.{statement}')}"]
    texts += [f"({number}) {note}" for note, number in numbers.items()]
    if any(stage.result.accredited is False for stage in stages):
        texts.append(say("results.not-accredited"))
    return [filled_table(rows), *(Text(text, "small") for text in texts)]


def unusual_coverage(estimate: Estimate, say: Wording) -> str:
    """The note on what U covers; empty where k = 2 covers about 95 %."""
    simulated = estimate.monte_carlo
    if simulated and simulated.adopted:
        printed = estimate.reported.U
        ends = (round_to(exact(end), printed.base.adjusted() - 1) for end in simulated.interval_mg)
        low, high = (say.quantity(in_unit(end, printed.unit), signed=True) for end in ends)
        return say("results.monte-carlo", low=low, high=high)
    k = coverage_figure(estimate, say)
    if estimate.undercovered:
        return say("results.few-dof", k=k, percent=int(100 * estimate.coverage))
    if estimate.k == 2:
        return ""
    if math.isclose(estimate.k, student_factor(estimate.dof), rel_tol=1e-3):
        return say("results.student", k=k, dof=estimate.whole_dof)
    return say("results.combined", k=k)
