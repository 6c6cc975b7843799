"""Standards, weights and past calibrations, from the spreadsheets that a laboratory already has."""

from masscal.record.register.imports.dcc import import_dcc, is_dcc
from masscal.record.register.imports.importer import BadRows, Report, import_table

__all__ = ["BadRows", "Report", "import_dcc", "import_table", "is_dcc"]
