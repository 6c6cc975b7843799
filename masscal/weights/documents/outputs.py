"""The documents for weights, as a KindDocuments."""

from masscal.core.findings import Finding
from masscal.documents import draft
from masscal.documents.draft import draft_reasons
from masscal.documents.exports import dcc_of as dcc
from masscal.documents.exports import workbook_of as workbook
from masscal.documents.pdf import certificate_pdf as pdf
from masscal.weights.calculation.result import JobResult
from masscal.weights.documents.serializers import job_figures as figures

__all__ = ["all_findings", "dcc", "draft_reasons", "figures", "missing_keys", "pdf", "workbook"]


def all_findings(result: JobResult) -> list[tuple[str, Finding]]:
    """Each with the id of the item that it concerns, if any."""
    return [*(("", f) for f in result.findings), *((w.id, f) for w in result.weights for f in w.findings)]


def missing_keys(result: JobResult) -> list[str]:
    """The mandatory keys of the job file that the certificate lacks."""
    return draft.missing_keys(result.job)
