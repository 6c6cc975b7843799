"""An issued certificate as data."""

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.record.certificates import trace
from masscal.record.certificates.certificates import IssuedCertificate
from masscal.record.jobs.inputs import evaluate
from masscal.record.store import Reader
from reports.attachments import embedded


def issued_dcc(reader: Reader, certificate: IssuedCertificate) -> bytes:
    """The one inside the issued PDF, so no later release can change it."""
    if not (found := embedded(reader.file(certificate.pdf))):
        problem = msg("certificate {number} was issued without a DCC", number=quoted(certificate.number))
        raise InputError(problem, msg("Use its PDF"), code="certificate-issued-without")
    return found[0]


def issued_workbook(reader: Reader, certificate: IssuedCertificate) -> bytes:
    """Worked out from the frozen inputs, and only if that gives the issued figures."""
    if trace.recompute(reader, certificate).differences:
        problem = msg(
            "this release does not reproduce the figures of {number}", number=quoted(certificate.number)
        )
        raise InputError(
            problem, msg("Recompute the certificate to see which differ"), code="release-not-reproduce"
        )
    inputs = certificate.frozen_inputs(reader)
    return inputs.kind.documents().workbook(evaluate(reader, inputs))
