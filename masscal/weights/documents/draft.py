"""Why a certificate of weights may not be issued. Nothing here loads the typesetter."""

from masscal.core.findings import Finding
from masscal.core.translation import Language
from masscal.documents.draft import absent_keys, worded_reasons
from masscal.weights.calculation.climate import air_is_recorded
from masscal.weights.calculation.result import JobResult


def all_findings(result: JobResult) -> list[tuple[str, Finding]]:
    """Those on the job, with an empty text, then those on each weight, with its id."""
    return [*(("", f) for f in result.findings), *((w.id, f) for w in result.weights for f in w.findings)]


def missing_keys(result: JobResult) -> list[str]:
    """The mandatory keys of the job file that the certificate lacks."""
    job = result.job
    dated = all(job.days_of(weight) for weight in job.weights)
    return absent_keys(job.particulars, {"job.date": dated}, (s for w in job.weights for s in w.standards))


def draft_reasons(result: JobResult, language: Language = "en") -> list[str]:
    """Empty if the certificate may be issued."""
    job = result.job
    # ISO/IEC 17025 §7.8.4.1 b. In the record it is a check, which an approver may have overridden.
    excused = air_is_recorded(job) or any(each.code == "air-not-recorded" for each in job.findings)
    more = () if excused else ("draft.no-air",)
    return worded_reasons(all_findings(result), missing_keys(result), language, *more)
