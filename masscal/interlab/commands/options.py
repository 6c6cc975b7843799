"""What `compare` and `reproducibility` share: their options, and where a report goes."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from masscal.core.errors import InputError, located
from masscal.core.translation import msg
from masscal.ui.options import LanguageChoice
from masscal.ui.report_files import ReportFiles, print_written
from masscal.ui.terminal import print_json, print_table, printable, say

if TYPE_CHECKING:
    from masscal.core.findings import Finding
    from masscal.core.translation import Language
    from masscal.interlab.documents.report import Remark, Report

Keep = Annotated[str, typer.Option(metavar="ID", help="Save the table in the record under this id.")]
Day = Annotated[
    str, typer.Option("--date", metavar="YYYY-MM-DD", help="With --keep: its date (today by default).")
]


def table_bytes(path: str) -> bytes:
    """The file's content, refused if it is larger than a table may be."""
    from masscal.inputs.tables.limits import MAX_FILE_BYTES
    from masscal.inputs.text import read_bytes

    return read_bytes(path, MAX_FILE_BYTES)


def day_of(text: str) -> date | None:
    """The value of --date; None if it was not given."""
    from masscal.inputs import values

    with located(place="--date"):
        return values.day(text) if text else None


def check_keep_options(lab: str | None, keep: str, **details: str) -> None:
    """Refuse --keep without --lab, and the options in `details` without --keep."""
    if keep and lab is None:
        raise InputError(
            msg("--keep needs a record"), msg("Name the record with --lab"), code="keep-needs-record"
        )
    if not keep and (given := [name for name, text in details.items() if text]):
        raise InputError(
            msg("{option} applies only when the table is saved", option=f"--{given[0]}"),
            msg("Add --lab and --keep, or leave it out"),
            code="option-needs-keep",
        )


@dataclass(frozen=True)
class Destinations:
    """Where a report goes: the files asked for, and the terminal as text or JSON."""

    files: ReportFiles
    language: LanguageChoice | None
    json: bool

    def write(self, report: "Report") -> None:
        """Write the files and print the report, by default in the laboratory's language."""
        language = self.language.value if self.language else report.particulars.language
        written = self.files.write(lambda: report.document(language), lambda: report.plots(language))
        if self.json:
            print_json(report.figures(language))
        else:
            _print(report, language)
        print_written(written, json=self.json)


def _print(report: "Report", language: "Language") -> None:
    def fields(rows: list[tuple[str, str]]) -> None:
        for label, text in rows:
            say(printable(f"{label:<{max(len(each) for each, _ in rows)}}  {text}"))

    def remarks(found: list["Remark | Finding"]) -> None:
        for each in found:
            colour = typer.colors.YELLOW if each.severity == "warning" else None
            say(printable(f"{each.severity:<9} {each.text(language)}"), colour=colour)

    say(printable(f"{report.title(language)} {report.particulars.number}".strip()), bold=True)
    fields(report.facts(language))
    for section in report.sections(language):
        say(f"\n{printable(section.title)}" if section.title else "", bold=True)
        fields([*section.summary])
        for _, table in section.tables:
            say()
            titles = [
                (">" if column.align == "right" else "") + printable(column.title) for column in table.columns
            ]
            print_table(titles, table.rows, table.emphasised)
        say()
        remarks([*section.remarks])
    remarks([*report.remarks])
