"""Database engines, transactions and locks, with failures turned into errors that a user can act on."""

import os
import re
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Literal
from urllib.parse import quote

import sqlalchemy as sa

from masscal.core.errors import InputError, MasscalError
from masscal.core.translation import msg
from masscal.inputs.output import try_lock, unwritable
from masscal.record.store import seal

WRITE_TIMEOUT = 120  # seconds that a write waits for the lock
_WRITE_LOCK = 0x6D617373  # any number, as long as every bench uses the same

Mode = Literal["ro", "rw", "rwc"]  # as SQLite opens a file


class RecordError(MasscalError):
    """The database cannot be reached, read or written."""


@dataclass(frozen=True)
class Address:
    """Where a record is. Exactly one of `path` and `url` is set."""

    name: str  # safe to show in a message: it has no password
    path: Path | None = None  # of an SQLite file
    url: sa.URL | None = None  # of a PostgreSQL database


def address_of(target: str | os.PathLike[str]) -> Address:
    """Parse the value of --lab: a path, an sqlite:// URL or a postgresql:// URL."""
    text = os.fspath(target)
    # A mistyped URL must not pass for a path, since messages show paths in full.
    if "://" not in text and not re.search(r"^postgres(ql)?(\+\w+)?:|password\s*=", text, re.IGNORECASE):
        return Address(text, Path(text))
    mend = msg("Use the path of an SQLite file, or postgresql://USER@HOST/DATABASE")
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise InputError(
            msg("the address of the record cannot be read"), mend, code="invalid-record-address"
        ) from None
    if url.get_backend_name() == "sqlite" and url.database:
        return Address(url.database, Path(url.database))
    if url.password is not None and text.count("@") > 1 + (url.username or "").count("@"):
        raise InputError(
            msg("the address of the record cannot be read"),
            msg("Write an @ in the password as %40"),
            code="invalid-record-address",
        )
    secrets = [key for key in url.query if "password" in key.casefold()]
    name = url.difference_update_query(secrets).render_as_string(hide_password=True)
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise InputError(
            msg("this kind of database is not supported"), mend, file=name, code="database-unsupported"
        )
    return Address(name, url=url.set(drivername="postgresql+psycopg"))


def sqlite_uri(resolved: PurePath, mode: Mode) -> str:
    """`as_uri` makes the server of a Windows share the URI's host, which SQLite refuses."""
    path = quote(os.fsencode(resolved.as_posix()), safe="/:")
    return f"file://{'' if path.startswith('/') else '/'}{path}?mode={mode}"


def require_local(address: Address) -> None:
    """Refuse an SQLite file on a network share: WAL needs shared memory, so writes would damage it."""
    # Windows resolves a mapped drive letter to its share. Other systems do not tell.
    if address.path and re.match(r"(?i)\\\\(?![?.]\\(?!UNC))", address.path.resolve().drive):
        mend = msg("Store it on a local disk and its backups on the share, or use PostgreSQL")
        raise InputError(
            msg("a record on a network share cannot be written safely"),
            mend,
            file=address.name,
            code="record-on-network-share",
        )


def engine_of(address: Address, mode: Mode = "rw") -> sa.Engine:
    """A pooled engine. `mode` applies to SQLite only, where only "rwc" creates a missing file."""
    if address.url:
        try:
            options = {"connect_timeout": 10, "client_encoding": "utf8"}
            return sa.create_engine(address.url, pool_pre_ping=True, max_overflow=45, connect_args=options)
        except ImportError:
            mend = msg("Run `pip install 'masscal[postgresql]'`")
            raise InputError(
                msg("the driver for PostgreSQL is not installed"),
                mend,
                file=address.name,
                code="postgresql-driver-missing",
            ) from None
    assert address.path is not None
    uri = sqlite_uri(address.path.resolve(), mode)

    def connect() -> sqlite3.Connection:
        # With no isolation level the driver begins nothing itself, so `transaction` decides how.
        link = sqlite3.connect(uri, WRITE_TIMEOUT, isolation_level=None, check_same_thread=False, uri=True)
        link.execute("PRAGMA synchronous = FULL")
        return link

    return sa.create_engine("sqlite://", creator=connect, poolclass=sa.QueuePool, max_overflow=45)


@contextmanager
def transaction(engine: sa.Engine, name: str, *, writing: bool) -> Iterator[sa.Connection]:
    """Readers see a snapshot. Writers take turns, so numbers and the audit trail have no race."""
    with database_errors(name, writing=writing), engine.connect() as connection:
        if engine.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")
        elif writing:
            connection.execution_options(isolation_level="READ COMMITTED")
            connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{WRITE_TIMEOUT}s'")
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")
        else:
            connection.execution_options(isolation_level="REPEATABLE READ")
        yield connection
        if not writing:
            return  # rolled back, since SQLite will not commit after it has met a damaged page
        try:
            connection.commit()
        except sa.exc.DBAPIError as error:
            if error.connection_invalidated:
                raise RecordError(
                    msg(
                        "{name}: the connection broke at the end of a write, so it was stored either "
                        "completely or not at all. Check `masscal lab audit` before you repeat it.",
                        name=name,
                    ),
                    code="commit-outcome-unknown",
                ) from None
            raise


class WriteQueue:
    """Where the threads of one process wait to write.

    SQLite's own waiters sleep for up to 100 ms between tries, so the lock lies idle and newcomers overtake.
    """

    def __init__(self, address: Address) -> None:
        self._name, self._lock = address.name, threading.Lock()

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait for the earlier writers, up to WRITE_TIMEOUT."""
        with database_errors(self._name, writing=True):
            if not self._lock.acquire(timeout=WRITE_TIMEOUT):
                raise sqlite3.OperationalError("database is locked")
        try:
            yield
        finally:
            self._lock.release()


def write_ahead(engine: sa.Engine) -> None:
    """Put SQLite in WAL mode, so that a long verification or export does not block a bench."""
    if engine.dialect.name == "sqlite":
        with engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")


@contextmanager
def database_errors(name: str, *, writing: bool = False) -> Iterator[None]:
    """Turn any database exception in the block into a RecordError that names the record."""
    try:
        yield
    except (sa.exc.SQLAlchemyError, sqlite3.Error) as error:
        cause = " ".join(str(getattr(error, "orig", None) or error).split())[:300]
        problem = msg("this write was not stored") if writing else msg("the record cannot be read")
        raise RecordError(
            msg("{name}: {problem} ({cause}).", name=name, problem=problem, cause=cause),
            msg(
                "Check that the database can be reached and that its disk is not full; `masscal lab "
                "verify` looks for damage."
            ),
            code="record-write-failed" if writing else "record-read-failed",
        ) from None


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
    with database_errors(address.name):
        connection = engine.connect().execution_options(isolation_level="AUTOCOMMIT")
    try:
        with database_errors(address.name):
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
