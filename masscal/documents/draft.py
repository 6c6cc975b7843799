"""Why a certificate may not be issued. Nothing here loads the typesetter."""

from collections.abc import Iterable, Mapping, Sequence

from masscal.balances.calculation.job import BalanceJob
from masscal.balances.calculation.result import BalanceResult
from masscal.core.findings import Finding
from masscal.core.translation import Language
from masscal.documents.wording import Wording
from masscal.metrology.weighing import Particulars, Standard
from masscal.weights.calculation.climate import air_is_recorded
from masscal.weights.calculation.job import Job
from masscal.weights.calculation.result import JobResult


def draft_reasons(result: JobResult | BalanceResult, language: Language = "en") -> list[str]:
    """Empty if the certificate may be issued."""
    say = Wording(language)
    reasons = _blocking(result.findings, language)
    for weight in result.weights if isinstance(result, JobResult) else ():
        if blocking := _blocking(weight.findings, language):
            reasons.append(say("draft.blocked", weight=weight.id, findings=" ".join(blocking)))
    if missing := missing_keys(result.job):
        reasons.append(say("draft.missing", keys=", ".join(missing)))
    if isinstance(result, JobResult) and _lacks_air(result.job):
        reasons.append(say("draft.no-air"))
    # The terminal prints these too, and they must be found by an ordinary search.
    return [reason.replace("\u00a0", " ") for reason in reasons]


def _lacks_air(job: Job) -> bool:
    """ISO/IEC 17025 §7.8.4.1 b. In the record it is a check, which an approver may have overridden."""
    return not air_is_recorded(job) and not any(each.code == "air-not-recorded" for each in job.findings)


def _blocking(findings: Iterable[Finding], language: Language) -> list[str]:
    return [finding.text(language) for finding in findings if finding.severity == "blocking"]


def missing_keys(job: Job | BalanceJob) -> list[str]:
    """ISO/IEC 17025 §7.8.2.1 and §7.8.4.1 c, by the keys of the job file."""
    particulars = job.particulars
    standards: Sequence[Standard]
    if isinstance(job, BalanceJob):
        standards = job.standards
        # cg-18 8.1: the results hold for one instrument, where it stands.
        of_the_job = {
            "job.date": bool(job.day),
            "job.place": bool(particulars.place.strip()),
            "job.serial": bool(particulars.serial.strip() or particulars.item.strip()),
        }
    else:
        standards = [standard for weight in job.weights for standard in weight.standards]
        of_the_job = {"job.date": all(job.days_of(weight) for weight in job.weights)}
    present = {
        "laboratory.name": particulars.laboratory.strip(),
        "laboratory.address": particulars.laboratory_address.strip(),
        "job.client": particulars.client.strip(),
        **of_the_job,
        "certificate.number": particulars.number.strip(),
        "certificate.issued": particulars.issued,
        "certificate.approver": particulars.approver.strip(),
    }
    missing = [key for key, value in present.items() if not value]
    untraced = {s.id: None for s in standards if not s.certificate.strip()}
    if untraced:
        missing.append(f"standards.certificate ({', '.join(untraced)})")
    return missing


def absent_keys(
    particulars: Particulars, of_the_kind: Mapping[str, bool], standards: Iterable[Standard]
) -> list[str]:
    """The keys that ISO/IEC 17025 §7.8.2.1 and §7.8.4.1 c require and the job lacks.

    `of_the_kind` says whether each key that only this kind of calibration requires is present.
    """
    present = {
        "laboratory.name": particulars.laboratory.strip(),
        "laboratory.address": particulars.laboratory_address.strip(),
        "job.client": particulars.client.strip(),
        **of_the_kind,
        "certificate.number": particulars.number.strip(),
        "certificate.issued": particulars.issued,
        "certificate.approver": particulars.approver.strip(),
    }
    missing = [key for key, value in present.items() if not value]
    untraced = {s.id: None for s in standards if not s.certificate.strip()}
    if untraced:
        missing.append(f"standards.certificate ({', '.join(untraced)})")
    return missing


def worded_reasons(
    findings: Iterable[tuple[str, Finding]], missing: Sequence[str], language: Language, *more: str
) -> list[str]:
    """The blocking findings by item, then the `missing` keys, then `more` keys of the wording file."""
    say = Wording(language)
    blocking: dict[str, list[str]] = {}
    for item, finding in findings:
        if finding.severity == "blocking":
            blocking.setdefault(item, []).append(finding.text(language))
    reasons = blocking.pop("", [])
    reasons += [
        say("draft.blocked", weight=item, findings=" ".join(texts)) for item, texts in blocking.items()
    ]
    if missing:
        reasons.append(say("draft.missing", keys=", ".join(missing)))
    reasons += [say(key) for key in more]
    # The terminal prints these too, and they must be found by an ordinary search.
    return [reason.replace("\u00a0", " ") for reason in reasons]
