"""The options that every command on the record shares."""

import getpass
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from masscal.errors import InputError

if TYPE_CHECKING:
    from masscal.lab.store import Act, Record

_LAB = "The record: an SQLite file, or postgresql://USER@HOST/DATABASE."

Lab = Annotated[str, typer.Option("--lab", envvar="MASSCAL_LAB", metavar="PATH_OR_URL", help=_LAB)]
MaybeLab = Annotated[str | None, typer.Option("--lab", metavar="PATH_OR_URL", help=_LAB)]
By = Annotated[str, typer.Option("--by", envvar="MASSCAL_USER", help="Who does it; else the login name.")]
Why = Annotated[str, typer.Option("--why", help="The reason, for the audit trail.")]


def open_record(lab: str) -> "Record":
    """An older SQLite file upgrades itself. PostgreSQL waits for the command, as other benches may run."""
    from masscal.lab.store import Record, formats
    from masscal.lab.store.connection import address_of

    address = address_of(lab)
    if address.path and formats.is_older(formats.stored_format(address)):
        from masscal.lab.trust.copies import upgrade

        if (done := upgrade(lab)).backup:
            print(f"masscal: {done}", file=sys.stderr)
    return Record(lab)


def act(by: str, why: str = "") -> "Act":
    from masscal.lab.store import Act

    try:
        return Act(by or getpass.getuser(), why)
    except (KeyError, OSError):
        raise InputError("nobody is logged in", "Say who you are with --by") from None
