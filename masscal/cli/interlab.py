"""What `compare` and `reproducibility` share: their options, and where a report goes."""

import sys
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from masscal.cli.calibrate import LanguageChoice
from masscal.cli.terminal import print_json, print_table, printable, say
from masscal.errors import InputError, located
from masscal.files.output import refuse_other_content, write_whole

if TYPE_CHECKING:
    from masscal.documents.interlab.report import Remark, Report
    from masscal.rounding import Language

Source = Annotated[str, typer.Argument(metavar="TABLE", help="A table, or with --lab the id of a kept one.")]
Sheet = Annotated[str | None, typer.Option(help="The sheet of a workbook.")]
Pdf = Annotated[Path | None, typer.Option(help="Write the report to this file.")]
Picture = Annotated[Path | None, typer.Option(help="Write the plot to this file; several are numbered.")]
InLanguage = Annotated[LanguageChoice | None, typer.Option(help="The report's language.")]
Keep = Annotated[str, typer.Option(metavar="ID", help="Keep the table in the record under this id.")]
Day = Annotated[str, typer.Option("--date", metavar="YYYY-MM-DD", help="With --keep: its date; else today.")]


def table_bytes(path: str) -> bytes:
    from masscal.files.tables.limits import MAX_FILE_BYTES
    from masscal.files.text import read_bytes

    return read_bytes(path, MAX_FILE_BYTES)


def day_of(text: str) -> date | None:
    from masscal.files import values

    with located(place="--date"):
        return values.day(text) if text else None


def check_keeping(lab: str | None, keep: str, **details: str) -> None:
    if keep and lab is None:
        raise InputError("--keep needs a record", "Give --lab")
    if not keep and (given := [name for name, text in details.items() if text]):
        raise InputError(f"--{given[0]} describes a table to keep", "Give --lab and --keep, or leave it out")


@dataclass(frozen=True)
class Destinations:
    pdf: Path | None
    png: Path | None
    svg: Path | None
    language: LanguageChoice | None
    json: bool

    def __post_init__(self) -> None:
        for path, suffix in ((self.pdf, ".pdf"), (self.png, ".png"), (self.svg, ".svg")):
            refuse_other_content(path, suffix)

    def give(self, report: "Report") -> None:
        language = self.language.value if self.language else report.particulars.language
        files = self._files(report, language)
        for path, content in files.items():
            write_whole(path, content)
        if self.json:
            print_json(report.figures(language))
        else:
            _print(report, language)
        for path in files:
            print(printable(f"Wrote {path}."), file=sys.stderr if self.json else sys.stdout)

    def _files(self, report: "Report", language: "Language") -> dict[Path, bytes]:
        from masscal.documents.pdf import rendered
        from reports.plot import picture

        files = {}
        if self.pdf:
            with located(file=str(self.pdf)):
                files[self.pdf] = rendered(report.document(language))
        pictures: dict[Literal["png", "svg"], Path | None] = {"png": self.png, "svg": self.svg}
        for form, path in pictures.items():
            if path:
                plots = report.plots(language)
                for number, plot in enumerate(plots, 1):
                    target = path.parent / f"{path.stem}-{number}{path.suffix}" if len(plots) > 1 else path
                    refuse_other_content(target, f".{form}")
                    files[target] = picture(plot, form)
        return files


def _print(report: "Report", language: "Language") -> None:
    def fields(rows: list[tuple[str, str]]) -> None:
        for label, text in rows:
            say(printable(f"{label:<{max(len(each) for each, _ in rows)}}  {text}"))

    def remarks(found: list["Remark"]) -> None:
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
