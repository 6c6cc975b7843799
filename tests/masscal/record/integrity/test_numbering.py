import json
import shutil

import pytest
from laboratory import ANNA, BORIS, Laboratory
from sealed import command
from served import served

from masscal.core.errors import InputError
from masscal.record.certificates import issuing, numbering
from masscal.record.integrity import copies, trail
from masscal.record.integrity.verifying import verify
from masscal.record.jobs import approval
from masscal.record.store import Record


def confirm(lab, serial, act=BORIS):
    with lab.record.write(act, numbering.CONFIRM) as writer:
        return numbering.confirm(writer, serial)


def approved(lab):
    lab.do(approval.calculate, job := lab.weighed(0.2))
    lab.do(approval.approve, job)
    return job


@pytest.mark.parametrize("way", ["restore", "copy back"])
def test_back_up_issue_restore_issue(tmp_path, database, way):
    first, backup = str(tmp_path / "first.db"), tmp_path / "backup.db"
    with Record.create(first) as record:
        job = approved(lab := Laboratory(record))
        kept = copies.backup(first, backup).digest
        assert lab.do(issuing.issue, job).number == "C-2024-0001"
    if way == "restore":
        command(database, "restore", backup, "--by", "Carla", "--why", "the disk failed")
    else:
        database = str(shutil.copy(backup, tmp_path / "copy.db"))
    assert json.loads(command(database, "numbering", "--json").stdout)["confirmed"] is False
    for _ in range(2):  # by one process, and by the next
        with Record(database) as lab.record, pytest.raises(InputError, match="C-2024-0001 may have been"):
            lab.on("2024-03-02").do(issuing.issue, job)
    with Record(database) as lab.record:
        lab.on("2024-03-02")
        (restore,) = lab.ask(trail.page, subject="record").events
        assert way != "restore" or (restore.who, restore.why[:31]) == (
            "Carla",
            "the disk failed; from backup.db",
        )
        with pytest.raises(InputError, match="neither an approver nor an administrator"):
            confirm(lab, 2, ANNA)
        confirm(lab, 2)
        assert lab.do(issuing.issue, job).number == "C-2024-0002"
    assert verify(database, kept).intact


def test_a_start_in_mid_year_and_never_back(lab):
    assert confirm(lab, 120).number == "C-2024-0120"
    with pytest.raises(InputError, match="never go back"):
        confirm(lab, 119)
    assert [lab.certify(0.2).number, lab.ask(numbering.current).number] == ["C-2024-0120", "C-2024-0121"]
    assert lab.on("2025-01-02").ask(numbering.current).number == "C-2025-0001"


def test_the_command(tmp_path):
    command(path := tmp_path / "lab.db", "init", "prefix=K")
    command(path, "add", "person", "id=Carla", "role=administrator")
    assert "-0042." in command(path, "numbering", "--next", 42, "--by", "Carla").stdout
    assert json.loads(command(path, "numbering", "--json").stdout)["next"] == 42


def test_the_page(tmp_path):
    with served(tmp_path) as lab:
        carla = lab.browser("administrator")
        assert "The next certificate is C-2024-0007." in carla.send("/numbering", {"next": "7"}).text
        for typed in ("6", "x", "9" * 30):
            assert carla.send("/numbering", {"next": typed}).status_code == 422
        assert lab.ask(numbering.current).serial == 7
