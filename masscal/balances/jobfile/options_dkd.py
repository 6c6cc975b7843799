"""The table [dkd] of a job file, which has no keys."""

from masscal.balances.calculation.dkd import Options
from masscal.inputs.forms import Form


class Table(Form):
    def frozen(self) -> Options:
        return Options()
