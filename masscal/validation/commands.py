"""masscal validate and check-workbook"""

import io
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from masscal.core.errors import MasscalError
from masscal.core.translation import msg, translate
from masscal.ui import options
from masscal.ui.report_files import ReportFiles, print_written
from masscal.ui.terminal import (
    LANGUAGE,
    JsonOption,
    print_json,
    print_messages,
    print_report_table,
    printable,
    say,
)

if TYPE_CHECKING:
    from masscal.core.translation import Language
    from masscal.validation.moving_in import WorkbookCheck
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


def check_workbook(
    context: typer.Context,
    job: options.JobFile,
    results: Annotated[Path, typer.Argument(help="Which cells hold the workbook's own results (TOML).")],
    readings: options.Readings = None,
    sheet: options.Sheet = None,
    layout: Annotated[Path | None, typer.Option(help="The saved layout of the readings (TOML).")] = None,
    workbook: Annotated[
        Path | None, typer.Option(help="The file with the results, if it is not that of the readings.")
    ] = None,
    case: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write a case for validate to this new folder.")
    ] = None,
    json: JsonOption = False,
) -> None:
    """Compare an old workbook's results with masscal's."""
    from masscal.validation.case_folder import refuse_existing
    from masscal.validation.figures import case_figures
    from masscal.validation.moving_in import WorkbookCheck, WorkbookInputs

    if case:
        refuse_existing(case)
    language, given = LANGUAGE.get(), WorkbookInputs(job, results, readings, sheet, layout, workbook)
    check = WorkbookCheck(given, partial(output_of, context), language)
    outcome = check.write(case) if case else check.outcome
    if json:
        figures = case_figures(outcome, language)
        for each, (figure, checked) in zip(figures["figures"], check.rows(), strict=False):
            hint = translate(check.hint(figure, checked), language) or None
            each.update(weight=figure.weight, figure=figure.figure, hint=hint)
        shared = {key: figures[key] for key in ("passed", "problem", "note", "figures")}
        print_json({"masscal": check.result["masscal"], **shared, "findings": check.findings()})
    else:
        _print_comparison(check, language)
    print_written([case] if case else [], json=json)
    raise typer.Exit(0 if outcome.passed else 1)


def _print_comparison(check: "WorkbookCheck", language: "Language") -> None:
    from masscal.validation import record

    words, outcome = record.wording(language), check.outcome
    print_report_table(record.figure_table(outcome, words))
    say()
    print_messages((each["weight"], each["severity"], each["message"]) for each in check.findings())
    hints: dict[str, list[str]] = {}
    for figure, checked in check.rows():
        if hint := translate(check.hint(figure, checked), language):
            hints.setdefault(hint, []).append(record.label(checked.figure, words))
    lines = [
        check.note(),
        *record.explanations(outcome, words),
        *(msg("{where}: {text}", where="; ".join(names), text=hint) for hint, names in hints.items()),
    ]
    if hints:
        lines.append(
            msg("Find each cause. Then correct the job, or add it to the results file under [[explained]].")
        )
    if outcome.problem:
        lines.append(
            msg("The job has a blocking finding. Resolve it, or write blocked = true in the results file.")
        )
    for line in lines:
        say(printable(translate(line, language)))
    failed = sum(not each.passed for each in outcome.figures)
    verdict = words(
        "record.agrees" if outcome.passed else "record.differs", figures=len(outcome.figures), failed=failed
    )
    say(f"\n{record.with_explained(verdict, [outcome], words)}", bold=True)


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
