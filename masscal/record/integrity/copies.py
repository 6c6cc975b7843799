"""Backup, restore and upgrade. Each copy is verified before it is accepted."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import sqlalchemy as sa

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.record.integrity import placing, sources
from masscal.record.integrity.damage import DamageError, Verification, shown
from masscal.record.integrity.scanning import expected_layouts, fill, snapshot
from masscal.record.integrity.sources import CopySource
from masscal.record.integrity.verifying import examine
from masscal.record.store import AuditContext, RecordError, Writer, formats, restores
from masscal.record.store.connection import Address, address_of

_NO_BACKUP = msg("No backup was made. `masscal lab verify` lists the damage; --damaged copies it as it is")
_NOT_RESTORED = msg(
    "Nothing was restored. Use another backup or export, or restore this one as it is with --damaged"
)
_NOT_UPGRADED = msg(
    "It was not upgraded. `masscal lab verify` lists the damage; restore an earlier backup, "
    "or accept the damage with `masscal lab upgrade --damaged`"
)
_NOT_COPYABLE = msg("This damage cannot be copied exactly. `masscal lab export` saves what can be read")


@dataclass(frozen=True)
class Upgrade:
    """The outcome of `upgrade`: the format versions before and after, and the backup that was made."""

    name: str
    before: int
    after: int
    backup: Path | None  # none if there was nothing to do

    def __str__(self) -> str:
        if not self.backup:
            return f"{self.name} has format {self.after}, which is the newest."
        return (
            f"{self.name} was upgraded from format {self.before} to {self.after}. Its backup is {self.backup}"
        )


def backup(lab: str, file: Path, *, damaged: bool = False) -> Verification:
    """Copy a snapshot of the record to a new SQLite file, in the record's own format version."""
    with snapshot(lab) as (connection, number), _new_file(file) as target:
        source = sources.of_record(connection, number, address_of(lab).name, _NO_BACKUP, damaged)
        return _copy(source, target, _NO_BACKUP, damaged)


def restore(source: str, lab: str, *, damaged: bool = False, act: AuditContext | None = None) -> Verification:
    """Copy a backup or an export into an empty database, and migrate it to the current format.

    Returns the verification of what was copied, which excludes the audit entry of the restore itself.
    """
    act = act or AuditContext("masscal")
    with _filled(source, lab, damaged) as (target, found):
        origin = f"from {shown(Path(address_of(source).name).name)}, up to entry {found.digest.split(':')[0]}"
        reason = AuditContext(act.who, "; ".join(filter(None, (act.why, origin))))
        writer = Writer(target, datetime.now().astimezone(), reason, restores.ACTION, restores.SUBJECT)
        writer.keep_entry()
        writer.close()
    return found


def install(source: str, lab: str) -> None:
    """Copy a newly built record to `lab`. Unlike a restore, this adds no audit entry."""
    with _filled(source, lab, False):
        pass
    with formats.opened(address_of(lab), writing=False, mode="rwc"):  # in WAL mode, as a record in use is
        pass


@contextmanager
def _filled(source: str, lab: str, damaged: bool) -> Iterator[tuple[sa.Connection, Verification]]:
    address = address_of(lab)
    if formats.stored_format(address):
        raise InputError(
            msg("there is a record here already"),
            msg("Name a new file or database"),
            file=address.name,
            code="record-exists",
        )
    with sources.opened(source, _NOT_RESTORED, damaged) as opened:
        new = address.path if address.path and not address.path.exists() else None
        with _new_file(new) if new else formats.empty(address) as target:
            found = _copy(opened, target, _NOT_RESTORED, damaged)
            if formats.is_older(opened.format):
                found = _migrate(target, address, found, msg("Nothing was restored"))
            yield target, found


def upgrade(lab: str, file: Path | None = None, *, damaged: bool = False) -> Upgrade:
    """Back the record up to `file`, then migrate it. A record of the current format is left alone."""
    address = address_of(lab)
    if not formats.is_older(number := formats.require_record(address)):
        return Upgrade(address.name, number, number, None)
    # Under the write lock throughout, so that the backup lacks nothing and only one process upgrades.
    with formats.opened(address, writing=True) as connection:
        if not formats.is_older(number := formats.format_of(connection, address)):
            return Upgrade(address.name, number, number, None)
        file = file or _backup_name(address, number)
        with _new_file(file) as target:
            source = sources.of_record(connection, number, address.name, _NOT_UPGRADED, damaged)
            before = _copy(source, target, _NOT_UPGRADED, damaged)
        found = _migrate(connection, address, before, msg("It was not upgraded, and is left as it was"))
    return Upgrade(address.name, number, found.format, file)


@contextmanager
def _new_file(file: Path) -> Iterator[sa.Connection]:
    """Not in WAL mode: the file is whole by itself, and opens on a read-only disk."""
    with placing.atomic_path(file) as built:
        built.touch()
        with formats.opened(Address(str(file), built), writing=True) as connection:
            yield connection


def _copy(source: CopySource, target: sa.Connection, outcome: str, damaged: bool) -> Verification:
    formats.migrate(target, source.format)
    damage = source.found if source.found and not source.found.intact else None
    try:
        for shape in expected_layouts(source.format).values():
            with closing(source.rows(shape)) as rows:
                fill(target, shape, rows)
    except (RecordError, UnicodeEncodeError):
        if damage:
            raise DamageError(source.name, damage, _NOT_COPYABLE) from None
        raise
    found = examine(target, source.format)
    if damage and not _same_damage(damage, found):
        raise DamageError(source.name, damage, _NOT_COPYABLE)
    if not (found.intact or (damaged and (damage or not source.found))):
        raise DamageError(source.name, found, outcome)
    if found.digest != source.digest:
        problem = msg(
            "its audit trail ends at {digest}, and not at the digest that it states", digest=found.digest
        )
        raise InputError(
            problem,
            msg("Nothing was copied. Use another backup or export"),
            file=source.name,
            code="final-digest-differs",
        )
    return found


def _migrate(connection: sa.Connection, address: Address, before: Verification, outcome: str) -> Verification:
    formats.migrate(connection)
    found = examine(
        connection, formats.format_of(connection, address), before.digest if before.intact else None
    )
    if not _same_damage(before, found) or not (before.intact or found.digest == before.digest):
        raise DamageError(msg("{name}, once migrated,", name=address.name), found, outcome)
    return found


def _same_damage(one: Verification, other: Verification) -> bool:
    return (one.problem_count, set(one.problems)) == (other.problem_count, set(other.problems))


def _backup_name(address: Address, number: int) -> Path:
    ending = f"format-{number}-{datetime.now():%Y%m%d-%H%M%S}.db"
    if address.path:
        return address.path.with_name(f"{address.path.stem}-{ending}")
    database = re.sub(r"\W+", "_", (address.url and address.url.database) or "masscal")
    return Path(f"{database}-{ending}")
