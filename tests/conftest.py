import gc

import pytest
import typer.testing
import warm
from databases import KINDS, TEMPLATES, new_database, new_record

from masscal.ui.terminal import LANGUAGE

gc.set_threshold(50_000)  # as the command does: passes over a large heap cost more than they free
typer.testing._get_command = warm.built_once(typer.main.get_command)


def pytest_collection_finish():
    gc.freeze()


def pytest_sessionfinish():
    TEMPLATES.close()


@pytest.fixture(scope="session", autouse=True)
def _data_folder(tmp_path_factory):
    """No test may reach the record that `masscal serve` keeps for the user."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("XDG_DATA_HOME", "LOCALAPPDATA"):
            patch.setenv(name, str(tmp_path_factory.mktemp("data")))
        patch.delenv("MASSCAL_LAB", raising=False)
        yield


@pytest.fixture(autouse=True)
def english_at_the_terminal():
    """A command that a test runs in this process leaves its language set."""
    LANGUAGE.set("en")


@pytest.fixture(params=KINDS)
def database(request, tmp_path):
    """The address of an empty database, once of each kind."""
    with new_database(request.param, tmp_path) as address:
        yield address


@pytest.fixture
def lab(database):
    from laboratory import Laboratory

    with new_record(database) as record:
        yield Laboratory(record)
