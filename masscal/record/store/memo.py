"""Keep the answer to a question about the record until one of the rows that it reads is added."""

from collections.abc import Callable
from functools import wraps
from typing import Generic, TypeVar

import sqlalchemy as sa

from masscal.record.store.tables import audit, entries
from masscal.record.store.transaction import Reader

T = TypeVar("T")


class RecentValues(Generic[T]):
    """The last few values that were stored, by key. Threads may share it."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: dict[str, T] = {}

    def get(self, key: str) -> T | None:
        """None if it was never stored, or has been dropped."""
        return self._values.get(key)

    def put(self, key: str, value: T) -> T:
        """Store a value and return it. The oldest is dropped if there are too many."""
        self._values = dict([*self._values.items(), (key, value)][-self._size :])
        return value


def until_changed(*sources: str | sa.Table) -> Callable[[Callable[[Reader], T]], Callable[[Reader], T]]:
    """Cache a function that reads only these tables and kinds of entry, and not the date.

    The key is the digest of the last write to any of them, which stands for the whole record up to then.
    """
    tables = [entries if isinstance(source, str) else source for source in sources]
    last_writes = [
        sa.select(table.c.event)
        .where(*([entries.c.kind == source] if isinstance(source, str) else []))
        .order_by(table.c.id.desc())
        .limit(1)
        .scalar_subquery()
        for source, table in zip(sources, tables, strict=True)
    ]
    events = sa.select(*last_writes)
    digest = sa.select(audit.c.digest).where(audit.c.id == sa.bindparam("event"))

    def decorate(question: Callable[[Reader], T]) -> Callable[[Reader], T]:
        answers = RecentValues[T](4)

        @wraps(question)
        def cached(reader: Reader) -> T:
            last = reader.first(digest, event=max(event or 0 for event in reader.first(events)))
            if last is None:  # nothing is written yet, or the write is still under way
                return question(reader)
            known = answers.get(last.digest)
            return answers.put(last.digest, question(reader)) if known is None else known

        return cached

    return decorate
