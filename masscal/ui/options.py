"""The options that several commands share, each with one help text. See also record_options."""

from collections.abc import Mapping
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from masscal.core.errors import InputError
from masscal.core.translation import languages, msg
from masscal.ui import terminal

if TYPE_CHECKING:

    class LanguageChoice(StrEnum):
        """English, and each language that has a .po file."""

        en = "en"

else:
    LanguageChoice = StrEnum("LanguageChoice", {code: code for code in languages()})


def _note_language(context: typer.Context, value: str | None) -> str | None:
    if value and getattr(context.get_parameter_source("language"), "name", "") != "DEFAULT":
        terminal.LANGUAGE.set(str(value))
    return value


def add_language(command: Any) -> None:
    """Give --language, for errors and findings, to each command under this one that lacks it."""
    donor = typer.Typer(add_completion=False)

    @donor.command()
    def only_option(language: MaybeLanguage = None) -> None:
        """Typer builds an option only from a function's signature."""

    option: Any = typer.main.get_command(donor).params[0]
    option.expose_value, option.help = False, "The language of errors and findings."
    waiting = [command]
    for each in waiting:
        waiting += getattr(each, "commands", {}).values()
        if not hasattr(each, "commands") and not any("--language" in own.opts for own in each.params):
            each.params.append(option)


class DateOrderChoice(StrEnum):
    """Whether 03/04/2025 is in April or in March."""

    day_first = "day-first"
    month_first = "month-first"


_LANGUAGE = "The language of the results and of errors."
_DATE_ORDER = "How to read a date such as 03/04/2025."

JobFile = Annotated[Path, typer.Argument(help="The job file (TOML).")]
TableOrId = Annotated[
    str, typer.Argument(metavar="TABLE", help="CSV, TSV, XLSX, XLS or ODS; with --lab, an id in the record.")
]
Readings = Annotated[Path | None, typer.Option(help="A table of readings, instead of the job's.")]
Sheet = Annotated[str | None, typer.Option(help="The sheet, if the table is in a workbook.")]
TableLayout = Annotated[
    str | None,
    typer.Option(
        metavar="FILE", help="The table's layout: a .toml file; with --lab, also a name in the register."
    ),
]
DateOrder = Annotated[DateOrderChoice | None, typer.Option(help=_DATE_ORDER)]
# For a command that checks the word itself.
DateOrderText = Annotated[str, typer.Option(metavar="day-first|month-first", help=_DATE_ORDER)]

MonteCarlo = Annotated[bool, typer.Option("--monte-carlo", help="Check each result by Monte Carlo.")]
Seed = Annotated[int, typer.Option(min=0, help="The seed of Monte Carlo.")]
Budgets = Annotated[bool, typer.Option("--budgets", help="Show each uncertainty budget.")]

Language = Annotated[LanguageChoice, typer.Option(help=_LANGUAGE, callback=_note_language)]
MaybeLanguage = Annotated[LanguageChoice | None, typer.Option(help=_LANGUAGE, callback=_note_language)]
Annex = Annotated[bool | None, typer.Option(help="Add the readings and budgets to the certificate.")]
CertificatePdf = Annotated[Path | None, typer.Option(help="Write the certificate to this file.")]
ReportPdf = Annotated[Path | None, typer.Option(help="Write the report to this file.")]
Png = Annotated[Path | None, typer.Option(help="Write the chart to this PNG file; several are numbered.")]
Svg = Annotated[Path | None, typer.Option(help="Write the chart to this SVG file; several are numbered.")]
Dcc = Annotated[Path | None, typer.Option(help="Write the Digital Calibration Certificate to this file.")]
Xlsx = Annotated[Path | None, typer.Option(help="Write a workbook of readings and budgets to this file.")]


def refuse_given(options: Mapping[str, object], reason: str) -> None:
    """Refuse the first of `options` that has a value. `reason` names the option that excludes them."""
    for name, value in options.items():
        if value is not None and value is not False:
            problem = msg("{reason}, so it takes no {option}", reason=reason, option=name)
            raise InputError(problem, msg("Leave one out"), code="options-conflict")
