"""Atomic creation of a large file or folder, by rename."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.inputs.output import sync_folder, unwritable


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """Yield a temporary path, and move it to `target` if the block succeeds. Nothing is overwritten."""
    _require_free(target)
    scratch = target.parent / f".masscal-{os.urandom(6).hex()}.part"
    try:
        scratch.mkdir()
        yield (built := scratch / "new")
        _require_free(target)
        try:
            os.link(built, target)  # unlike a rename, it fails if the name has just been taken
        except OSError:
            _require_free(target)
            built.rename(target)  # a folder, or a disk without links
        sync_folder(target.parent)
    except OSError as error:
        raise unwritable(target, error) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _require_free(target: Path) -> None:
    if os.path.lexists(target):
        raise InputError(
            msg("a file or folder of this name exists already"),
            msg("Choose another name"),
            file=str(target),
            code="file-exists",
        )
    for log in (f"{target}-wal", f"{target}-journal"):
        if os.path.lexists(log):  # SQLite would apply it to the new file
            problem = msg("an earlier database of this name left its log, which may contain its last writes")
            raise InputError(
                problem,
                msg("Choose another name, and keep the log with that database"),
                file=log,
                code="database-log-exists",
            )
