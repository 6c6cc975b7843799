"""The calibration certificate of a balance (EURAMET cg-18 section 8, ISO/IEC 17025 §7.8)."""

from collections.abc import Sequence
from dataclasses import replace

from masscal.balances.calculation.job import BalanceJob
from masscal.balances.calculation.result import BalanceResult
from masscal.balances.documents import results
from masscal.balances.documents.annex import annex_blocks
from masscal.balances.documents.chart import plot
from masscal.balances.documents.draft import draft_reasons
from masscal.balances.documents.rows import BalanceStage, stages_of, wording
from masscal.balances.documents.use import ABOUT_USE, use_blocks
from masscal.core.translation import Language
from masscal.documents.layout import filled_fields, filled_table, section
from masscal.documents.letterhead import on_letterhead, signature
from masscal.documents.wording import Wording
from masscal.metrology.air import FORMULAS
from masscal.metrology.indications import written
from masscal.metrology.weighing import Cycle
from masscal.version import __version__
from masscal.weights.calculation.climate import conditions, recorded_density
from masscal.weights.documents.conditions import air_range
from masscal.weights.documents.method import standard_row
from reports.document import Block, Document, Fields, Heading, Sketch, Text, Together

# Warnings for the laboratory alone, or that stand in another place. The client is told all others.
_NOT_DEVIATIONS = ABOUT_USE | frozenset({
    "load-outside-scope", "other-comparator", "reading-finer-than-d", "readings-replaced", "undated",
    # Doubts about what was typed, which are settled before anyone signs.
    "balance-temperature", "d-unused", "dates-far-apart", "density-unusual", "load-doubled", "mpe-falls",
    "mpe-very-wide", "standard-digits", "standard-old", "standard-uncertainty-unusual",
    "test-weight-drift-unusual", "test-weight-mpe", "columns-hidden", "possible-summary-rows",
    "possible-wrong-unit", "rows-hidden", "rows-struck-through", "sheet-hidden",
})  # fmt: skip


def balance_certificate(result: BalanceResult, *, language: Language, annex: bool) -> Document:
    say, job, stages = wording(language), result.job, stages_of(result)
    particulars = job.particulars
    beyond_scope = [row.load.accredited is False for stage in stages for row in stage.rows if row.nominal_mg]
    if all(beyond_scope):
        # A document with no accredited result must not refer to the accreditation (ILAC P8).
        particulars = replace(particulars, accreditation="")
    verdicts, standards = results.verdicts(stages, say), [standard_row(each, say) for each in job.standards]
    deviations = [
        Text(say.finding(each))
        for each in result.findings
        if each.overridden or (each.severity == "warning" and each.code not in _NOT_DEVIATIONS)
    ]
    verification = [*(Text(line, "strong") for line in verdicts), Text(say("verification.rule"))]
    blocks: list[Block] = [
        _identification(job, verdicts, annex, say),
        *([Text(say("front.not-accredited"), "strong")] if any(beyond_scope) else []),
        signature(particulars, say),
        Together(section(say("instrument.title"), [_instrument(job, say)])),
        Together(section(say("method.title"), [_method(job, say)])),
        Together(section(say("conditions.title"), [_conditions(job, say)])),
        *section(say("traceability.title"), [Text(say("traceability.statement")), filled_table(standards)]),
        *_results(job, stages, say),
        Together(section(say("plot.title"), [Sketch(plot(result, language))], 2)),
        *results.notes(job, stages, say),
        Together(
            section(say("conformity.title"), verification if verdicts else [Text(say("conformity.none"))])
        ),
        *section(say("method.deviations"), deviations),
        *section(say("front.remarks"), [Text(particulars.remarks)] if particulars.remarks.strip() else []),
        *(annex_blocks(job, stages, say) if annex else []),
        *use_blocks(result, say),
    ]
    blocks = [block for block in blocks if block != Together([])]
    draft = draft_reasons(result, language)
    return on_letterhead(particulars, say, title=say("front.title"), blocks=blocks, draft=draft)


def _identification(job: BalanceJob, verdicts: Sequence[str], annex: bool, say: Wording) -> Fields:
    particulars = job.particulars
    rows = {
        "client": f"{particulars.client}\n{particulars.client_address}".strip(),
        "item": particulars.item or say("instrument.kind"),
        "manufacturer": particulars.manufacturer,
        "serial": particulars.serial,
        "job": job.id,
        "received": str(particulars.received or ""),
        "calibrated": str(job.day or ""),
        "place": particulars.place,
        "operator": particulars.operator,
        "conformity": "\n".join(verdicts),
        "annex": say("front.annex-content") if annex else "",
        "issued": str(particulars.issued or ""),
    }
    return filled_fields((say(f"front.{key}"), value) for key, value in rows.items())


def _instrument(job: BalanceJob, say: Wording) -> Fields:
    balance = job.balance
    kind = "range" if balance.multiple_range else "interval" if len(balance.intervals) > 1 else "single"
    rows = [
        (
            say(f"instrument.{kind}", n=n),
            say(
                "instrument.max-d",
                max=say.quantity(written(each.max_mg, balance.unit)),
                d=say.quantity(written(each.d_mg, balance.unit)),
            ),
        )
        for n, each in enumerate(balance.intervals, 1)
    ]
    if balance.service_d_mg:
        rows.append((say("instrument.service-d"), say.quantity(written(balance.service_d_mg, balance.unit))))
    adjusted = say("instrument.adjusted" if balance.adjusted else "instrument.not-adjusted")
    if job.as_found and not balance.adjusted:
        adjusted = ""  # something was done between the two stages, and only the laboratory can say what
    rows.append((say("instrument.adjustment"), f"{adjusted} {balance.adjustment}".strip()))
    return filled_fields([*rows, (say("instrument.remarks"), balance.remarks)])


def _method(job: BalanceJob, say: Wording) -> Fields:
    certified = {job.certified_values and weight.certified for weight in job.standards}
    values = "mixed" if len(certified) > 1 else "certified" if True in certified else "nominal"
    return Fields(
        [
            (say("method.procedure"), say(f"procedure.{job.method}")),
            (say("procedure.loads"), say(f"procedure.{values}")),
            (say("method.software"), f"masscal {__version__}"),
        ]
    )


def _conditions(job: BalanceJob, say: Wording) -> Block:
    throughout = Cycle(label="", difference=None)
    air = conditions(job.air, throughout)
    if density := recorded_density(replace(job.air, altitude=None), throughout, FORMULAS[job.air_formula]):
        air["density"] = density
    rows = [(say(f"conditions.{name}"), air_range(name, [value], say)) for name, value in air.items()]
    if job.temperature_range is not None:
        rows.append((say("procedure.temperature-range"), f"{say.figure(job.temperature_range, -2)} K"))
    return Fields(rows) if rows else Text(say("conditions.unrecorded"))


def _results(job: BalanceJob, stages: Sequence[BalanceStage], say: Wording) -> list[Block]:
    blocks: list[Block] = []
    for stage in stages:
        first, *rest = results.stage_blocks(job, stage, say)
        title = say(f"stages.{stage.name}") if len(stages) > 1 else say("results.title")
        blocks += [Together([Heading(title), first]), *rest]
    return blocks
