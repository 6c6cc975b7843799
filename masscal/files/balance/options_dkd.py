"""The table [dkd] of a job file, which has no keys."""

from masscal.balances.dkd import Options
from masscal.files.forms import Form


class Table(Form):
    def frozen(self) -> Options:
        return Options()
