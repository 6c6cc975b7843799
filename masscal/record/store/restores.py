"""A restored record lacks what was written after its backup, so the audit trail says that it is one."""

import sqlalchemy as sa

from masscal.record.store.tables import audit
from masscal.record.store.transaction import Reader

ACTION, SUBJECT = "restore", "record"


def last_restore(reader: Reader) -> int:
    """Its audit entry, or zero."""
    query = sa.select(sa.func.max(audit.c.id)).where(audit.c.subject == SUBJECT, audit.c.action == ACTION)
    return reader.first(query)[0] or 0


def is_unused_backup(reader: Reader) -> bool:
    """A backup that is opened as it is, or copied back. A record in use is in WAL mode, and no backup is."""
    if reader.connection.dialect.name != "sqlite":
        return False
    last = reader.first(sa.select(audit.c.action).order_by(audit.c.id.desc()).limit(1))
    return bool(last) and last.action != ACTION and reader.first(sa.text("PRAGMA journal_mode"))[0] != "wal"
