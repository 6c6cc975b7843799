"""One reader for every table format: CSV, TSV, XLSX, XLS and ODS."""

from masscal.inputs.tables.columns import Column
from masscal.inputs.tables.reader import Table, read_table
from masscal.inputs.tables.rows import Row
from masscal.inputs.tables.times import AmbiguousDate

__all__ = ["AmbiguousDate", "Column", "Row", "Table", "read_table"]
