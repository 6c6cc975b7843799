import pytest
from databases import KINDS, new_database


@pytest.fixture(params=KINDS)
def database(request, tmp_path):
    """The address of an empty database, once of each kind."""
    with new_database(request.param, tmp_path) as address:
        yield address


@pytest.fixture
def lab(database):
    from laboratory import Laboratory

    from masscal.record.store import Record

    with Record.create(database) as record:
        yield Laboratory(record)
