"""Backup, restore and upgrade. Each copy is verified before it counts."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import sqlalchemy as sa

from masscal.errors import InputError
from masscal.lab.store import formats
from masscal.lab.store.connection import Address, address_of
from masscal.lab.trust import placing, sources
from masscal.lab.trust.damage import DamageError, Verification
from masscal.lab.trust.scanning import fill, shapes_of, snapshot
from masscal.lab.trust.sources import Source
from masscal.lab.trust.verifying import examine

_NO_BACKUP = (
    "No backup was made. `masscal lab verify` lists the damage; `masscal lab export` saves what is there"
)
_NOT_RESTORED = "Nothing was restored. Use another backup or export"
_NOT_UPGRADED = "It was not upgraded. `masscal lab verify` lists the damage; restore a backup from before it"


@dataclass(frozen=True)
class Upgrade:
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


def backup(lab: str, file: Path) -> Verification:
    """One moment of either database as an SQLite file, in the format that the record has."""
    with snapshot(lab) as (connection, number), _new_file(file) as target:
        return _copy(
            sources.of_record(connection, number, address_of(lab).name, _NO_BACKUP), target, _NO_BACKUP
        )


def restore(source: str, lab: str) -> Verification:
    """From a backup or an export into an empty database, at today's format."""
    address = address_of(lab)
    if formats.stored_format(address):
        raise InputError("there is a record here already", "Name a new file or database", file=address.name)
    with sources.opened(source, _NOT_RESTORED) as opened:
        new = address.path if address.path and not address.path.exists() else None
        with _new_file(new) if new else formats.empty(address) as target:
            found = _copy(opened, target, _NOT_RESTORED)
            if formats.is_older(opened.format):
                found = _migrate(target, address, found.digest, _NOT_RESTORED)
    return found


def upgrade(lab: str, file: Path | None = None) -> Upgrade:
    address = address_of(lab)
    if not formats.is_older(number := formats.require_record(address)):
        return Upgrade(address.name, number, number, None)
    # Under the write lock throughout, so that the backup lacks nothing and only one process upgrades.
    with formats.opened(address, writing=True) as connection:
        if not formats.is_older(number := formats.format_of(connection, address)):
            return Upgrade(address.name, number, number, None)
        file = file or _backup_name(address, number)
        with _new_file(file) as target:
            source = sources.of_record(connection, number, address.name, _NOT_UPGRADED)
            _copy(source, target, _NOT_UPGRADED)
        found = _migrate(connection, address, source.digest, "It was not upgraded, and is left as it was")
    return Upgrade(address.name, number, found.format, file)


@contextmanager
def _new_file(file: Path) -> Iterator[sa.Connection]:
    """Not in WAL mode: the file is whole by itself, and opens on a read-only disk."""
    with placing.whole(file) as built:
        built.touch()
        with formats.opened(Address(str(file), built), writing=True) as connection:
            yield connection


def _copy(source: Source, target: sa.Connection, outcome: str) -> Verification:
    formats.migrate(target, source.format)
    for shape in shapes_of(source.format).values():
        fill(target, shape, source.rows(shape))
    found = examine(target, source.format)
    if not found.intact:
        raise DamageError(source.name, found, outcome)
    if found.digest != source.digest:
        problem = f"its audit trail ends at {found.digest}, and not at the digest that it states"
        raise InputError(problem, outcome, file=source.name)
    return found


def _migrate(connection: sa.Connection, address: Address, digest: str, outcome: str) -> Verification:
    formats.migrate(connection)
    found = examine(connection, formats.format_of(connection, address), digest)
    if not found.intact:
        raise DamageError(f"{address.name}, once migrated,", found, outcome)
    return found


def _backup_name(address: Address, number: int) -> Path:
    ending = f"format-{number}-{datetime.now():%Y%m%d-%H%M%S}.db"
    if address.path:
        return address.path.with_name(f"{address.path.stem}-{ending}")
    database = re.sub(r"\W+", "_", (address.url and address.url.database) or "masscal")
    return Path(f"{database}-{ending}")
