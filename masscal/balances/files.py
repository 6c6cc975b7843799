"""From the job file of a balance to its result. The command and the Python API both call this."""

import os

from masscal.balances.calculation.calibration import calibrate_balance
from masscal.balances.calculation.result import BalanceResult
from masscal.balances.jobfile.build import read_balance_job
from masscal.core.errors import located
from masscal.inputs.jobfile import StrPath


def calibrate_file(
    path: StrPath,
    readings: StrPath | None = None,
    sheet: str | None = None,
    method: str | None = None,
    layout: StrPath | None = None,
) -> BalanceResult:
    """Calibrate a balance. The other arguments override what the job file says."""
    job = read_balance_job(path, readings, sheet, method, layout)
    with located(file=os.fspath(path)):
        return calibrate_balance(job)
