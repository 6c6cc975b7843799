"""Build the invented laboratory aside, and put it in place only when it is whole."""

import os
import tempfile
from datetime import date
from pathlib import Path

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.demo import story
from masscal.demo.staff import Staff
from masscal.record.integrity import copies
from masscal.record.store import Record, formats
from masscal.record.store.connection import address_of


def build(target: str | os.PathLike[str], today: date | None = None) -> story.Demo:
    """In a new SQLite file or an empty PostgreSQL database. A day and time zone give one record."""
    address = address_of(target)
    if formats.stored_format(address):
        raise InputError(
            msg("there is a record here already"),
            msg("Name a new file or database"),
            file=address.name,
            code="record-already",
        )
    if address.path and not address.path.parent.is_dir():
        raise InputError(
            msg("its folder does not exist"),
            msg("Create it, or name another"),
            file=address.name,
            code="folder-not-exist",
        )
    # Windows cannot delete a file that a virus scanner still holds, which must not fail the command.
    with tempfile.TemporaryDirectory(prefix="masscal-demo-", ignore_cleanup_errors=True) as folder:
        draft = Path(folder, "demo.db")
        with Record.create(draft) as record:
            demo = story.tell(Staff(record, today or date.today()))
        copies.install(str(draft), os.fspath(target))
    return demo
