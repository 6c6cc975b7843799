"""masscal balance"""

from enum import StrEnum
from functools import partial
from typing import Annotated, NoReturn

import typer

from masscal.core.errors import InputError
from masscal.core.translation import deferred, joined, msg, translate
from masscal.ui import options
from masscal.ui.job_command import JobOptions, job_command
from masscal.ui.terminal import print_json


class MethodChoice(StrEnum):
    """EURAMET cg-18, Cofrac 2089, NISTIR 6919, or the former DKD method."""

    cg18 = "cg18"
    cofrac = "cofrac"
    nistir = "nistir"
    dkd = "dkd"


@job_command(without=("dcc",))
def balance(
    given: JobOptions,
    method: Annotated[MethodChoice | None, typer.Option(help="The method, instead of the job's.")] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Show the results of all methods.")] = False,
) -> None:
    """Calibrate a balance. The job has a [balance] table."""
    from masscal.balances.files import calibrate_file
    from masscal.balances.jobfile.build import require_balance

    if compare:
        unused: dict[str, object] = {"--method": method, "--pdf": given.pdf, "--xlsx": given.xlsx}
        unused |= {"--budgets": given.budgets, "--lab": given.lab}
        options.refuse_given(unused, msg("--compare only summarises every method"))
        _compare(given)
    if method and given.lab is not None:
        raise InputError(
            msg("--method cannot be used with --lab: the record stores the method of the job file"),
            msg("Set it under [procedure]"),
            code="method-with-lab",
        )
    chosen = method.value if method else None
    given.run(
        partial(calibrate_file, given.job, given.readings, given.sheet, chosen, given.layout), require_balance
    )


def _compare(given: JobOptions) -> NoReturn:
    from masscal.balances.calculation.compare import compare_methods
    from masscal.balances.commands.results import print_comparison
    from masscal.balances.documents.serializers import comparison_figures
    from masscal.balances.jobfile.build import read_balance_job

    attempts = compare_methods(
        job := read_balance_job(given.job, given.readings, given.sheet, layout=given.layout)
    )
    results = [each.result for each in attempts if each.result]
    if not results:
        reasons = joined(" ", (msg("{where}: {text}", where=a.method, text=a.lacks) for a in attempts))
        lacks = deferred(lambda language: translate(reasons, language).rstrip("."))
        raise InputError(
            msg("no method can run. {lacks}", lacks=lacks),
            msg("Resolve one of these"),
            file=str(given.job),
            code="no-method-can-run",
        )
    if given.json:
        language = given.language.value if given.language else job.particulars.language
        print_json(comparison_figures(job, attempts, language))
    else:
        print_comparison(attempts)
    raise typer.Exit(1 if any(result.blocked for result in results) else 0)
