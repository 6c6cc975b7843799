"""An open record."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import datetime
from typing import Self

import sqlalchemy as sa

from masscal.lab.store import formats, holds
from masscal.lab.store.connection import address_of, engine_of, require_local, transaction, write_ahead
from masscal.lab.store.transaction import Act, Reader, Writer


def _now() -> datetime:
    return datetime.now().astimezone()


class Record:
    """One laboratory in an SQLite file or a PostgreSQL database. Threads may share it."""

    def __init__(self, target: str | os.PathLike[str]) -> None:
        self.address = address_of(target)
        self.clock: Callable[[], datetime] = _now
        formats.require_current(self.address)
        self.engine = engine_of(self.address)
        self._written = False

    @classmethod
    def create(cls, target: str | os.PathLike[str]) -> Self:
        """An empty record, where there is none yet."""
        formats.create(address_of(target))
        return cls(target)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def read(self) -> Iterator[Reader]:
        with transaction(self.engine, self.address.name, writing=False) as connection:
            yield Reader(connection, self.clock())

    @contextmanager
    def write(self, act: Act, action: str, subject: str = "") -> Iterator[Writer]:
        """On the disk when the block ends, or not there at all."""
        if not self._written:
            require_local(self.address)
            self._written = True
            with suppress(sa.exc.SQLAlchemyError):  # the write itself reports a fault that matters
                write_ahead(self.engine)  # a backup that is put to use is not in that mode yet
        with transaction(self.engine, self.address.name, writing=True) as connection:
            formats.require_unchanged(connection, self.address)
            writer = Writer(connection, self.clock(), act, action, subject)
            yield writer
            writer.close()

    def hold(self, what: str) -> AbstractContextManager[None]:
        """Keep others from a thing, such as "comparator C5", until the block or the process ends."""
        return holds.hold(self.engine, self.address, what)
