"""Locks that end with their process, so that a crash never leaves a comparator locked."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import sqlalchemy as sa

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.inputs.output import try_lock, unwritable
from masscal.record.store import seal
from masscal.record.store.connection import Address, faults_of


@contextmanager
def hold(engine: sa.Engine, address: Address, what: str) -> Iterator[None]:
    """Lock `what` against all other benches during the block. Fails at once if it is already locked."""
    key = int(seal.sha256(what.encode())[:15], 16)
    busy = InputError(
        msg("{what} is in use at another bench", what=what),
        msg("Wait until it is free, or stop the run there"),
        code="in-use-at-another-bench",
    )
    if address.path:
        path = Path(f"{address.path.resolve()}-locks") / f"{key:x}"
        try:
            path.parent.mkdir(exist_ok=True)
            file = path.open("a+b", buffering=0)
        except OSError as error:
            raise unwritable(path, error) from None
        with file:
            if not try_lock(file):
                raise busy
            yield
        return
    with faults_of(address.name):
        connection = engine.connect().execution_options(isolation_level="AUTOCOMMIT")
    try:
        with faults_of(address.name):
            if not connection.scalar(sa.select(sa.func.pg_try_advisory_lock(key))):
                raise busy
        try:
            yield
        finally:
            with suppress(sa.exc.SQLAlchemyError):
                connection.scalar(sa.select(sa.func.pg_advisory_unlock(key)))
    finally:
        connection.invalidate()  # never back into the pool with a lock on it
        connection.close()
