"""masscal validate"""

import io
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from masscal.cli.calibrate import LanguageChoice
from masscal.cli.terminal import JsonOption, print_json, print_table, printable, say
from masscal.errors import MasscalError, located
from masscal.files.output import refuse_other_content, write_whole

if TYPE_CHECKING:
    from masscal.rounding import Language
    from masscal.validation.running import Validation
    from reports.document import Table


def validate(
    cases: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE_OR_FOLDER", help="Add the laboratory's own cases. It may be repeated."),
    ] = None,
    pdf: Annotated[Path | None, typer.Option(help="Write the validation record to this file.")] = None,
    language: Annotated[
        LanguageChoice, typer.Option(help="The language of the results.")
    ] = LanguageChoice.en,
    json: JsonOption = False,
) -> None:
    """Rerun the published examples on this installation."""
    from masscal.documents.pdf import rendered
    from masscal.validation import record, running
    from masscal.validation.cases import load_cases
    from masscal.validation.figures import validation_figures

    refuse_other_content(pdf, ".pdf")
    validation = running.validate(load_cases(cases or ()), output_of)
    if pdf:
        with located(file=str(pdf)):
            write_whole(pdf, rendered(record.document(validation, language.value)))
    if json:
        print_json(validation_figures(validation, language.value))
    else:
        _print(validation, language.value)
    if pdf:
        print(printable(f"Wrote {pdf}."), file=sys.stderr if json else sys.stdout)
    raise typer.Exit(0 if validation.passed else 1)


def output_of(arguments: Sequence[str]) -> str:
    """What `masscal ARGUMENTS` prints. It runs in this process, so that the libraries load once."""
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()):
        try:
            _program().main(list(arguments), "masscal", standalone_mode=False)
        except Exception as error:
            if hasattr(error, "format_message"):  # a bad option; typer's versions differ in its class
                raise MasscalError(error.format_message()) from None
            raise
    return printed.getvalue()


@cache
def _program() -> Any:
    from masscal.cli import app

    return typer.main.get_command(app)


def _print(validation: "Validation", language: "Language") -> None:
    from masscal.validation import record

    words = record.wording(language)
    _print_table(record.summary(validation, words))
    for outcome in validation.failed:
        say(f"\n{printable(outcome.case.name)}", bold=True)
        _print_table(record.figure_table(outcome, words))
        for line in record.problems(outcome):
            say(printable(line), colour=typer.colors.RED)
    say(f"\n{printable(record.conclusion(validation, words))}", bold=True)


def _print_table(table: "Table") -> None:
    titles = [("" if column.align == "left" else ">") + column.title for column in table.columns]
    print_table(titles, table.rows, table.emphasised)
