"""Restores are noted in the audit trail, because a restored record lacks all writes since its backup."""

import sqlalchemy as sa

from masscal.record.store.tables import audit
from masscal.record.store.transaction import Reader

ACTION, SUBJECT = "restore", "record"


def last_restore(reader: Reader) -> int:
    """The number of the audit entry of the latest restore, or 0 if there was none."""
    query = sa.select(sa.func.max(audit.c.id)).where(audit.c.subject == SUBJECT, audit.c.action == ACTION)
    return reader.first(query)[0] or 0


def is_unused_backup(reader: Reader) -> bool:
    """Whether this is a backup opened directly or copied back. Only a record in use is in WAL mode."""
    if reader.connection.dialect.name != "sqlite":
        return False
    last = reader.first(sa.select(audit.c.action).order_by(audit.c.id.desc()).limit(1))
    return bool(last) and last.action != ACTION and reader.first(sa.text("PRAGMA journal_mode"))[0] != "wal"
