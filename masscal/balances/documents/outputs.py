"""The documents for balances, as a KindDocuments."""

from masscal.balances.calculation.result import BalanceResult
from masscal.core.findings import Finding
from masscal.documents import draft
from masscal.documents.draft import draft_reasons
from masscal.documents.exports import dcc_of as dcc
from masscal.documents.exports import workbook_of as workbook
from masscal.documents.pdf import certificate_pdf as pdf
from masscal.weights.documents.serializers import job_figures as figures

__all__ = ["all_findings", "dcc", "draft_reasons", "figures", "missing_keys", "pdf", "workbook"]


def all_findings(result: BalanceResult) -> list[tuple[str, Finding]]:
    """Each with the id of the item that it concerns, if any."""
    return [("", each) for each in result.findings]


def missing_keys(result: BalanceResult) -> list[str]:
    """The mandatory keys of the job file that the certificate lacks."""
    return draft.missing_keys(result.job)
