"""Issued verdicts that a changed standard has flipped, and that nobody has dealt with (ISO/IEC 17025 §7.10).

A standard has changed if two successive calibrations differ by more than their combined U (k = 2), or if a
value that a certificate used was corrected afterwards.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from masscal.charts import record as charts
from masscal.record.certificates import impact
from masscal.record.certificates.certificates import IssuedCertificate
from masscal.record.register import register
from masscal.record.register.entry_kinds import ACTION, CALIBRATION, STANDARD
from masscal.record.store import Reader, revisions, tables
from masscal.record.store.memo import until_changed

MOST_RECALCULATED = 15  # certificates for one page. More, or any by Monte Carlo, wait until someone asks.


@dataclass(frozen=True)
class ChangedStandard:
    """`flips` is None while its certificates have not been recalculated."""

    standard: str
    day: date  # of the calibration that `impact` takes as the latest
    certificates: int
    flips: tuple[tuple[IssuedCertificate, impact.ResultChange], ...] | None


@dataclass(frozen=True)
class _OpenChange:
    standard: str
    day: date
    recalculation: impact.Recalculation
    unanswered: frozenset[str]  # the numbers of the valid certificates that no action covers
    quick: bool


def changed_standards(reader: Reader) -> list[ChangedStandard]:
    """Those with a flipped verdict, or with certificates still to recalculate. The latest change is first."""
    found, listed, spent = [], set[tuple[str, str]](), 0
    for change in _open_changes(reader):
        affected, count = change.recalculation.known(), len(change.recalculation.certificates)
        if affected is None and change.quick and spent + count <= MOST_RECALCULATED:
            affected, spent = change.recalculation.run(reader), spent + count
        flips = tuple(
            (each.certificate, result)
            for each in affected or ()
            for result in each.changes
            if result.flips
            and each.certificate.number in change.unanswered
            and (each.certificate.number, result.weight) not in listed
        )
        listed |= {(certificate.number, result.weight) for certificate, result in flips}
        if flips or affected is None:
            found.append(ChangedStandard(change.standard, change.day, len(change.unanswered), flips or None))
    return found


@until_changed(STANDARD.name, CALIBRATION.name, ACTION.name, tables.certificates)
def _open_changes(reader: Reader) -> list[_OpenChange]:
    actions = [each for each in register.in_use(reader, ACTION) if each.form.impact]
    found = []
    for name in {each.form.standard for each in impact.used_calibrations(reader)}:
        for day, entered in dict(sorted(_changes(reader, name))).items():
            answers = (a.form.day for a in actions if a.form.standard == name and a.revision.id > entered)
            covered = str(max(answers, default=date.min))
            work = impact.recalculation(reader, name, up_to=day)
            if unanswered := {
                c.number for c in work.certificates if c.issued > covered and not c.replaced_by
            }:
                quick = len(work.certificates) <= MOST_RECALCULATED and all(
                    each.frozen_inputs(reader).seed is None for each in work.certificates
                )
                found.append(_OpenChange(name, day, work, frozenset(unanswered), quick))
    return sorted(found, key=lambda change: (change.day, change.standard), reverse=True)


def _changes(reader: Reader, name: str) -> Iterator[tuple[date, int]]:
    """The day of each change, and the revision that made it known."""
    history = register.dated(reader, CALIBRATION, name)
    points = charts.calibrations(reader, register.get(reader, STANDARD, name).form)
    for (old, before), (new, after) in pairwise(zip(history, points, strict=True)):
        if after.adjusted and after.as_found is None:
            continue  # its value on return is not known
        value = after.value if after.as_found is None else after.as_found
        if abs(value - before.value) > 2 * math.hypot(before.u, after.u):
            yield after.day, max(old.revision.id, new.revision.id)
    if comparable := [each.day for each in points if each.as_found is not None or not each.adjusted]:
        for number in impact.corrected(reader, name):
            key = revisions.numbered(reader, number).key
            yield comparable[-1], register.get(reader, CALIBRATION, key).revision.id
