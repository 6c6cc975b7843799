"""The table [dkd] of a job file, which has no keys."""

from masscal.balances.calculation.dkd import Options
from masscal.inputs.forms import Form


class Table(Form):
    """Empty, so that any key under [dkd] is refused."""

    def frozen(self) -> Options:
        """The options for the calculation, which are always the same."""
        return Options()
