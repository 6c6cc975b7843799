"""The annex: the readings, findings and budget behind each result."""

from collections.abc import Sequence
from statistics import fmean

from masscal.core.findings import Finding
from masscal.core.units import Quantity
from masscal.documents.budget import BudgetRow, budget_blocks, budget_mass
from masscal.documents.layout import filled_fields, filled_table
from masscal.documents.wording import Wording
from masscal.metrology.weighing import Cycle
from masscal.weights.calculation.job import Job, Weight
from masscal.weights.calculation.result import Estimate, JobResult, WeightResult
from masscal.weights.designs.result import DesignResult
from masscal.weights.documents.conditions import AIR_UNITS, air_figures
from masscal.weights.documents.design import correlation_blocks, design_blocks
from masscal.weights.documents.results import coverage_figure, estimates_of
from masscal.weights.documents.stages import Stage
from reports.document import Block, Column, Fields, Heading, PageBreak, Table, Text, Together


def annex_blocks(result: JobResult, stages: Sequence[Stage], say: Wording) -> list[Block]:
    """The annex, from a new page. For a design it also has the fit and the correlations."""
    if isinstance(result, DesignResult):
        return _design_annex(result, stages, say)
    blocks: list[Block] = [PageBreak(), Heading(say("annex.title")), Text(say("annex.key"), "small")]
    blocks += _findings(result.findings, say)
    for label, weighed, _ in stages:
        heading = Heading(say("annex.weight", weight=label), 2)
        summary, readings = _summary(result.job, weighed, say), _readings(weighed.weight.cycles, say)
        blocks += [Together([heading, summary, readings]), *_findings(weighed.findings, say)]
        blocks += [*_budgets(result.job, label, weighed, say), *_sources(weighed.weight, say)]
    return blocks


def _design_annex(result: DesignResult, stages: Sequence[Stage], say: Wording) -> list[Block]:
    job = result.job
    blocks: list[Block] = [PageBreak(), Heading(say("design.annex-title")), *_findings(result.findings, say)]
    blocks += [*design_blocks(result, say), *correlation_blocks(result, say)]
    # A difference that was only stated is in the table of comparisons already.
    read = [each for each in job.weighings if len(each.cycles) > 1 or any(c.readings for c in each.cycles)]
    opening: list[Block] = [Heading(say("design.readings"), 2), Text(say("annex.key"), "small")]
    for each in read:
        blocks.append(Together([*opening, Text(each.id, "strong"), _readings(each.cycles, say)]))
        opening = []
    opening = [Heading(say("design.budgets"), 2)]
    for label, weighed, _ in stages:
        first, *others = _budgets(job, label, weighed, say)
        blocks += [Together([*opening, *first.blocks]), *others, *_findings(weighed.findings, say)]
        opening = []
    sources = [source for each in job.weighings for source in _sources(each, say)]
    return [*blocks, *dict.fromkeys(sources)]


def _budgets(job: Job, label: str, result: WeightResult, say: Wording) -> list[Together]:
    return [
        Together(
            [
                Text(say(f"annex.budget-{measurand}", weight=label), "strong"),
                *_budget(result.weight, each, say),
            ]
        )
        for measurand, each in estimates_of(job, result).items()
    ]


def _sources(weight: Weight, say: Wording) -> list[Block]:
    stated = [
        ("repeatability", weight.comparator.repeatability),
        ("reproducibility", weight.comparator.reproducibility),
        *(pair for s in weight.standards for pair in (("standard", s.error), ("instability", s.instability))),
    ]
    sources = [(say.term("lines", line), each.source) for line, each in stated if each and each.source]
    return [Text(say("common.about", subject=line, text=source), "small") for line, source in sources]


def _findings(findings: Sequence[Finding], say: Wording) -> list[Block]:
    # Those from before an adjustment are printed with the readings of that stage.
    own = (f for f in findings if not f.before_adjustment)
    return [Text(say(f"annex.{f.severity}", text=say.finding(f)), "small") for f in own]


def _summary(job: Job, result: WeightResult, say: Wording) -> Fields:
    def mass(mass_mg: float) -> str:
        return budget_mass(mass_mg, result.gum_u_mg, result.reported.U.unit, say, signed=True)

    rows = {
        "against": say(
            "annex.equipment",
            standards=" + ".join(standard.id for standard in result.weight.standards),
            comparator=result.weight.comparator.id,
        ),
        "mean": mass(fmean(result.determinations_mg)),
        "correction": mass(result.buoyancy_correction_mg) if job.procedure.buoyancy == "apply" else "",
    }
    return filled_fields((say(f"annex.{key}"), value) for key, value in rows.items())


def _readings(cycles: Sequence[Cycle], say: Wording) -> Table:
    width = max(len(cycle.readings) for cycle in cycles)
    air = {
        name: iter(air_figures(name, [c.air[name] for c in cycles if name in c.air], say))
        for name in AIR_UNITS
    }
    several_days = len({cycle.day for cycle in cycles}) > 1
    rows = []
    for cycle in cycles:
        clock = "%Y-%m-%d %H:%M" if several_days and cycle.day else "%H:%M"
        row = {
            Column(say("annex.cycle")): cycle.label if cycle.used else say("annex.unused", cycle=cycle.label),
            Column(say("annex.time")): cycle.time.strftime(clock) if cycle.time else "",
            Column(say("annex.order")): cycle.loads,
        }
        for at in range(width):
            reading = say.quantity(cycle.readings[at]) if at < len(cycle.readings) else ""
            row[Column(say("annex.reading", n=at + 1), "decimal")] = reading
        difference = None if cycle.difference is None else Quantity(cycle.difference, "mg")
        row[Column("B − A", "decimal")] = say.quantity(difference, signed=True) if difference else ""
        for name, figures in air.items():
            row[Column(say(f"annex.{name}"), "decimal")] = next(figures) if name in cycle.air else ""
        rows.append(row)
    return filled_table(rows)


def _budget(weight: Weight, estimate: Estimate, say: Wording) -> list[Block]:
    lines = [
        BudgetRow(
            line.name if line.name in weight.extra else say.term("lines", line.name), line.u_mg, line.share
        )
        for line in estimate.budget
    ]
    unit = estimate.reported.U.unit
    closing = []
    if simulated := estimate.monte_carlo:
        label = say("budget.monte-carlo-adopted" if simulated.adopted else "budget.monte-carlo")
        closing.append((label, budget_mass(simulated.u_mg, estimate.gum_u_mg, unit, say)))
    claim = "budget.floor" if estimate.U_mg > estimate.k * estimate.u_mg else "budget.expanded"
    closing.append((say(claim, k=coverage_figure(estimate, say)), say.quantity(estimate.reported.U)))
    return budget_blocks(lines, estimate.gum_u_mg, unit, say, closing=closing)
