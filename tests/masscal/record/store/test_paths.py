"""Windows paths, as far as another system can show them."""

import sqlite3
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from masscal.core.errors import InputError
from masscal.record.store import Record
from masscal.record.store.connection import Address, require_local, sqlite_uri


class Resolved(PureWindowsPath):
    def resolve(self):
        return self


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"C:\Mass lab\#1.db", "file:///C:/Mass%20lab/%231.db?mode=ro"),
        (r"\\server\share\lab.db", "file:////server/share/lab.db?mode=ro"),
    ],
)
def test_the_uri_of_a_windows_path_has_no_host(path, uri):
    assert sqlite_uri(PureWindowsPath(path), "ro") == uri


def test_sqlite_opens_an_odd_name_that_starts_like_a_share(tmp_path):
    file = tmp_path / "é 100%41 #1.db"
    Record.create(file).close()
    assert list(tmp_path.iterdir()) == [file]
    with closing(sqlite3.connect(sqlite_uri(PurePosixPath(f"/{file}"), "ro"), uri=True)) as link:
        assert link.execute("SELECT count(*) FROM masscal_format").fetchone() == (1,)


@pytest.mark.parametrize(
    ("share", "local"),
    [(r"\\server\share\lab.db", r"C:\lab.db"), (r"\\?\UNC\server\share\lab.db", r"\\?\C:\lab.db")],
)
def test_a_record_on_a_share_is_not_written(share, local):
    require_local(Address(local, Resolved(local)))
    with pytest.raises(InputError, match=r"network share.*local disk"):
        require_local(Address(share, Resolved(share)))
