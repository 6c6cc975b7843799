"""Why a certificate may not be issued. Nothing here loads the typesetter."""

from collections.abc import Iterable, Mapping, Sequence

from masscal.core.findings import Finding
from masscal.core.translation import Language
from masscal.documents.wording import Wording
from masscal.metrology.weighing import Particulars, Standard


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
