"""The database under the record. Rows are only added, and each write is sealed in the audit trail."""

from masscal.lab.store.clock import ClockError
from masscal.lab.store.connection import RecordError
from masscal.lab.store.record import Record
from masscal.lab.store.transaction import Act, Reader, Writer

__all__ = ["Act", "ClockError", "Reader", "Record", "RecordError", "Writer"]
