"""From a job file of weights to its result. The commands and the Python API both call these."""

import os
from collections.abc import Callable

from masscal.core.errors import located
from masscal.inputs.jobfile import StrPath
from masscal.weights.calculation.calibration import calibrate_job
from masscal.weights.calculation.estimate import Sampling
from masscal.weights.calculation.result import JobResult
from masscal.weights.designs.result import DesignResult
from masscal.weights.jobfile.build import read_job


def calibrate_file(
    path: StrPath,
    readings: StrPath | None = None,
    sheet: str | None = None,
    seed: int | None = None,
    progress: Callable[[int, int], object] | None = None,
    layout: StrPath | None = None,
) -> JobResult:
    """Calibrate by substitution, and refuse any other job. A `seed` asks for Monte Carlo."""
    job = read_job(path, readings, sheet, design=False, layout=layout)
    with located(file=os.fspath(path)):
        return calibrate_job(job, None if seed is None else Sampling(seed), progress)


def solve_file(
    path: StrPath,
    readings: StrPath | None = None,
    sheet: str | None = None,
    seed: int | None = None,
    layout: StrPath | None = None,
) -> DesignResult:
    """Solve a weighing design, and refuse any other job. A `seed` asks for Monte Carlo."""
    from masscal.weights.designs.solution import solve

    job = read_job(path, readings, sheet, design=True, layout=layout)
    with located(file=os.fspath(path)):
        return solve(job, None if seed is None else Sampling(seed))
