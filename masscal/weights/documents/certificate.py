"""The calibration certificate of weights (ISO/IEC 17025 §7.8, LAB GTA 22 §8.6)."""

from collections.abc import Sequence
from dataclasses import replace

from masscal.core.translation import Language
from masscal.documents.layout import filled_fields, section
from masscal.documents.letterhead import on_letterhead, signature
from masscal.documents.wording import Wording
from masscal.weights.calculation.job import Job
from masscal.weights.calculation.result import JobResult
from masscal.weights.documents.annex import annex_blocks
from masscal.weights.documents.conditions import conditions_section
from masscal.weights.documents.draft import draft_reasons
from masscal.weights.documents.items import history_section, items_section
from masscal.weights.documents.method import deviations_section, method_section, traceability_section
from masscal.weights.documents.results import results_section
from masscal.weights.documents.stages import Stage, stages_of
from masscal.weights.documents.verdicts import conformity_section, conformity_summary
from reports.document import Block, Document, Fields, Text, Together

_DAYS_LISTED = 3


def certificate(result: JobResult, *, language: Language, annex: bool) -> Document:
    say, job = Wording(language), result.job
    particulars = job.particulars
    stages = stages_of(result, say)
    beyond_scope = [weight.accredited is False for weight in result.weights]
    if all(beyond_scope):
        # A document with no accredited result must not refer to the accreditation (ILAC P8).
        particulars = replace(particulars, accreditation="")
    blocks: list[Block] = [
        _identification(job, stages, annex, say),
        *([Text(say("front.not-accredited"), "strong")] if any(beyond_scope) else []),
        signature(particulars, say),
        *items_section(job, say),
        Together(method_section(job, stages, say)),
        Together(conditions_section(job, stages, say)),
        *traceability_section(job, say),
        Together(results_section(job, stages, say)),
        Together(conformity_section(stages, say)),
        *history_section(job, say),
        *deviations_section(job, stages, say),
        *section(say("front.remarks"), [Text(particulars.remarks)] if particulars.remarks.strip() else []),
        *(annex_blocks(result, stages, say) if annex else []),
    ]
    draft = draft_reasons(result, language)
    return on_letterhead(particulars, say, title=say("front.title"), blocks=blocks, draft=draft)


def _identification(job: Job, stages: Sequence[Stage], annex: bool, say: Wording) -> Fields:
    particulars = job.particulars
    days = sorted({str(day) for stage in stages for day in job.days_of(stage.result.weight)})
    count = len(job.weights)
    rows = {
        "client": f"{particulars.client}\n{particulars.client_address}".strip(),
        "item": particulars.item or say("front.one-weight" if count == 1 else "front.weights", n=count),
        "manufacturer": particulars.manufacturer,
        "serial": particulars.serial,
        "job": job.id,
        "received": str(particulars.received or ""),
        "calibrated": ", ".join(days) if len(days) <= _DAYS_LISTED else say.span(days[0], days[-1]),
        "place": particulars.place,
        "operator": particulars.operator,
        "conformity": conformity_summary(stages, say),
        "annex": say("design.annex-content" if job.design else "front.annex-content") if annex else "",
        "issued": str(particulars.issued or ""),
    }
    return filled_fields((say(f"front.{key}"), value) for key, value in rows.items())
