"""masscal chart"""

import sys
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from masscal.cli.calibrate import LanguageChoice
from masscal.cli.lab.options import MaybeLab, open_record
from masscal.cli.terminal import JsonOption, print_json, print_table, printable, say
from masscal.errors import InputError, located, quoted, suggest
from masscal.files.output import refuse_other_content, write_whole

if TYPE_CHECKING:
    from masscal.documents.charts import ChartReport
    from masscal.files.series import SeriesFile
    from masscal.rounding import Language
    from masscal.units import Quantity

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Draw a control chart.")

_MOST_SHOWN = 500  # points in the terminal


class DateOrder(StrEnum):
    day_first = "day-first"
    month_first = "month-first"


Source = Annotated[
    str, typer.Argument(metavar="TABLE", help="CSV, TSV, XLSX, XLS or ODS; with --lab, an id in the record.")
]
Pdf = Annotated[Path | None, typer.Option(help="Write the report to this file.")]
Png = Annotated[Path | None, typer.Option(help="Write the chart to this file, as a PNG.")]
Svg = Annotated[Path | None, typer.Option(help="Write the chart to this file, as an SVG.")]
Tongue = Annotated[LanguageChoice, typer.Option(help="The language of the results.")]
Sheet = Annotated[str | None, typer.Option(help="The sheet of a workbook.")]
Order = Annotated[DateOrder | None, typer.Option(help="How to read a date such as 03/04/2025.")]


@app.command()
def standard(
    table: Source,
    nominal: Annotated[
        str | None, typer.Option(metavar="MASS", help='The nominal value, such as "100 g".')
    ] = None,
    accuracy_class: Annotated[str | None, typer.Option("--class", help="The class of OIML R111.")] = None,
    mpe: Annotated[
        str | None, typer.Option(metavar="MASS", help="An MPE of your own, instead of a class.")
    ] = None,
    lab: MaybeLab = None,
    sheet: Sheet = None,
    date_order: Order = None,
    pdf: Pdf = None,
    png: Png = None,
    svg: Svg = None,
    language: Tongue = LanguageChoice.en,
    json: JsonOption = False,
) -> None:
    """A standard over its calibrations: zones, drift and a forecast. Columns: date, error, u."""
    from masscal.documents.charts import standard_report

    outputs = _Outputs(pdf, png, svg, language.value, json)
    if lab is not None:
        from masscal.lab import charts

        _refuse_with_record({"--nominal": nominal, "--class": accuracy_class, "--mpe": mpe, "--sheet": sheet})
        with open_record(lab) as record, record.read() as reader:
            report = charts.standard_report(reader, table)
    else:
        value = _nominal("--nominal", nominal)
        name, limit = (
            (None, _limit("--mpe", mpe))
            if mpe and not accuracy_class
            else _of_class(value, accuracy_class, mpe)
        )
        points = _file(table, sheet, date_order).calibrations()
        report = standard_report(Path(table).stem, points, limit, nominal=value, accuracy_class=name)
    outputs.give(report)


@app.command()
def comparator(
    table: Source,
    limit: Annotated[
        str | None, typer.Option(metavar="MASS", help="The repeatability that budgets use.")
    ] = None,
    load: Annotated[str | None, typer.Option(metavar="MASS", help="The load, if there are several.")] = None,
    lab: MaybeLab = None,
    sheet: Sheet = None,
    date_order: Order = None,
    pdf: Pdf = None,
    png: Png = None,
    svg: Svg = None,
    language: Tongue = LanguageChoice.en,
    json: JsonOption = False,
) -> None:
    """A comparator's repeatability at one load. Columns: date, s."""
    from masscal.documents.charts import comparator_report

    outputs = _Outputs(pdf, png, svg, language.value, json)
    wanted = _nominal("--load", load)
    if lab is not None:
        from masscal.lab import charts

        _refuse_with_record({"--limit": limit, "--sheet": sheet})
        with open_record(lab) as record, record.read() as reader:
            report = charts.comparator_report(reader, table, wanted)
    elif limit is None:
        raise InputError(
            "the control limit is missing", 'Give the repeatability of your budgets, as in --limit "0.12 mg"'
        )
    else:
        control = _limit("--limit", limit)
        points, found = _file(table, sheet, date_order).spreads(wanted)
        report = comparator_report(Path(table).stem, points, control, load=found)
    outputs.give(report)


@app.command()
def check(
    table: Source,
    baseline_until: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="The last day of the baseline.")
    ] = None,
    baseline: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="The baseline is the first N results [default: 20]."),
    ] = None,
    lab: MaybeLab = None,
    sheet: Sheet = None,
    date_order: Order = None,
    pdf: Pdf = None,
    png: Png = None,
    svg: Svg = None,
    language: Tongue = LanguageChoice.en,
    json: JsonOption = False,
) -> None:
    """A check standard against its baseline: limits, run rules and drift. Columns: date, value."""
    from masscal.documents.charts import check_report
    from masscal.files import values

    outputs = _Outputs(pdf, png, svg, language.value, json)
    if baseline and baseline_until is not None:
        raise InputError("--baseline and --baseline-until both give the baseline", "Keep one of them")
    with located(place="--baseline-until"):
        until = None if baseline_until is None else values.day(baseline_until)
    if lab is not None:
        from masscal.lab import charts

        _refuse_with_record({"--baseline": baseline, "--sheet": sheet})
        with open_record(lab) as record, record.read() as reader:
            report = charts.check_report(reader, table, until)
    else:
        points = _file(table, sheet, date_order).checks()
        report = check_report(Path(table).stem, points, until, baseline=baseline)
    outputs.give(report)


def _file(table: str, sheet: str | None, order: DateOrder | None) -> "SeriesFile":
    from masscal.files.series import SeriesFile

    return SeriesFile(table, sheet, None if order is None else order is DateOrder.day_first)


def _refuse_with_record(options: dict[str, object]) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{name} is for a table, and does not go with --lab", "Leave it out")


def _nominal(option: str, text: str | None) -> "Quantity | None":
    from masscal.files import values

    with located(place=option):
        return None if text is None else values.nominal(text)


def _limit(option: str, text: str) -> float:
    from masscal.files import values

    with located(place=option):
        if not 1e-15 <= (limit := values.size(text)) <= 1e12:
            raise InputError(f"{quoted(text)} cannot be a limit", "Write a mass above zero")
    return limit


def _of_class(nominal: "Quantity | None", written: str | None, mpe: str | None) -> tuple[str, float]:
    from masscal.classes import r111_tolerances

    if mpe:
        raise InputError("--class and --mpe both give the limit", "Keep one of them")
    if nominal is None or written is None:
        raise InputError("the standard's MPE is not known", 'Give --nominal "100 g" and --class F1, or --mpe')
    known = r111_tolerances()
    if (tolerance := known.get(written.replace(" ", "").upper())) is None:
        raise InputError(f"there is no class {quoted(written)}", suggest(written, known), place="--class")
    if nominal.base not in tolerance.mpe:
        problem = f"OIML R111 has no weight of {nominal} in class {tolerance.name}"
        raise InputError(problem, "Correct the class or the nominal value, or give --mpe instead of --class")
    return tolerance.name, float(tolerance.mpe[nominal.base])


@dataclass(frozen=True)
class _Outputs:
    pdf: Path | None
    png: Path | None
    svg: Path | None
    language: "Language"
    json: bool

    def __post_init__(self) -> None:
        for path, suffix in ((self.pdf, ".pdf"), (self.png, ".png"), (self.svg, ".svg")):
            refuse_other_content(path, suffix)
        paths = [path.resolve() for path in (self.pdf, self.png, self.svg) if path]
        if len(set(paths)) < len(paths):
            raise InputError("two outputs have the same file", "Give each a name of its own")

    def give(self, report: "ChartReport") -> None:
        files = self._files(report)
        for path, content in files.items():
            write_whole(path, content)
        if self.json:
            print_json(report.figures(self.language))
        else:
            self._print(report)
        for path in files:
            print(printable(f"Wrote {path}."), file=sys.stderr if self.json else sys.stdout)

    def _files(self, report: "ChartReport") -> dict[Path, bytes]:
        from reports.plot import picture

        files = {}
        if self.pdf:
            from masscal.documents.pdf import rendered

            with located(file=str(self.pdf)):
                files[self.pdf] = rendered(report.document(self.language))
        if self.png:
            files[self.png] = picture(report.plot(self.language), "png")
        if self.svg:
            files[self.svg] = picture(report.plot(self.language), "svg")
        return files

    def _print(self, report: "ChartReport") -> None:
        table = report.table(self.language, _MOST_SHOWN)
        say(report.title(self.language), bold=True)
        say(printable(report.omitted(self.language, _MOST_SHOWN)))
        titles = [("" if column.align == "left" else ">") + column.title for column in table.columns]
        print_table(titles, table.rows, table.emphasised)
        say()
        summary = report.summary(self.language)
        width = max(len(label) for label, _ in summary)
        for label, text in summary:
            say(printable(f"{label:<{width}}  {text}"))
