"""The options that every command on the record shares."""

import getpass
import sys
import threading
from typing import TYPE_CHECKING, Annotated

import typer

from masscal.core.errors import InputError
from masscal.core.translation import msg

if TYPE_CHECKING:
    from masscal.record.store import AuditContext, ClockError, Record

_LAB = "The record: an SQLite file, or postgresql://USER@HOST/DATABASE."

Lab = Annotated[str, typer.Option("--lab", envvar="MASSCAL_LAB", metavar="PATH_OR_URL", help=_LAB)]
MaybeLab = Annotated[str | None, typer.Option("--lab", metavar="PATH_OR_URL", help=_LAB)]
By = Annotated[
    str,
    typer.Option(
        "--by", envvar="MASSCAL_USER", help="Your name, for the audit trail; by default the login name."
    ),
]
Why = Annotated[str, typer.Option("--why", help="The reason, for the audit trail.")]
JobId = Annotated[str, typer.Argument(metavar="JOB", help="The job's id.")]
Words = Annotated[list[str] | None, typer.Argument(metavar="[KEY=VALUE]...", help="As in a job file.")]


def open_record(lab: str) -> "Record":
    """An older SQLite file upgrades itself. PostgreSQL waits for the command, as other benches may run."""
    from masscal.record.store import Record, formats
    from masscal.record.store.connection import address_of

    address = address_of(lab)
    if address.path and formats.is_older(formats.stored_format(address)):
        from masscal.record.integrity.copies import upgrade

        if (done := upgrade(lab)).backup:
            print(f"masscal: {done}", file=sys.stderr)
    record = Record(lab)
    if sys.stdin and sys.stdin.isatty() and sys.stderr.isatty():
        record.ask_clock = _clock_is_right
    return record


def _clock_is_right(error: "ClockError") -> bool:
    if threading.current_thread() is not threading.main_thread():
        return False  # a request to `masscal serve`, whose user is at a browser
    print(f"masscal: {error.problem}.\nIs this computer's clock right? [y/N] ", end="", file=sys.stderr)
    sys.stderr.flush()
    return sys.stdin.readline().strip().casefold() in ("y", "yes")


def act(by: str, why: str = "") -> "AuditContext":
    """Who and why, for the audit trail. Without `by`, it is the login name."""
    from masscal.record.store import AuditContext

    try:
        return AuditContext(by or getpass.getuser(), why)
    except (KeyError, OSError):
        raise InputError(
            msg("the login name cannot be found"), msg("Use --by with your name"), code="no-login-name"
        ) from None
