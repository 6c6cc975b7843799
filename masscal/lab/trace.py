"""How a certificate came about: the chain of its standards, and its figures worked out again."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from masscal.documents.figures import job_figures
from masscal.documents.pdf import certificate_pdf
from masscal.files.schema import StandardTable
from masscal.lab import certificates, forms, kinds, revisions
from masscal.lab.certificates import Certificate
from masscal.lab.inputs import evaluate
from masscal.lab.register import Entry
from masscal.lab.store import Reader, seal


@dataclass(frozen=True, kw_only=True)
class Link:
    """A standard as a certificate used it. With no `rests_on`, its own certificate is an outside one."""

    standard: StandardTable
    used_for: tuple[str, ...]
    in_record: bool
    corrected_since: bool  # its entry, or the certificate behind it, was changed after this use
    rests_on: tuple["Link", ...]


@dataclass(frozen=True)
class Recomputation:
    differences: tuple[str, ...]
    same_pdf: bool
    pdf: bytes


def chain(reader: Reader, certificate: Certificate, weight: str | None = None) -> tuple[Link, ...]:
    """Of all the certificate's weights, or of one."""
    inputs = certificate.frozen_inputs(reader)
    form, links = inputs.form, []
    own = {each.id for each in form.weights}  # else it is a check standard of a design
    for standard in form.standards:
        # Every weight of a design rests on all its references.
        resting = (w for w in form.weights if standard.id in w.standard or form.is_design)
        used_for = tuple(w.id for w in resting if weight in (None, w.id) or weight not in own)
        used_for = used_for if form.weights else (form.job.item or "balance",)
        if standard.check or not used_for:
            continue
        above: tuple[Link, ...] = ()
        corrected = False
        if number := inputs.calibrations.get(standard.id):
            used = Entry(kinds.CALIBRATION, revisions.numbered(reader, number))
            corrected = revisions.every(reader, kinds.CALIBRATION.name, used.key)[0].id != number
            if used.form.internal:
                above = chain(reader, certificates.get(reader, used.form.certificate), standard.id)
        links.append(
            Link(
                standard=standard,
                used_for=used_for,
                in_record=bool(number),
                corrected_since=corrected,
                rests_on=above,
            )
        )
    return tuple(links)


def sensors_of(reader: Reader, certificate: Certificate) -> list[forms.SensorCalibrationForm]:
    numbers = certificate.frozen_inputs(reader).sensors.values()
    return [Entry(kinds.SENSOR_CALIBRATION, revisions.numbered(reader, number)).form for number in numbers]


def recompute(reader: Reader, certificate: Certificate) -> Recomputation:
    """From the raw readings and the frozen inputs, with today's program."""
    result = evaluate(reader, certificate.frozen_inputs(reader))
    pdf = certificate_pdf(result)
    differences = _differences(certificate.figures(reader), job_figures(result), "")
    return Recomputation(tuple(differences), seal.sha256(pdf) == certificate.pdf, pdf)


def _differences(then: Any, now: Any, path: str) -> Iterator[str]:
    """A later release may add keys and reword messages, and another machine may differ in the last bits."""
    if isinstance(then, Mapping) and isinstance(now, Mapping):
        for key in (key for key in then if key not in ("masscal", "message", "source")):
            yield from _differences(then[key], now.get(key), f"{path}, {key}" if path else key)
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, (one, other) in enumerate(zip(then, now, strict=True), 1):
            name = one.get("id", one.get("name", index)) if isinstance(one, Mapping) else index
            yield from _differences(one, other, f"{path} {name}")
    elif isinstance(then, float) and isinstance(now, float):
        if not math.isclose(then, now, rel_tol=1e-7, abs_tol=1e-12):
            yield f"{path}: {then!r} then, {now!r} now"
    elif then != now:
        yield f"{path}: {str(then)[:200]} then, {str(now)[:200]} now"
