"""Why a certificate may not be issued. Nothing here loads the typesetter."""

from collections.abc import Iterable

from masscal.documents.wording import Wording
from masscal.findings import Finding
from masscal.rounding import Language
from masscal.weights.job import Job
from masscal.weights.result import JobResult


def draft_reasons(result: JobResult, language: Language = "en") -> list[str]:
    """Empty if the certificate may be issued."""
    say = Wording(language)
    reasons = _blocking(result.findings, language)
    for weight in result.weights:
        if blocking := _blocking(weight.findings, language):
            reasons.append(say("draft.blocked", weight=weight.id, findings=" ".join(blocking)))
    if missing := missing_keys(result.job):
        reasons.append(say("draft.missing", keys=", ".join(missing)))
    # The terminal prints these too, and they must be found by an ordinary search.
    return [reason.replace("\u00a0", " ") for reason in reasons]


def _blocking(findings: Iterable[Finding], language: Language) -> list[str]:
    return [finding.text(language) for finding in findings if finding.severity == "blocking"]


def missing_keys(job: Job) -> list[str]:
    """ISO/IEC 17025 §7.8.2.1 and §7.8.4.1 c, by the keys of the job file."""
    particulars = job.particulars
    present = {
        "laboratory.name": particulars.laboratory.strip(),
        "laboratory.address": particulars.laboratory_address.strip(),
        "job.client": particulars.client.strip(),
        "job.date": all(job.days_of(weight) for weight in job.weights),
        "certificate.number": particulars.number.strip(),
        "certificate.issued": particulars.issued,
        "certificate.approver": particulars.approver.strip(),
    }
    missing = [key for key, value in present.items() if not value]
    untraced = {s.id: None for weight in job.weights for s in weight.standards if not s.certificate.strip()}
    if untraced:
        missing.append(f"standards.certificate ({', '.join(untraced)})")
    return missing
