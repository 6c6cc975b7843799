"""Issued certificates worked out by today's version, to find any that is wrong (ISO/IEC 17025 §7.10)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sqlalchemy as sa

from masscal.core.errors import MasscalError
from masscal.core.findings import Finding
from masscal.core.translation import msg
from masscal.documents.protocols import CalibrationResult
from masscal.inputs import plausible
from masscal.inputs.forms import check
from masscal.inputs.schema import JobTable
from masscal.record import kinds
from masscal.record.certificates import certificates, printed
from masscal.record.certificates.certificates import IssuedCertificate
from masscal.record.jobs import approval, review
from masscal.record.jobs.inputs import Inputs, evaluate
from masscal.record.readings import replay, sources
from masscal.record.register import entry_kinds, register
from masscal.record.register.register import Entry
from masscal.record.store import Reader, revisions, seal, tables
from masscal.record.store.revisions import Body


@dataclass(frozen=True)
class Recomputation:
    certificate: IssuedCertificate
    result: CalibrationResult | None = None
    error: str = ""  # why there is no result
    changes: tuple[printed.FigureChange, ...] = ()
    withheld: tuple[tuple[str, Finding], ...] = ()  # blocking findings, each with its weight if it has one
    through: tuple[str, ...] = ()  # working standards that it used, and whose own certificates change
    standards: tuple[str, ...] = ()  # the laboratory's own, if it gave them their values

    @property
    def differences(self) -> tuple[str, ...]:
        """One line for each printed figure that would change."""
        return tuple(map(str, self.changes))

    @property
    def reproduced(self) -> bool:
        """Whether every printed figure came out the same."""
        return not (self.changes or self.error)

    @property
    def affected(self) -> bool:
        """Whether this version would change the certificate, withhold it, or fail on it."""
        return not self.reproduced or bool(self.withheld)

    @cached_property
    def pdf(self) -> bytes | None:
        """The certificate as this version typesets it, if there is a result."""
        return kinds.of_result(self.result).documents().pdf(self.result) if self.result else None

    @property
    def same_pdf(self) -> bool:
        """Whether that PDF equals the issued one byte for byte."""
        return self.pdf is not None and seal.sha256(self.pdf) == self.certificate.pdf


def recompute(reader: Reader, certificate: IssuedCertificate) -> Recomputation:
    """From the raw readings and the frozen inputs."""
    return _Recomputer(reader).of(certificate)


def affected(
    reader: Reader, issued: Sequence[IssuedCertificate], progress: Callable[[int, int], None]
) -> Iterator[Recomputation]:
    """Those that today's version would change, would withhold or cannot calculate."""
    recomputer = _Recomputer(reader)
    for done, certificate in enumerate(issued, 1):
        if (again := recomputer.of(certificate)).affected:
            yield replace(again, result=None)  # thousands of results would fill the memory
        progress(done, len(issued))


class _Recomputer:
    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._new_errors: dict[str, dict[str, Body]] = {}  # by certificate and standard, where they change

    def of(self, certificate: IssuedCertificate) -> Recomputation:
        try:
            return self._compared(certificate)
        except MasscalError as error:
            return Recomputation(certificate, error=msg("{error}", error=error))
        except Exception as error:  # a fault of the program with one certificate must not hide the others
            return Recomputation(
                certificate, error=msg("masscal has a fault here: {error}", error=repr(error))
            )

    @plausible.lifted()
    def _compared(self, certificate: IssuedCertificate) -> Recomputation:
        inputs = certificate.frozen_inputs(self._reader)
        job = check(JobTable, inputs.document["job"])
        new_errors = self._changed_standards(inputs)
        rules = inputs.kind.record().CERTIFICATES
        today = inputs.with_standards(
            {
                table["id"]: register.merged(table, {"error": new_errors[table["id"]]})
                for table in inputs.document.get("standards", ())
                if table["id"] in new_errors
            }
        )
        result = evaluate(self._reader, rules.upgraded(self._reader, certificate, today))
        changes = tuple(certificate.changes(self._reader, result))
        if given := rules.certified_values(result) if job.own_standards else {}:
            changed = {change.item for change in changes}
            self._new_errors[certificate.number] = {
                name: value.error for name, value in given.items() if name in changed
            }
        allowed = ("simulated-readings",) if result.job.particulars.training else ()
        withheld = tuple(
            (name, each)
            for name, each in approval.findings_of(result)
            if each.severity == "blocking" and each.code not in allowed
        ) + self._unexplained(inputs)
        return Recomputation(
            certificate,
            result,
            changes=changes,
            withheld=withheld,
            through=tuple(new_errors),
            standards=tuple(given),
        )

    def _unexplained(self, inputs: Inputs) -> tuple[tuple[str, Finding], ...]:
        """Version 0.1.0 let a stored reading change with no reason, other than any in the audit trail."""
        stored = sources.raw(self._reader, inputs.job, inputs.readings_up_to)
        if stored.corrections:
            return ()  # approval has waited for every reason
        ledger = replay.of_job(self._reader, stored, inputs.document)
        audit = tables.audit.c
        for change in ledger.pending:
            # A write with no reason has its action in that place.
            given = sa.select(audit.why).where(audit.id == change.event, audit.why != audit.action)
            change.why = row.why if (row := self._reader.first(given)) else ""
        return tuple(("", each) for each in review.reason_checks(ledger))

    def _changed_standards(self, inputs: Inputs) -> dict[str, Body]:
        """Today's error of each standard whose value came from a certificate of this record that changes."""
        found = {}
        for name, number in inputs.calibrations.items():
            used = Entry(entry_kinds.CALIBRATION, revisions.numbered(self._reader, number)).form
            if not used.internal:
                continue
            if used.certificate not in self._new_errors:
                self._new_errors[used.certificate] = {}
                self.of(certificates.get(self._reader, used.certificate))
            if error := self._new_errors[used.certificate].get(name):
                found[name] = error
        return found
