"""masscal validate"""

import io
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from masscal.core.errors import MasscalError
from masscal.ui import options
from masscal.ui.report_files import ReportFiles, print_written
from masscal.ui.terminal import JsonOption, print_json, print_report_table, printable, say

if TYPE_CHECKING:
    from masscal.core.translation import Language
    from masscal.validation.running import ValidationRun


def validate(
    context: typer.Context,
    cases: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE_OR_FOLDER", help="Add the laboratory's own cases; may be repeated."),
    ] = None,
    pdf: Annotated[Path | None, typer.Option(help="Write the validation record to this file.")] = None,
    language: options.Language = options.LanguageChoice.en,
    json: JsonOption = False,
) -> None:
    """Rerun the published examples on this installation."""
    from masscal.validation import record, running
    from masscal.validation.cases import load_cases
    from masscal.validation.figures import validation_figures

    files = ReportFiles(pdf)
    validation = running.validate(load_cases(cases or ()), partial(output_of, context))
    written = files.write(lambda: record.document(validation, language.value))
    if json:
        print_json(validation_figures(validation, language.value))
    else:
        _print(validation, language.value)
    print_written(written, json=json)
    raise typer.Exit(0 if validation.passed else 1)


def output_of(context: typer.Context, arguments: Sequence[str]) -> str:
    """What `masscal ARGUMENTS` prints. It runs in this process, so that the libraries load once."""
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()):
        try:
            context.find_root().command.main(list(arguments), "masscal", standalone_mode=False)
        except Exception as error:
            if hasattr(error, "format_message"):  # a bad option; typer's versions differ in its class
                raise MasscalError(error.format_message(), code="bad-option") from None
            raise
    return printed.getvalue()


def _print(validation: "ValidationRun", language: "Language") -> None:
    from masscal.validation import record

    words = record.wording(language)
    print_report_table(record.summary(validation, words))
    for outcome in validation.failed:
        say(f"\n{printable(outcome.case.name)}", bold=True)
        print_report_table(record.figure_table(outcome, words))
        for line in record.problems(outcome, language):
            say(printable(line), colour=typer.colors.RED)
    say(f"\n{printable(record.conclusion(validation, words))}", bold=True)
