"""How a certificate came about: the chain of its standards, and its figures worked out again."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from masscal.inputs.schema import StandardTable
from masscal.record.certificates import certificates
from masscal.record.certificates.certificates import IssuedCertificate
from masscal.record.certificates.recomputing import recompute
from masscal.record.jobs.inputs import Inputs
from masscal.record.jobs.protocols import Usage
from masscal.record.register import entry_kinds, forms
from masscal.record.register.register import Entry
from masscal.record.store import Reader, revisions

__all__ = ["TraceabilityLink", "chain", "recompute", "sensors_of"]


@dataclass(frozen=True, kw_only=True)
class TraceabilityLink:
    """A standard as a certificate used it. With no `rests_on`, its own certificate is an outside one."""

    standard: StandardTable
    used_for: tuple[str, ...]
    in_record: bool
    corrected_since: bool  # its entry, or the certificate behind it, was changed after this use
    rests_on: tuple["TraceabilityLink", ...]


def chain(
    reader: Reader, certificate: IssuedCertificate, weight: str | None = None
) -> tuple[TraceabilityLink, ...]:
    """Of all the certificate's weights, or of one."""

    @cache  # one certificate gives a whole set of standards their values
    def used_by(number: str) -> tuple[Inputs, Usage]:
        issued = certificate if number == certificate.number else certificates.get(reader, number)
        inputs = issued.frozen_inputs(reader)
        return inputs, inputs.kind.record().CERTIFICATES.usage(inputs)

    return _links(reader, used_by, certificate.number, weight)


def _links(
    reader: Reader, used_by: Callable[[str], tuple[Inputs, Usage]], certificate: str, weight: str | None
) -> tuple[TraceabilityLink, ...]:
    (inputs, usage), links = used_by(certificate), []
    # A check standard of a design is no item. It rests on all that the items rest on.
    items = {weight: usage.items[weight]} if weight and weight in usage.items else usage.items
    for standard in usage.standards:
        used_for = tuple(name for name, used in items.items() if standard.id in used.standards)
        if standard.check or not used_for:
            continue
        above: tuple[TraceabilityLink, ...] = ()
        corrected = False
        if number := inputs.calibrations.get(standard.id):
            used = Entry(entry_kinds.CALIBRATION, revisions.numbered(reader, number))
            corrected = revisions.every(reader, entry_kinds.CALIBRATION.name, used.key)[0].id != number
            if used.form.internal:
                above = _links(reader, used_by, used.form.certificate, standard.id)
        links.append(
            TraceabilityLink(
                standard=standard,
                used_for=used_for,
                in_record=bool(number),
                corrected_since=corrected,
                rests_on=above,
            )
        )
    return tuple(links)


def sensors_of(reader: Reader, certificate: IssuedCertificate) -> list[forms.SensorCalibrationForm]:
    """The calibrations of the climate sensors, as the certificate used them."""
    numbers = certificate.frozen_inputs(reader).sensors.values()
    return [
        Entry(entry_kinds.SENSOR_CALIBRATION, revisions.numbered(reader, number)).form for number in numbers
    ]
