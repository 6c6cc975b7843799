"""Where a job's readings come from: rows from the bench, and tables kept as the files that they came in."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sqlalchemy as sa

from masscal.inputs import journal
from masscal.record.store import Reader, tables

Row = Mapping[str, str]

# The kinds of correction that say what was done to an item. Its later readings are of another state.
TREATMENTS = ("adjust", "clean", "replace")

# Each field of the readings file, and its column.
COLUMNS = {
    field: re.sub(r"\W+", "_", field.replace("%", "percent")).strip("_").lower()
    for field in journal.FIELDS
    if field != "job"
}


@dataclass(frozen=True)
class StoredReadings:
    """A job's rows of the tables `readings`, `uploads` and `corrections`."""

    job: str
    bench: Sequence[Any]
    uploads: Sequence[Any]
    corrections: Sequence[Any] = ()
    up_to: int | None = None

    @property
    def first_event(self) -> int | None:
        """The audit entry of the oldest table or reading, if any."""
        return min((rows[0].event for rows in (self.bench, self.uploads) if rows), default=None)

    @property
    def last_source(self) -> int:
        """The audit entry of the newest table or reading from the bench."""
        return max((rows[-1].event for rows in (self.bench, self.uploads) if rows), default=0)

    @property
    def last_event(self) -> int:
        """The audit entry of the newest table, reading or correction."""
        return max(self.last_source, self.corrections[-1].event if self.corrections else 0)

    def until(self, event: int) -> "StoredReadings":
        """The rows as they stood after that audit entry."""
        every = (self.bench, self.uploads, self.corrections)
        bench, uploads, corrections = ([row for row in rows if row.event <= event] for rows in every)
        return replace(self, bench=bench, uploads=uploads, corrections=corrections, up_to=event)

    def rows(self) -> list[dict[str, str]]:
        """The rows of the bench, with the field names of a readings file."""
        return [
            {"job": self.job, **{field: getattr(row, column) for field, column in COLUMNS.items()}}
            for row in self.bench
        ]

    def treatments(self, weight: str | None = None) -> list[Any]:
        """Each time that this item, or any, was adjusted, cleaned or replaced; the oldest first."""
        return [row for row in self.corrections if row.kind in TREATMENTS and weight in (None, row.weight)]

    def operators(self, weight: str) -> set[str]:
        """Who took readings of this item at the bench."""
        return {row.operator for row in self.bench if row.weight == weight and row.load}


def raw(reader: Reader, job: str, up_to: int | None = None) -> StoredReadings:
    """As they stood after the audit entry `up_to`."""

    def rows(table: sa.Table) -> list[Any]:
        """The rows of the bench, with the field names of a readings file."""
        return reader.rows(sa.select(table).where(table.c.job == job).order_by(table.c.id))

    whole = StoredReadings(job, rows(tables.readings), rows(tables.uploads), rows(tables.corrections))
    return whole if up_to is None else whole.until(up_to)


def missing_rows(stored: StoredReadings, content: bytes) -> list[dict[str, str]] | None:
    """The rows of a readings file that the record lacks. None if the two disagree about a cycle."""

    def cells(row: Row) -> tuple[str, ...]:
        return tuple(row[field] for field in COLUMNS)

    def cycle(row: Row) -> tuple[str, ...]:
        return row["weight"], row["adjustment"], row["cycle"]

    def reading(row: Row) -> tuple[str, ...]:
        return row["time"], row["reading [mg]"]

    held, new = Counter(map(cells, stored.rows())), []
    for row in journal.rows_of(content):
        if held[cells(row)]:
            held[cells(row)] -= 1
        else:
            new.append(row)
    only_here = [row for row in stored.rows() if held[cells(row)]]
    # A reading that the file has under another weight, stage or cycle is no new one.
    taken = {*map(cycle, only_here), *(reading(row) for row in only_here if row["load"])}
    return None if any(row["load"] and taken & {cycle(row), reading(row)} for row in new) else new
