"""A new database of each kind for a test. PostgreSQL is the server that MASSCAL_TEST_POSTGRESQL names."""

import os
import uuid
from contextlib import contextmanager

import pytest
import sqlalchemy as sa

KINDS = ("sqlite", "postgresql")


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
