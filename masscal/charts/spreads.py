"""The points of a comparator's charts: its repeatability tests, and the spread of each job."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

import sqlalchemy as sa

from controlcharts import Spread
from masscal.core.units import Quantity
from masscal.inputs.equipment import at_load
from masscal.inputs.schema import ComparatorTable
from masscal.record.register import entry_kinds, register
from masscal.record.store import Reader, Writer
from masscal.record.store.tables import spreads

_later = spreads.alias("later")


@dataclass(frozen=True)
class ComparatorPoint:
    comparator: str
    load: Decimal
    spread: Spread
    alarm: bool
    job: str = ""  # none for a test


def range_of(table: ComparatorTable, load: Decimal) -> int | None:
    """The index of the range that holds a load; None for the comparator's own figures."""
    holding = [(each.up_to.base, index) for index, each in enumerate(table.ranges) if each.up_to.base >= load]
    return min(holding)[1] if holding else None


def limit_of(table: ComparatorTable, load: Decimal) -> float | None:
    established = at_load(table, Quantity(load, "mg"), "r111", in_design=True).repeatability
    return established.u if established else None


def of_tests(reader: Reader, comparator: str) -> list[ComparatorPoint]:
    points = []
    for test in (entry.form for entry in register.dated(reader, entry_kinds.REPEATABILITY, comparator)):
        then = register.as_of(reader, entry_kinds.COMPARATOR, comparator, test.day)
        limit = limit_of(then.form, test.load.base) if then else None
        alarm = limit is not None and test.s > limit * (1 + 1e-12)
        points.append(
            ComparatorPoint(comparator, test.load.base, Spread(test.day, test.s, test.n - 1), alarm)
        )
    return points


def of_jobs(
    reader: Reader, comparator: str, *, last: int | None = None, known_at: int | None = None
) -> list[ComparatorPoint]:
    """`known_at` is an entry of the audit trail: what was written from then on does not count."""
    known = [] if known_at is None else [_later.c.event < known_at]
    superseded = sa.exists().where(_later.c.job == spreads.c.job, _later.c.event > spreads.c.event, *known)
    query = sa.select(spreads).where(spreads.c.comparator == comparator, spreads.c.dof > 0, ~superseded)
    if known_at is not None:
        query = query.where(spreads.c.event < known_at)
    return [_point(row) for row in reader.rows(query.order_by(spreads.c.id.desc()).limit(last))[::-1]]


def alarming(reader: Reader, comparator: str) -> list[ComparatorPoint]:
    """Of every calculation, also one that a later one has replaced: removing a cycle mends no comparator."""
    query = sa.select(spreads).where(spreads.c.alarm == 1, spreads.c.comparator == comparator)
    return [_point(row) for row in reader.rows(query.order_by(spreads.c.id))]


def keep(
    writer: Writer, job: str, points: Sequence[ComparatorPoint], former: Sequence[ComparatorPoint]
) -> None:
    """`former` are the alarms of cycles that no longer count.

    A row with no degrees of freedom is not on the chart. It holds such an alarm, or only takes the job's
    earlier points off the chart.
    """
    earlier = writer.rows(sa.select(spreads).where(spreads.c.job == job).order_by(spreads.c.id))
    standing = [row._asdict() for row in earlier if row.event == earlier[-1].event and row.dof]
    raised = {(row.comparator, row.day) for row in earlier if row.alarm}
    rows = [_row(point) for point in points]
    rows += [_row(p) | {"dof": 0} for p in former if (p.comparator, str(p.spread.day)) not in raised]
    if len(rows) != len(standing) or any(
        not new.items() <= old.items() for new, old in zip(rows, standing, strict=True)
    ):
        writer.add_all(
            spreads, ({**row, "job": job} for row in rows or [{**standing[0], "dof": 0, "alarm": 0}])
        )


def stored_s(point: ComparatorPoint) -> str:
    return f"{point.spread.s:.9g}"


def _row(point: ComparatorPoint) -> dict[str, object]:
    return {
        "comparator": point.comparator,
        "day": str(point.spread.day),
        "load_mg": f"{point.load:f}",
        "s_mg": stored_s(point),
        "dof": int(point.spread.dof or 0),
        "alarm": int(point.alarm),
    }


def _point(row: Any) -> ComparatorPoint:
    spread = Spread(date.fromisoformat(row.day), float(row.s_mg), row.dof or None)
    return ComparatorPoint(row.comparator, Decimal(row.load_mg), spread, bool(row.alarm), row.job)
