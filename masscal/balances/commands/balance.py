"""masscal balance"""

from enum import StrEnum
from typing import Annotated

import typer

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.ui import options
from masscal.ui.record_options import By, MaybeLab, Why
from masscal.ui.terminal import JsonOption, print_json


class MethodChoice(StrEnum):
    cg18 = "cg18"
    cofrac = "cofrac"
    nistir = "nistir"
    dkd = "dkd"


def balance(
    job: options.JobFile,
    readings: options.Readings = None,
    sheet: options.Sheet = None,
    method: Annotated[MethodChoice | None, typer.Option(help="The method, instead of the job's.")] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Set the methods side by side.")] = False,
    pdf: options.CertificatePdf = None,
    xlsx: options.Xlsx = None,
    language: options.MaybeLanguage = None,
    annex: options.Annex = None,
    budgets: options.Budgets = False,
    lab: MaybeLab = None,
    by: By = "",
    why: Why = "",
    json: JsonOption = False,
) -> None:
    """Calibrate a balance. The job has a [balance] table."""
    from masscal import api
    from masscal.balances.jobfile.build import read_balance_job
    from masscal.ui.outputs import Outputs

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
        from masscal.balances.calculation.compare import compare_methods
        from masscal.balances.commands.results import print_comparison
        from masscal.balances.documents.serializers import comparison_figures

        unused = {"--method": method, "--pdf": pdf, "--xlsx": xlsx, "--budgets": budgets, "--lab": lab}
        options.refuse_given(unused, "--compare sums up every method, so it takes no {}")
        attempts = compare_methods(frozen := read_balance_job(job, readings, sheet))
        results = [each.result for each in attempts if each.result]
        if not results:
            lacks = " ".join(f"{each.method}: {each.lacks}" for each in attempts)
            raise InputError(
                msg("no method can run. {lacks}", lacks=lacks.rstrip(".")),
                msg("Mend one of these"),
                file=str(job),
                code="no-method-run",
            )
        if json:
            print_json(comparison_figures(frozen, attempts, outputs.language or frozen.particulars.language))
        else:
            print_comparison(attempts)
        raise typer.Exit(1 if any(result.blocked for result in results) else 0)
    if lab is not None:
        from masscal.cli.lab.job_files import calibrate_in_record

        if method:
            raise InputError(
                msg("the record keeps the method of the job file"),
                msg("Set it under [procedure]"),
                code="record-keeps-method",
            )
        calculation = calibrate_in_record("balance", job, readings, sheet, None, lab, by, why)
        outputs.give(calculation.result, calculation)
    outputs.give(api.balance(job, readings=readings, sheet=sheet, method=method.value if method else None))
