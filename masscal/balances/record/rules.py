"""A job of balances in the record, as a KindRecord."""

from masscal.balances.jobfile.schema import BalanceFile
from masscal.inputs.schema import AnyJobFile

SCHEMA: type[AnyJobFile] = BalanceFile
