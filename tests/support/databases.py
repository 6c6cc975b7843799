"""A new database of each kind for a test. PostgreSQL is the server that MASSCAL_TEST_POSTGRESQL names."""

import os
import shutil
import tempfile
import uuid
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

import pytest
import sqlalchemy as sa

from masscal.record.store import Record

KINDS = ("sqlite", "postgresql")
TEMPLATES = ExitStack()  # closed when the tests end


@contextmanager
def new_database(kind, folder):
    """Gives what --lab takes. Nothing is in it yet."""
    name = f"masscal_{uuid.uuid4().hex[:12]}"
    if kind == "sqlite":
        yield str(folder / f"{name}.db")
        return
    server = os.environ.get("MASSCAL_TEST_POSTGRESQL")
    if not server:
        assert not os.environ.get("CI"), "CI must set MASSCAL_TEST_POSTGRESQL"
        pytest.skip("needs PostgreSQL: set MASSCAL_TEST_POSTGRESQL to a server's URL")
    url = sa.make_url(server)
    engine = sa.create_engine(url.set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        try:
            yield url.set(database=name).render_as_string(hide_password=False)
        finally:
            connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
    engine.dispose()


@cache
def _template(kind, fill):
    folder = Path(TEMPLATES.enter_context(tempfile.TemporaryDirectory()))
    address = TEMPLATES.enter_context(new_database(kind, folder))
    with Record.create(address) as record:
        return address, fill(record) if fill else None


def copy_record(address, fill=None):
    """Replaces a database, which must be closed, by a record that `fill` wrote once. Gives its result."""
    kind = "postgresql" if "://" in str(address) else "sqlite"
    template, result = _template(kind, fill)
    if kind == "sqlite":
        shutil.copyfile(template, address)
        return result
    name, source = sa.make_url(address).database, sa.make_url(template).database
    url = sa.make_url(os.environ["MASSCAL_TEST_POSTGRESQL"]).set(drivername="postgresql+psycopg")
    with sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool).connect() as connection:
        connection.exec_driver_sql(f"DROP DATABASE {name}")
        connection.exec_driver_sql(f"CREATE DATABASE {name} TEMPLATE {source}")
    return result


def new_record(address):
    """As `Record.create`. An SQLite file is copied, which is quicker than running the migrations."""
    if "://" in str(address):
        return Record.create(address)
    copy_record(address)
    return Record(address)
