"""masscal lab: verify, audit, backup, export, restore, upgrade, numbering and clock"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from masscal.core.translation import msg
from masscal.ui.record_options import By, Lab, Why, act, open_record
from masscal.ui.terminal import JsonOption, print_json, print_table, printable, say

if TYPE_CHECKING:
    from masscal.record.integrity.damage import Verification

Damaged = Annotated[
    bool,
    typer.Option(
        "--damaged", help="Continue even if the record fails verification. The damage is copied too."
    ),
]


def verify(
    lab: Lab,
    digest: Annotated[
        str | None,
        typer.Option(
            "--digest", help="A digest from an earlier check, which must still be in the audit trail."
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Check the record against its audit trail. Exit status 1 if a row was altered, removed or inserted."""
    from masscal.record.integrity import verifying

    if as_json:
        found = verifying.verify(lab, digest)
        print_json({"intact": found.intact, **asdict(found)})
    else:
        found = verifying.verify(lab, digest, lambda problem: say(str(problem), colour=typer.colors.RED))
        for reversal in found.time_reversals:
            say(f"warning: {reversal}", colour=typer.colors.YELLOW)
        if found.intact:
            _summarise(f"The record is intact{', and contains that digest' if digest else ''}", found)
        else:
            say(f"The record is not intact. Problems: {found.problem_count}.", bold=True)
    raise typer.Exit(0 if found.intact else 1)


def audit(
    lab: Lab,
    subject: Annotated[str, typer.Option("--subject", help="Show only entries about this subject.")] = "",
    search: Annotated[str, typer.Option("--search", help="Show only entries with all of these words.")] = "",
    limit: Annotated[int, typer.Option("--limit", min=1, help="Show at most this many entries.")] = 50,
    as_json: JsonOption = False,
) -> None:
    """List who wrote what, when and why, the newest first."""
    from masscal.record.integrity import trail

    with open_record(lab) as record, record.read() as reader:
        page = trail.page(reader, subject=subject, search=search, limit=limit)
    if as_json:
        print_json({"entries": [asdict(event) for event in page.events], "more": page.before is not None})
        return
    rows = ((str(e.entry), e.at, e.who, e.action, e.subject, e.why) for e in page.events)
    print_table((">Entry", "When", "Who", "Action", "Subject", "Why"), rows)
    if page.before is not None:
        say("There are older entries. Increase --limit to see them.")


def backup(
    file: Annotated[Path, typer.Argument(help="The SQLite file to create.")],
    lab: Lab,
    damaged: Damaged = False,
) -> None:
    """Copy the record into one verified SQLite file. The benches can go on working."""
    from masscal.record.integrity import copies

    with _damage_fails():
        _summarise(f"Backed up to {file}", copies.backup(lab, file, damaged=damaged))


def export(folder: Annotated[Path, typer.Argument(help="The folder to create.")], lab: Lab) -> None:
    """Write the whole record as JSON Lines and ordinary files."""
    from masscal.record.integrity import exporting
    from masscal.record.integrity.damage import DamageError

    with _damage_fails():
        found = exporting.export(lab, folder)
        if not found.intact:
            raise DamageError(
                msg("the record"),
                found,
                msg(
                    "It was exported to {folder}, and can be restored only with `restore --damaged`",
                    folder=folder,
                ),
            )
    _summarise(f"Exported to {folder}", found)


def restore(
    source: Annotated[str, typer.Argument(help="A backup, or an export as a folder or a .zip file.")],
    lab: Lab,
    damaged: Damaged = False,
    by: By = "",
    why: Why = "",
) -> None:
    """Fill a new SQLite file or an empty PostgreSQL database from a backup or an export."""
    from masscal.record.integrity import copies

    with _damage_fails():
        found = copies.restore(source, lab, damaged=damaged, act=act(by, why))
    _summarise("Restored and verified" if found.intact else "Restored", found)
    say("No certificate can be issued until the next number is confirmed: see `masscal lab numbering`.")


def upgrade(
    lab: Lab,
    file: Annotated[
        Path | None,
        typer.Option(
            "--backup",
            metavar="FILE",
            help="Where to write the backup. Default: beside an SQLite record, else in the current folder.",
        ),
    ] = None,
    damaged: Damaged = False,
) -> None:
    """Back the record up, then convert it to this version's format."""
    from masscal.record.integrity import copies

    with _damage_fails():
        say(printable(str(copies.upgrade(lab, file, damaged=damaged))))


def numbering(
    lab: Lab,
    serial: Annotated[
        int | None,
        typer.Option("--next", metavar="N", help="Set the next serial number: 42 means C-YEAR-0042."),
    ] = None,
    by: By = "",
    why: Why = "",
    as_json: JsonOption = False,
) -> None:
    """Show, confirm or advance the next certificate number. It must be confirmed after a restore."""
    from masscal.record.certificates.numbering import CONFIRM, confirm, current

    with open_record(lab) as record:
        if serial is None:
            with record.read() as reader:
                found = current(reader)
        else:
            with record.write(act(by, why), CONFIRM) as writer:
                found = confirm(writer, serial)
    if as_json:
        print_json({"number": found.number, "next": found.serial, "confirmed": found.confirmed})
    elif found.confirmed:
        say(printable(f"The next certificate is {found.number}."))
    else:
        say(printable(f"The record was restored from a backup. Its next number would be {found.number}."))
        say("Certificates may have been issued since that backup. Find the last one that was sent out,")
        say("and enter the serial number that follows it: masscal lab numbering --next N")


def clock(
    lab: Lab,
    confirm: Annotated[
        bool, typer.Option("--confirm", help="Note in the audit trail that this clock is right.")
    ] = False,
    by: By = "",
    why: Why = "",
) -> None:
    """Compare this computer's clock with the record. Exit status 1 if a write would be refused."""
    with open_record(lab) as record:
        error, now = record.clock_error(), f"{record.clock():%Y-%m-%d %H:%M}"
        if not error:
            say(f"This computer's clock reads {now}, which agrees with the record.")
        elif confirm:
            record.confirm_clock(act(by, why))
            say(f"The audit trail now says that this computer's clock is right at {now}.")
        else:
            say(f"Writes are refused: {error}")
            raise typer.Exit(1)


def _summarise(outcome: str, found: "Verification") -> None:
    say(printable(f"{outcome}. Audit entries: {found.entries}. Rows: {found.rows}."))
    if found.intact:
        say(f"Digest to keep elsewhere: {found.digest}")
    else:
        say(f"The copy is damaged, as its source is. Problems: {found.problem_count}.", bold=True)


@contextmanager
def _damage_fails() -> Iterator[None]:
    """Damage gives exit status 1, as it does in `verify`."""
    from masscal.record.integrity.damage import DamageError

    try:
        yield
    except DamageError as error:
        print(f"masscal: {error}", file=sys.stderr)
        raise typer.Exit(1) from None


COMMANDS: tuple[Callable[..., None], ...] = (
    verify,
    audit,
    backup,
    export,
    restore,
    upgrade,
    numbering,
    clock,
)
