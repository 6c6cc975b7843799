"""An open record."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import datetime
from typing import Self

import sqlalchemy as sa

from masscal.record.store import clock, connection, formats, restores
from masscal.record.store.cache import ResultCache
from masscal.record.store.connection import address_of, engine_of, require_local, transaction, write_ahead
from masscal.record.store.transaction import AuditContext, Reader, Writer

_KEPT_RESULTS = 24


def _now() -> datetime:
    return datetime.now().astimezone()


class _RollBack(Exception):
    """Ends the transaction of a dry run."""


class Record:
    """One laboratory in an SQLite file or a PostgreSQL database. Threads may share it."""

    def __init__(self, target: str | os.PathLike[str]) -> None:
        self.address = address_of(target)
        self.clock: Callable[[], datetime] = _now
        self.checks_clock = True  # off for an invented history, which sets the clock itself
        self.ask_clock: Callable[[clock.ClockError], bool] | None = (
            None  # asks the user if the clock is right
        )
        formats.require_current(self.address)
        self.engine = engine_of(self.address)
        self._in_use = False
        self._cache = ResultCache(_KEPT_RESULTS)
        self._turns = connection.WriteQueue(self.address)

    @classmethod
    def create(cls, target: str | os.PathLike[str]) -> Self:
        """Create and open an empty record. An existing one is refused."""
        formats.create(address_of(target))
        return cls(target)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the pooled database connections."""
        self.engine.dispose()

    @contextmanager
    def read(self) -> Iterator[Reader]:
        """A read transaction, which sees one consistent snapshot of the record."""
        with transaction(self.engine, self.address.name, writing=False) as connection:
            yield Reader(connection, self.clock(), self._cache)

    @contextmanager
    def write(
        self, act: AuditContext, action: str, subject: str = "", *, dry_run: bool = False
    ) -> Iterator[Writer]:
        """A write transaction: on disk when the block ends, or else rolled back, as a dry run always is."""
        if not (self._in_use or dry_run):
            self._prepare_first_write(act)
        checked = self.checks_clock and not dry_run and action not in clock.UNCHECKED
        # Before the write lock is taken, or the benches would wait for the answer.
        if checked and self.ask_clock and (error := self.clock_error()) and self.ask_clock(error):
            self.confirm_clock(AuditContext(act.who))
        with suppress(_RollBack), self._writing(act, action, subject) as writer:
            if checked and (error := clock.disagreement(writer.connection, writer.now)):
                raise error
            yield writer
            if dry_run:
                raise _RollBack

    def clock_error(self) -> clock.ClockError | None:
        """The error that a write would raise now because of the clock, or None."""
        with self.read() as reader:
            return clock.disagreement(reader.connection, reader.now) if self.checks_clock else None

    def confirm_clock(self, act: AuditContext) -> None:
        """Note in the audit trail that this computer's clock is right, if the record disagrees with it."""
        self._prepare_first_write(act)
        with self._writing(act, clock.CONFIRM, "clock") as writer:
            if clock.disagreement(writer.connection, writer.now):
                writer.keep_entry()

    @contextmanager
    def _writing(self, act: AuditContext, action: str, subject: str) -> Iterator[Writer]:
        with self._turns.turn(), transaction(self.engine, self.address.name, writing=True) as connection:
            formats.require_unchanged(connection, self.address)
            writer = Writer(connection, self.clock(), act, action, subject)
            yield writer
            writer.close()

    def _prepare_first_write(self, act: AuditContext) -> None:
        """Writing to a backup makes it the record, so the audit trail notes that as a restore."""
        require_local(self.address)
        with self.read() as reader:
            is_backup = restores.is_unused_backup(reader)
        if is_backup:
            reason = AuditContext(act.who, "a backup was put to use as the record")
            with self._writing(reason, restores.ACTION, restores.SUBJECT) as writer:
                if restores.is_unused_backup(writer):  # unless another bench was first
                    writer.keep_entry()
        with suppress(sa.exc.SQLAlchemyError):  # the write itself reports a fault that matters
            write_ahead(self.engine)
            self._in_use = True

    def hold(self, what: str) -> AbstractContextManager[None]:
        """Lock a resource, such as "comparator C5", until the block or the process ends."""
        return connection.hold(self.engine, self.address, what)
