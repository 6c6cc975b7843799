"""One reader for every table: CSV, TSV, XLSX, XLS and ODS, as laboratories keep them."""

from masscal.files.tables.columns import Column
from masscal.files.tables.reader import Table, read_table
from masscal.files.tables.rows import Row
from masscal.files.tables.times import AmbiguousDate

__all__ = ["AmbiguousDate", "Column", "Row", "Table", "read_table"]
