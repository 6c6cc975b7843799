"""One reader for every table: CSV, TSV, XLSX, XLS and ODS, as laboratories keep them."""

from masscal.inputs.tables.columns import Column
from masscal.inputs.tables.reader import Table, read_table
from masscal.inputs.tables.rows import Row
from masscal.inputs.tables.times import AmbiguousDate

__all__ = ["AmbiguousDate", "Column", "Row", "Table", "read_table"]
