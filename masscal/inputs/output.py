"""Atomic file writes and file locks."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO

from masscal.core.errors import InputError
from masscal.core.translation import msg


def write_atomically(path: str | os.PathLike[str], content: bytes, *, overwrite: bool = True) -> None:
    """Atomic write by rename: after a crash the file is either complete or unchanged."""
    target = Path(path)
    if target.is_dir():
        raise InputError(
            msg("this is a folder"), msg("Name a file inside it"), file=os.fspath(path), code="path-is-folder"
        )
    if not overwrite and os.path.lexists(target):
        raise InputError(
            msg("the file exists already"),
            msg("Choose another name"),
            file=os.fspath(path),
            code="file-exists",
        )
    scratch = target.with_name(f".masscal-{os.urandom(6).hex()}.part")
    try:
        try:
            with scratch.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            scratch.replace(target)
            sync_folder(target.parent)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


def sync_folder(folder: Path) -> None:
    """Flush a folder to disk, so that a new file in it survives a power cut."""
    with suppress(OSError):  # Windows and some network drives cannot sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def try_lock(file: IO[bytes]) -> bool:
    """Take an exclusive lock without waiting. It lasts until the file is closed or the process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(2**30)  # Windows locks bar readers too, so lock a byte far past the end
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


def unwritable(path: str | os.PathLike[str], error: OSError) -> InputError:
    """The error to raise for a failed write, with the operating system's reason."""
    return InputError(
        msg("the file cannot be written ({reason})", reason=error.strerror),
        msg(
            "Check that its folder exists, that the disk is not full, and that no other program "
            "has the file open"
        ),
        file=os.fspath(path),
        code="file-not-writable",
    )


def refuse_other_content(path: Path | None, suffix: str) -> None:
    """Refuse to overwrite a file of another type, as in the mistake `--pdf readings.csv`."""
    if path and path.is_file() and path.suffix.casefold() != suffix and path.stat().st_size:
        problem = msg("this file exists and is not a {format} file", format=suffix[1:].upper())
        raise InputError(
            problem,
            msg("Use a name that ends in {suffix}", suffix=suffix),
            file=str(path),
            code="would-overwrite-other-file",
        )
