"""masscal new, calibrate and design"""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from masscal.core import resources
from masscal.core.translation import msg
from masscal.inputs.output import write_atomically
from masscal.ui import options
from masscal.ui.job_command import JobOptions, job_command
from masscal.ui.terminal import Progress


def new(file: Annotated[Path, typer.Argument(help="The file to write.")] = Path("job.toml")) -> None:
    """Write a commented job to start from. An existing file is never overwritten."""
    write_atomically(file, resources.text("new_job.toml").encode("utf-8"), overwrite=False)
    print(f"Wrote {file}. Edit it, then run: masscal calibrate {file}")


@job_command()
def calibrate(given: JobOptions, monte_carlo: options.MonteCarlo = False, seed: options.Seed = 1) -> None:
    """Calibrate weights by substitution."""
    from masscal.weights.files import calibrate_file
    from masscal.weights.jobfile.build import require_kind

    sampled = seed if monte_carlo else None
    calculate = partial(
        calibrate_file, given.job, given.readings, given.sheet, sampled, Progress("Weights"), given.layout
    )
    given.run(calculate, partial(require_kind, design=False), sampled)


@job_command()
def design(
    given: JobOptions,
    plan: Annotated[
        bool, typer.Option("--plan", help="List the comparisons and predict each U, before weighing.")
    ] = False,
    monte_carlo: options.MonteCarlo = False,
    seed: options.Seed = 1,
) -> None:
    """Calibrate weights by a weighing design. The job has comparisons or series."""
    from masscal.weights.files import solve_file
    from masscal.weights.jobfile.build import require_kind

    if plan:
        from masscal.weights.commands.design_plan import show_plan

        unused = {"--readings": given.readings, "--sheet": given.sheet, "--monte-carlo": monte_carlo}
        unused |= {"--pdf": given.pdf, "--dcc": given.dcc, "--xlsx": given.xlsx, "--lab": given.lab}
        unused |= {"--layout": given.layout}
        options.refuse_given(unused, msg("--plan reads only the job file"))
        show_plan(given.job, json=given.json)
        return
    sampled = seed if monte_carlo else None
    calculate = partial(solve_file, given.job, given.readings, given.sheet, sampled, given.layout)
    given.run(calculate, partial(require_kind, design=True), sampled)
