"""masscal design"""

from pathlib import Path
from typing import Annotated

import typer

from masscal.cli.calibrate import LanguageChoice
from masscal.cli.exports import DccOption, XlsxOption
from masscal.cli.lab.options import By, MaybeLab, Why
from masscal.cli.terminal import JsonOption
from masscal.errors import InputError, located


def design(
    job: Annotated[Path, typer.Argument(help="The job file (TOML), with comparisons or series.")],
    readings: Annotated[Path | None, typer.Option(help="A table of readings, instead of the job's.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook of readings.")] = None,
    plan: Annotated[
        bool, typer.Option("--plan", help="List the comparisons and predict each U, before weighing.")
    ] = False,
    monte_carlo: Annotated[
        bool, typer.Option("--monte-carlo", help="Check each result by Monte Carlo.")
    ] = False,
    seed: Annotated[int, typer.Option(min=0, help="The seed of Monte Carlo.")] = 1,
    pdf: Annotated[Path | None, typer.Option(help="Write the certificate to this file.")] = None,
    dcc: DccOption = None,
    xlsx: XlsxOption = None,
    language: Annotated[LanguageChoice | None, typer.Option(help="The certificate's language.")] = None,
    annex: Annotated[
        bool | None, typer.Option(help="Add comparisons, tests and budgets to the certificate.")
    ] = None,
    budgets: Annotated[bool, typer.Option("--budgets", help="Show each uncertainty budget.")] = False,
    lab: MaybeLab = None,
    by: By = "",
    why: Why = "",
    json: JsonOption = False,
) -> None:
    """Calibrate weights by a weighing design."""
    from masscal import api
    from masscal.cli.outputs import Outputs
    from masscal.files.forms import read_toml
    from masscal.files.job import require_kind

    if plan:
        from masscal.cli.design_plan import show_plan

        unused = {"--readings": readings, "--sheet": sheet, "--monte-carlo": monte_carlo, "--pdf": pdf}
        if given := [
            name
            for name, value in (*unused.items(), ("--dcc", dcc), ("--xlsx", xlsx), ("--lab", lab))
            if value
        ]:
            raise InputError(f"--plan reads the job file alone, so it takes no {given[0]}", "Leave one out")
        show_plan(job, json=json)
        return
    outputs = Outputs(
        pdf=pdf,
        dcc=dcc,
        xlsx=xlsx,
        job=job,
        readings=readings,
        language=language.value if language else None,
        annex=annex,
        budgets=budgets,
        json=json,
    )
    if lab is not None:
        from masscal.cli.lab.job_files import calibrate_in_record

        with located(file=str(job)):
            require_kind(read_toml(job), design=True)
        calculation = calibrate_in_record(job, readings, sheet, seed if monte_carlo else None, lab, by, why)
        outputs.give(calculation.result, calculation.checks, calculation.obstacles)
    outputs.give(api.design(job, readings=readings, sheet=sheet, monte_carlo=monte_carlo, seed=seed))
