"""Why the certificate of a balance may not be issued. Nothing here loads the typesetter."""

from masscal.balances.calculation.result import BalanceResult
from masscal.core.findings import Finding
from masscal.core.translation import Language
from masscal.documents.draft import absent_keys, worded_reasons


def all_findings(result: BalanceResult) -> list[tuple[str, Finding]]:
    """Each with an empty text, because all concern the whole job."""
    return [("", each) for each in result.findings]


def missing_keys(result: BalanceResult) -> list[str]:
    """The mandatory keys of the job file that the certificate lacks."""
    job, stated = result.job, result.job.particulars
    # cg-18 8.1: the results are valid for one instrument, at one place.
    present = {
        "job.date": bool(job.day),
        "job.place": bool(stated.place.strip()),
        "job.serial": bool(stated.serial.strip() or stated.item.strip()),
    }
    return absent_keys(stated, present, job.standards)


def draft_reasons(result: BalanceResult, language: Language = "en") -> list[str]:
    """Empty if the certificate may be issued."""
    return worded_reasons(all_findings(result), missing_keys(result), language)
