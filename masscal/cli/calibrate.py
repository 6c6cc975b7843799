"""masscal calibrate"""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from masscal.cli.terminal import JsonOption, Progress, print_json, printable
from masscal.errors import InputError


class LanguageChoice(StrEnum):
    en = "en"
    fr = "fr"


def calibrate(
    job: Annotated[Path, typer.Argument(help="The job file (TOML).")],
    readings: Annotated[Path | None, typer.Option(help="A table of readings, instead of the job's.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook of readings.")] = None,
    monte_carlo: Annotated[
        bool, typer.Option("--monte-carlo", help="Check each result by Monte Carlo.")
    ] = False,
    seed: Annotated[int, typer.Option(min=0, help="The seed of Monte Carlo.")] = 1,
    pdf: Annotated[Path | None, typer.Option(help="Write the certificate to this file.")] = None,
    language: Annotated[LanguageChoice | None, typer.Option(help="The certificate's language.")] = None,
    annex: Annotated[bool | None, typer.Option(help="Add readings and budgets to the certificate.")] = None,
    budgets: Annotated[bool, typer.Option("--budgets", help="Show each uncertainty budget.")] = False,
    json: JsonOption = False,
) -> None:
    """Calibrate weights by substitution."""
    from masscal import api
    from masscal.cli.results import print_results
    from masscal.documents.draft import draft_reasons

    if pdf:
        _refuse_other_content(pdf)
    result = api.calibrate(
        job, readings=readings, sheet=sheet, monte_carlo=monte_carlo, seed=seed, progress=Progress("Weights")
    )
    chosen = language.value if language else result.job.particulars.language
    if pdf:
        result.write_pdf(pdf, language=chosen, annex=annex)
    if json:
        print_json(result.as_dict(language=chosen))
    else:
        print_results(result, budgets=budgets)
    if pdf:
        reasons = draft_reasons(result)
        lines = [f"Wrote {pdf}{' as a DRAFT:' if reasons else '.'}", *(f"  {reason}" for reason in reasons)]
        print("", *map(printable, lines), sep="\n", file=sys.stderr if json else sys.stdout)
    raise typer.Exit(1 if result.blocked else 0)


def _refuse_other_content(pdf: Path) -> None:
    """A slip such as --pdf readings.csv must not cost the readings."""
    if pdf.is_file() and pdf.suffix.casefold() != ".pdf" and pdf.stat().st_size:
        raise InputError("this file exists and is not a PDF", "Give a name that ends in .pdf", file=str(pdf))
