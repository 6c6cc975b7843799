"""masscal balance"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from masscal.cli.calibrate import LanguageChoice
from masscal.cli.exports import XlsxOption
from masscal.cli.lab.options import By, MaybeLab, Why
from masscal.cli.terminal import JsonOption, print_json
from masscal.errors import InputError, located


class MethodChoice(StrEnum):
    cg18 = "cg18"
    cofrac = "cofrac"
    nistir = "nistir"
    dkd = "dkd"


def balance(
    job: Annotated[Path, typer.Argument(help="The job file (TOML), with a [balance] table.")],
    readings: Annotated[Path | None, typer.Option(help="A table of readings, instead of the job's.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook of readings.")] = None,
    method: Annotated[MethodChoice | None, typer.Option(help="The method, instead of the job's.")] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Set the methods side by side.")] = False,
    pdf: Annotated[Path | None, typer.Option(help="Write the certificate to this file.")] = None,
    xlsx: XlsxOption = None,
    language: Annotated[LanguageChoice | None, typer.Option(help="The certificate's language.")] = None,
    annex: Annotated[
        bool | None, typer.Option(help="Add indications and budgets to the certificate.")
    ] = None,
    budgets: Annotated[bool, typer.Option("--budgets", help="Show each uncertainty budget.")] = False,
    lab: MaybeLab = None,
    by: By = "",
    why: Why = "",
    json: JsonOption = False,
) -> None:
    """Calibrate a balance."""
    from masscal import api
    from masscal.cli.outputs import Outputs
    from masscal.files.balance.build import read_balance_job, require_balance
    from masscal.files.forms import read_toml

    outputs = Outputs(
        pdf=pdf,
        xlsx=xlsx,
        job=job,
        readings=readings,
        language=language.value if language else None,
        annex=annex,
        budgets=budgets,
        json=json,
    )
    if compare:
        from masscal.balances.compare import compare_methods
        from masscal.cli.balance_results import print_comparison
        from masscal.documents.balance.figures import comparison_figures

        unused = {"--method": method, "--pdf": pdf, "--xlsx": xlsx, "--budgets": budgets, "--lab": lab}
        if given := [name for name, value in unused.items() if value]:
            raise InputError(f"--compare sums up every method, so it takes no {given[0]}", "Leave one out")
        attempts = compare_methods(frozen := read_balance_job(job, readings, sheet))
        results = [each.result for each in attempts if each.result]
        if not results:
            lacks = " ".join(f"{each.method}: {each.lacks}" for each in attempts)
            raise InputError(f"no method can run. {lacks.rstrip('.')}", "Mend one of these", file=str(job))
        if json:
            print_json(comparison_figures(frozen, attempts, outputs.language or frozen.particulars.language))
        else:
            print_comparison(attempts)
        raise typer.Exit(1 if any(result.blocked for result in results) else 0)
    if lab is not None:
        from masscal.cli.lab.job_files import calibrate_in_record

        if method:
            raise InputError("the record keeps the method of the job file", "Set it under [procedure]")
        with located(file=str(job)):
            require_balance(read_toml(job))
        calculation = calibrate_in_record(job, readings, sheet, None, lab, by, why)
        outputs.give(calculation.result, calculation.checks, calculation.obstacles)
    outputs.give(api.balance(job, readings=readings, sheet=sheet, method=method.value if method else None))
