"""The database under the record. Rows are only added, and each write is sealed in the audit trail."""

from masscal.record.store.clock import ClockError
from masscal.record.store.connection import RecordError
from masscal.record.store.record import Record
from masscal.record.store.transaction import AuditContext, Reader, Writer

__all__ = ["AuditContext", "ClockError", "Reader", "Record", "RecordError", "Writer"]
