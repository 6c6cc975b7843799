"""How the weights were calibrated, and against what."""

from collections import defaultdict
from collections.abc import Sequence

from masscal.core.rounding import exact, in_unit
from masscal.documents.layout import filled_table, section
from masscal.documents.wording import Wording, listed
from masscal.metrology.weighing import Standard
from masscal.version import __version__
from masscal.weights.calculation.job import Job
from masscal.weights.documents.design import design_rows
from masscal.weights.documents.stages import Stage, weighings_of
from reports.document import Block, Column, Fields, Text
from schemes.cycles import loads_of

# Findings that are departures from the method, which the client must be told (ISO/IEC 17025 §7.8.2.1 n).
_DEVIATIONS = frozenset(
    {
        "air-formula-range",
        "altitude-needs-density",
        "ambient-humidity",
        "ambient-temperature",
        "few-cycles",
        "fewer-than-planned",
        "humidity-change",
        "long-series",
        "reading-corrected",
        "reading-excluded",
        "series-for-fine-class",
        "series-not-reversed",
        "short-stabilisation",
        "standard-calibrated-later",
        "standard-class",
        "temperature-change",
        "value-corrected",
    }
)


def method_section(job: Job, stages: Sequence[Stage], say: Wording) -> list[Block]:
    """The procedure, cycles, measurand, treatment of buoyancy and software version."""
    procedure = job.procedure
    buoyancy = f"bound-{procedure.method}" if procedure.buoyancy == "bound" else procedure.buoyancy
    rows = {
        **(design_rows(job.design, procedure, say) if job.design else _substitution_rows(job, stages, say)),
        "measurand": say(f"method.{procedure.measurand}"),
        "buoyancy": say(f"method.{buoyancy}", band=say.figure(100 * procedure.air_band)),
        "software": f"masscal {__version__}",
    }
    return section(
        say("method.title"), [Fields([(say(f"method.{key}"), text) for key, text in rows.items()])]
    )


def _substitution_rows(job: Job, stages: Sequence[Stage], say: Wording) -> dict[str, str]:
    procedure = job.procedure
    weighings = [stage.result.weight.used_cycles for stage in stages]
    # The readings show the order of loading, which need not be the planned one.
    planned = ("", loads_of(procedure.scheme))
    schemes = {procedure.scheme if c.loads in planned else c.loads for cycles in weighings for c in cycles}
    counts = [len(cycles) for cycles in weighings]
    n = say.span(str(min(counts)), str(max(counts)))
    return {
        "procedure": say(f"method.{procedure.method}"),
        "cycles": say("method.scheme", schemes=", ".join(sorted(schemes)), n=n),
    }


def traceability_section(job: Job, say: Wording) -> list[Block]:
    """The standards and comparators, each with what it was used for."""
    standards: dict[Standard, list[str]] = defaultdict(list)
    comparators: dict[tuple[str, str, float], list[str]] = defaultdict(list)
    if job.design:
        standards |= {each: [say("design.reference")] for each in job.design.references}
        standards |= {each.standard: [say("design.checking")] for each in job.design.checks}
        for comparison in job.design.comparisons:
            comparator, on_the_pan = comparison.comparator, sum(comparison.loads, ())
            if comparator.id:
                served = comparators[comparator.id, comparator.description, comparator.resolution]
                served[:] = [w.id for w in job.weights if w.id in on_the_pan or w.id in served]
    for weight in () if job.design else job.weights:
        for standard in weight.standards:
            standards[standard].append(weight.id)
        comparator = weight.comparator
        comparators[comparator.id, comparator.description, comparator.resolution].append(weight.id)
    used_for = Column(say("traceability.used-for"))
    standard_rows = [
        {**standard_row(standard, say), used_for: listed(weights)} for standard, weights in standards.items()
    ]
    comparator_rows = [
        {
            Column(say("traceability.comparator")): name,
            Column(say("traceability.description")): description,
            Column(say("traceability.resolution"), "right"): _scale_interval(resolution, say),
            used_for: listed(weights),
        }
        for (name, description, resolution), weights in comparators.items()
    ]
    blocks: list[Block] = [
        Text(say("traceability.statement")),
        filled_table(standard_rows),
        *([filled_table(comparator_rows)] if comparator_rows else []),
    ]
    return section(say("traceability.title"), blocks)


def standard_row(standard: Standard, say: Wording) -> dict[Column, str]:
    """A standard's cells in the table of traceability, by column."""
    return {
        Column(say("traceability.standard")): standard.id,
        Column(say("common.nominal"), "right"): say.quantity(standard.nominal),
        Column(say("common.class"), "center"): standard.accuracy_class or "",
        Column(say("traceability.certificate")): standard.certificate,
        Column(say("traceability.laboratory")): standard.laboratory,
        Column(say("traceability.calibrated"), "right"): str(standard.calibrated or ""),
        Column(say("traceability.due"), "right"): str(standard.due or ""),
    }


def _scale_interval(resolution_mg: float, say: Wording) -> str:
    unit = "µg" if resolution_mg < 0.01 else "mg" if resolution_mg < 1000 else "g"
    return say.quantity(in_unit(exact(resolution_mg).normalize(), unit)) if resolution_mg else ""


def deviations_section(job: Job, stages: Sequence[Stage], say: Wording) -> list[Block]:
    """Excluded cycles, overridden checks and departures from the method (ISO/IEC 17025 §7.8.2.1 n)."""
    remarks = []
    for label, weight in weighings_of(job, stages):
        for cycle in weight.cycles:
            if cycle.excluded:
                remarks.append((label, say("method.excluded", cycle=cycle.label, cause=cycle.excluded)))
            elif not cycle.used:
                remarks.append((label, say("method.incomplete", cycle=cycle.label)))
    for label, result, _ in stages:
        own = (f for f in result.findings if f.code in _DEVIATIONS and not f.before_adjustment)
        remarks += [(label, say.finding(finding)) for finding in own]
    general = [say.finding(f) for f in job.findings if f.overridden or f.code in _DEVIATIONS]
    return section(say("method.deviations"), [Text(line) for line in (*general, *say.by_subject(remarks))])
