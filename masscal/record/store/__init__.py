"""The database of the record. Rows are only ever added, and the audit trail has a digest of each one."""

from masscal.record.store.clock import ClockError
from masscal.record.store.connection import RecordError
from masscal.record.store.record import Record
from masscal.record.store.transaction import AuditContext, Reader, Writer

__all__ = ["AuditContext", "ClockError", "Reader", "Record", "RecordError", "Writer"]
