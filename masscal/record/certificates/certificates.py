"""Issued certificates."""

import json
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.documents.protocols import CalibrationResult
from masscal.record import kinds
from masscal.record.certificates import printed
from masscal.record.jobs.inputs import Inputs
from masscal.record.register import entry_kinds, forms
from masscal.record.register.register import Entry
from masscal.record.store import Reader, revisions
from masscal.record.store.revisions import Body
from masscal.record.store.tables import certificates, uses

_later = certificates.alias("later")
REPLACED_BY = sa.select(_later.c.number).where(_later.c.replaces == certificates.c.number).scalar_subquery()
_ALL = sa.select(certificates, REPLACED_BY.label("replaced_by"))


@dataclass(frozen=True, kw_only=True)
class IssuedCertificate:
    """`inputs`, `result` and `pdf` are the digests of stored files."""

    id: int  # in the order of issue
    number: str
    job: str
    issued: str
    client: str
    approver: str
    version: str
    replaces: str
    replaced_by: str
    inputs: str
    result: str
    pdf: str

    def frozen_inputs(self, reader: Reader) -> Inputs:
        """The inputs as they were stored at issue."""
        return Inputs.stored(reader, self.inputs)

    def figures(self, reader: Reader) -> Body:
        """The JSON result as it was stored at issue."""
        found: Body = json.loads(reader.file(self.result))
        return found

    def estimates(self, reader: Reader) -> dict[str, Body]:
        """The issued result of each item by its name, with those before adjustment."""
        return self.frozen_inputs(reader).kind.record().CERTIFICATES.estimates(self.figures(reader))

    def changes(self, reader: Reader, result: CalibrationResult) -> Iterator[printed.FigureChange]:
        """What a certificate of `result` would print differently from this one."""
        then, now = self.frozen_inputs(reader).kind, kinds.of_result(result)
        return printed.changes(
            then.record().CERTIFICATES.printed(self.figures(reader)),
            now.record().CERTIFICATES.printed(now.documents().figures(result)),
        )


def get(reader: Reader, number: str) -> IssuedCertificate:
    """The certificate of this number, or an InputError."""
    if row := reader.first(_ALL.where(certificates.c.number == revisions.storable(number))):
        return _certificate(row)
    raise InputError(
        msg("the record has no certificate {number}", number=quoted(number)),
        msg("`masscal lab certificates` lists them"),
        code="record-no-certificate",
    )


def listed(
    reader: Reader,
    *,
    search: str = "",
    limit: int = 50,
    offset: int = 0,
    where: Sequence[sa.ColumnElement[bool]] = (),
    order: Sequence[sa.ColumnElement[Any]] = (),
) -> list[IssuedCertificate]:
    """Within `order`, the newest come first."""
    query = _ALL.where(*revisions.matching(certificates.c.words, search), *where)
    query = query.order_by(*order, certificates.c.id.desc())
    return [_certificate(row) for row in reader.rows(query.limit(limit).offset(offset))]


def using(reader: Reader, calibrations: Collection[int]) -> dict[int, IssuedCertificate]:
    """By id, those that took a standard's value from one of these revisions of calibrations."""
    numbers = sa.select(uses.c.certificate).where(uses.c.calibration.in_(list(calibrations)))
    return {row.id: _certificate(row) for row in reader.rows(_ALL.where(certificates.c.number.in_(numbers)))}


def values_given(reader: Reader, number: str) -> list[Entry[forms.CalibrationForm]]:
    """The calibrations that a certificate gave the laboratory's own standards, as first written."""
    inputs = get(reader, number).frozen_inputs(reader)
    usage, found = inputs.kind.record().CERTIFICATES.usage(inputs), []
    for name in (
        *(usage.items if inputs.form.job.own_standards else ()),
        *(s.id for s in usage.standards if s.check),
    ):
        for latest in revisions.under(reader, entry_kinds.CALIBRATION.name, name):
            every = (
                Entry(entry_kinds.CALIBRATION, each)
                for each in revisions.every(reader, entry_kinds.CALIBRATION.name, latest.key)
            )
            found += [e for e in every if e.form.internal and e.form.certificate == number and not e.retired]
    return found


def _certificate(row: Any) -> IssuedCertificate:
    return IssuedCertificate(**{name: getattr(row, name) or "" for name in IssuedCertificate.__annotations__})  # type: ignore[arg-type]
