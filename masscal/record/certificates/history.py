"""What a returning weight showed before."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from statistics import fmean, variance

import sqlalchemy as sa

from masscal.metrology.stated import UncertainValue
from masscal.record.register import entry_kinds, register
from masscal.record.store import Reader
from masscal.record.store.tables import certificates, results

_STANDING = (
    sa.select(results)
    .where(results.c.piece == sa.bindparam("piece"))
    .where(~sa.exists().where(certificates.c.replaces == results.c.certificate))
)


@dataclass(frozen=True, kw_only=True)
class PastResult:
    """A value of conventional mass. `changed`: the weight was adjusted, restored or replaced for it."""

    day: date
    error_mg: float
    U_mg: float
    k: float
    certificate: str
    verdict: str = ""
    as_found_mg: float | None = None
    changed: bool = False


def of_weight(reader: Reader, set_id: str, weight: str) -> list[PastResult]:
    """The oldest first: this record's standing certificates, and those that were entered."""
    found = [
        PastResult(
            day=date.fromisoformat(row.day),
            error_mg=float(row.error_mg),
            U_mg=float(row.expanded_mg),
            k=float(row.k),
            certificate=row.certificate,
            verdict=row.verdict,
            as_found_mg=float(row.as_found_mg) if row.as_found_mg else None,
            changed=bool(row.changed),
        )
        for row in reader.rows(_STANDING, piece=entry_kinds.piece_key(set_id, weight))
    ]
    found += [
        PastResult(
            day=form.day,
            error_mg=form.error.value,
            U_mg=2 * form.error.u,
            k=2.0,
            certificate=form.certificate,
            as_found_mg=form.as_found.value if form.as_found else None,
            changed=form.adjusted,
        )
        for entry in register.in_use(reader, entry_kinds.WEIGHT_CALIBRATION, set_id)
        if (form := entry.form).weight == weight
    ]
    return sorted(found, key=lambda past: past.day)


def prior(past: Sequence[PastResult]) -> UncertainValue | None:
    """LAB GTA 22 §8.6.2 D, from two values or more since the weight was last worked on.

    The next value scatters about their mean as they do. Their own uncertainty is mostly that of the same
    standards, so it does not average down.
    """
    start = max((index for index, each in enumerate(past) if each.changed), default=0)
    values = [each.error_mg for each in past[start:]]
    if len(values) < 2:
        return None
    scatter = math.sqrt(variance(values) * (1 + 1 / len(values)))
    return UncertainValue(
        fmean(values), math.hypot(scatter, fmean(each.U_mg / each.k for each in past[start:]))
    )
