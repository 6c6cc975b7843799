"""Standards, weights and past calibrations, from the spreadsheets that a laboratory already has."""

from masscal.record.register.imports.dcc import import_dcc, is_dcc
from masscal.record.register.imports.importer import BadRows, ImportReport, import_table

__all__ = ["BadRows", "ImportReport", "import_dcc", "import_table", "is_dcc"]
