"""The part of the certificate on use, which is not a result of the calibration (cg-18 8.4)."""

from masscal.balances.calculation.job import BalanceJob
from masscal.balances.calculation.result import BalanceResult, BodyResult, InUse, MethodResult
from masscal.balances.documents.rows import body_masses, curve_formula, line_formula, minimum_weight
from masscal.documents.layout import filled_table, section
from masscal.documents.wording import Wording
from masscal.metrology.indications import to_digits, written
from reports.document import Block, Column, Heading, Notice, PageBreak, Text, Together

# These findings are printed in this part, and not among the deviations from the method.
ABOUT_USE = frozenset(
    {
        "air-change-assumed",
        "alternate-line-low",
        "alternate-not-given",
        "cg18-adjustment-drift-unknown",
        "cg18-curve-rejected",
        "cg18-curve-widened",
        "cg18-minimum-weight-interval",
        "cg18-no-minimum-weight",
        "cg18-use-extrapolated",
        "cg18-use-misses-error",
    }
)


def use_blocks(result: BalanceResult, say: Wording) -> list[Block]:
    """The error curve, uncertainty in use, minimum weight and bodies, on a new page; or nothing."""
    job, outcome, unit = result.job, result.outcome, result.job.balance.unit
    if not (outcome.in_use or result.bodies):
        return []
    conditions = [say("use.apart-text")]
    if job.use and job.use.temperature_range is not None:
        conditions.append(say("use.temperature", span=say.figure(job.use.temperature_range, -2)))
    conditions += [say.finding(f) for f in result.findings if f.code in ABOUT_USE and not f.before_adjustment]
    bodies: list[Block] = []
    if result.bodies:
        bodies = [
            filled_table([_body(b, unit, say) for b in result.bodies]),
            Text(say("bodies.note"), "small"),
        ]
    return [
        PageBreak(),
        Heading(say("use.title")),
        Notice(say("use.apart"), conditions),
        *section(say("use.curve"), _curves(outcome, unit, say), 2),
        *(_statement(each, unit, say) for each in outcome.in_use),
        Together(section(say("use.minimum"), _minimum(job, outcome, say), 2)),
        Together(section(say("bodies.title"), bodies, 2)),
    ]


def _curves(outcome: MethodResult, unit: str, say: Wording) -> list[Block]:
    blocks: list[Block] = []
    for curve in outcome.curves:
        where = "" if curve.range_index is None else f" ({say('errors.range', n=curve.range_index + 1)})"
        blocks.append(Text(curve_formula(curve, unit, say) + where))
    return [*blocks, Text(say("use.curve-unit", unit=unit), "small")] if blocks else []


def _title(use: InUse, say: Wording) -> str:
    title = say("use.corrected" if use.corrected else "use.global")
    return (
        f"{title} ({say(f'use.{use.name}')})"
        if use.name in ("reference", "alternate", "quadrature")
        else title
    )


def _statement(use: InUse, unit: str, say: Wording) -> Block:
    rows = [
        {
            Column(say("use.readings")): say.span(
                *(say.quantity(written(end, unit)) for end in (line.low_mg, line.high_mg))
            ),
            Column(say("use.U", k=say.figure(use.k, -2))): line_formula(line, unit, say),
            Column(say("use.at-top"), "decimal"): say.quantity(to_digits(line.at(line.high_mg), unit)),
        }
        for line in use.lines
    ]
    rule = Text(say("use.corrected-rule" if use.corrected else "use.global-rule"))
    return Together(section(_title(use, say), [rule, filled_table(rows)] if rows else [], 2))


def _minimum(job: BalanceJob, outcome: MethodResult, say: Wording) -> list[Block]:
    least = minimum_weight(outcome, job.balance.unit)
    if not (least and job.use and job.use.required_accuracy):
        return []
    accuracy, factor = say.figure(100 * job.use.required_accuracy), say.figure(job.use.safety_factor)
    return [
        Text(say.quantity(least), "strong"),
        Text(say("use.minimum-text", accuracy=accuracy, factor=factor)),
    ]


def _body(result: BodyResult, unit: str, say: Wording) -> dict[Column, str]:
    mass, conventional = body_masses(result, unit)
    return {
        Column(say("bodies.body")): result.body.id,
        Column(say("bodies.reading"), "decimal"): say.quantity(written(result.body.reading_mg, unit)),
        Column(say("items.density"), "right"): say.figure(result.body.density.value, -1),
        Column(say("results.mass"), "decimal"): say.quantity(mass.indication),
        Column("U(m)", "decimal"): say.quantity(mass.U),
        Column(say("results.conventional-mass"), "decimal"): say.quantity(conventional.indication),
        Column("U(mc)", "decimal"): say.quantity(conventional.U),
    }
