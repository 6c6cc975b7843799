"""The `masscal chart` commands, for a standard, a comparator and a check standard."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.translation import msg
from masscal.ui import options
from masscal.ui.record_options import MaybeLab, open_record
from masscal.ui.report_files import ReportFiles, print_written
from masscal.ui.terminal import JsonOption, print_json, print_report_table, printable, say

if TYPE_CHECKING:
    from masscal.charts.documents import ChartReport
    from masscal.charts.tables import SeriesFile
    from masscal.core.translation import Language
    from masscal.core.units import Quantity

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Draw a control chart.")

_MAX_SHOWN = 500  # points in the terminal


@app.command(short_help="A standard over its calibrations.")
def standard(
    table: options.TableOrId,
    nominal: Annotated[
        str | None, typer.Option(metavar="MASS", help='The nominal value, such as "100 g".')
    ] = None,
    accuracy_class: Annotated[
        str | None, typer.Option("--class", help="The class of OIML R111, which gives the MPE.")
    ] = None,
    mpe: Annotated[
        str | None, typer.Option(metavar="MASS", help="The MPE, if it does not come from a class.")
    ] = None,
    lab: MaybeLab = None,
    sheet: options.Sheet = None,
    date_order: options.DateOrder = None,
    pdf: options.ReportPdf = None,
    png: options.Png = None,
    svg: options.Svg = None,
    language: options.Language = options.LanguageChoice.en,
    json: JsonOption = False,
) -> None:
    """A standard over its calibrations: zones, drift and a forecast. Columns: date, error, u."""
    from masscal.charts.documents import standard_report

    outputs = _Outputs(ReportFiles(pdf, png, svg), language.value, json)
    if lab is not None:
        from masscal.charts import record as charts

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
        file = _file(table, sheet, date_order)
        report = standard_report(
            Path(table).stem, file.calibrations(value), limit, nominal=value, accuracy_class=name
        )
        report = replace(report, findings=tuple(file.findings))
    outputs.write(report)


@app.command()
def comparator(
    table: options.TableOrId,
    limit: Annotated[
        str | None,
        typer.Option(metavar="MASS", help="The control limit: the repeatability used in your budgets."),
    ] = None,
    load: Annotated[
        str | None, typer.Option(metavar="MASS", help="The load to chart, if there are several.")
    ] = None,
    lab: MaybeLab = None,
    sheet: options.Sheet = None,
    date_order: options.DateOrder = None,
    pdf: options.ReportPdf = None,
    png: options.Png = None,
    svg: options.Svg = None,
    language: options.Language = options.LanguageChoice.en,
    json: JsonOption = False,
) -> None:
    """A comparator's repeatability at one load. Columns: date, s."""
    from masscal.charts.documents import comparator_report

    outputs = _Outputs(ReportFiles(pdf, png, svg), language.value, json)
    wanted = _nominal("--load", load)
    if lab is not None:
        from masscal.charts import record as charts

        _refuse_with_record({"--limit": limit, "--sheet": sheet})
        with open_record(lab) as record, record.read() as reader:
            report = charts.comparator_report(reader, table, wanted)
    elif limit is None:
        raise InputError(
            msg("the control limit is missing"),
            msg('State the repeatability used in your budgets, as in --limit "0.12 mg"'),
            code="control-limit-missing",
        )
    else:
        control = _limit("--limit", limit)
        file = _file(table, sheet, date_order)
        points, found = file.spreads(wanted)
        report = comparator_report(Path(table).stem, points, control, load=found)
        report = replace(report, findings=tuple(file.findings))
    outputs.write(report)


@app.command(short_help="A check standard against its baseline.")
def check(
    table: options.TableOrId,
    baseline_until: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="The last day of the baseline.")
    ] = None,
    baseline: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="The baseline is the first N results [default: 20]."),
    ] = None,
    lab: MaybeLab = None,
    sheet: options.Sheet = None,
    date_order: options.DateOrder = None,
    pdf: options.ReportPdf = None,
    png: options.Png = None,
    svg: options.Svg = None,
    language: options.Language = options.LanguageChoice.en,
    json: JsonOption = False,
) -> None:
    """A check standard against its baseline: limits, run rules and drift. Columns: date, value."""
    from masscal.charts.documents import check_report
    from masscal.inputs import values

    outputs = _Outputs(ReportFiles(pdf, png, svg), language.value, json)
    if baseline and baseline_until is not None:
        raise InputError(
            msg("--baseline and --baseline-until both set the baseline"),
            msg("Use only one of them"),
            code="conflicting-options",
        )
    with located(place="--baseline-until"):
        until = None if baseline_until is None else values.day(baseline_until)
    if lab is not None:
        from masscal.charts import record as charts

        _refuse_with_record({"--baseline": baseline, "--sheet": sheet})
        with open_record(lab) as record, record.read() as reader:
            report = charts.check_report(reader, table, until)
    else:
        file = _file(table, sheet, date_order)
        report = check_report(Path(table).stem, file.checks(), until, baseline=baseline)
        report = replace(report, findings=tuple(file.findings))
    outputs.write(report)


def _file(table: str, sheet: str | None, order: options.DateOrderChoice | None) -> "SeriesFile":
    from masscal.charts.tables import SeriesFile

    return SeriesFile(table, sheet, None if order is None else order is options.DateOrderChoice.day_first)


def _refuse_with_record(unused: dict[str, object]) -> None:
    if given := [option for option, value in unused.items() if value is not None]:
        raise InputError(
            msg("{option} applies to a table, and cannot be used with --lab", option=given[0]),
            msg("Leave it out"),
            code="conflicting-options",
        )


def _nominal(option: str, text: str | None) -> "Quantity | None":
    from masscal.inputs import values

    with located(place=option):
        return None if text is None else values.nominal(text)


def _limit(option: str, text: str) -> float:
    from masscal.inputs import values

    with located(place=option):
        if not 1e-15 <= (limit := values.size(text)) <= 1e12:
            raise InputError(
                msg("{text} cannot be a limit", text=quoted(text)),
                msg("Write a mass above zero"),
                code="limit-out-of-range",
            )
    return limit


def _of_class(nominal: "Quantity | None", written: str | None, mpe: str | None) -> tuple[str, float]:
    from masscal.metrology.classes import r111_tolerances

    if mpe:
        raise InputError(
            msg("--class and --mpe both set the limit"),
            msg("Use only one of them"),
            code="conflicting-options",
        )
    if nominal is None or written is None:
        raise InputError(
            msg("the standard's MPE is not known"),
            msg('Use --nominal and --class, as in --nominal "100 g" --class F1, or use --mpe'),
            code="mpe-missing",
        )
    known = r111_tolerances()
    if (tolerance := known.get(written.replace(" ", "").upper())) is None:
        raise InputError(
            msg("there is no class {name}", name=quoted(written)),
            suggest(written, known),
            place="--class",
            code="unknown-class",
        )
    if nominal.base not in tolerance.mpe:
        problem = msg(
            "OIML R111 has no weight of {nominal} in class {accuracy_class}",
            nominal=nominal,
            accuracy_class=tolerance.name,
        )
        raise InputError(
            problem,
            msg("Correct the class or the nominal value, or use --mpe instead of --class"),
            code="nominal-not-in-class",
        )
    return tolerance.name, float(tolerance.mpe[nominal.base])


@dataclass(frozen=True)
class _Outputs:
    files: ReportFiles
    language: "Language"
    json: bool

    def write(self, report: "ChartReport") -> None:
        written = self.files.write(
            lambda: report.document(self.language), lambda: [report.plot(self.language)]
        )
        if self.json:
            print_json(report.figures(self.language))
        else:
            self._print(report)
        print_written(written, json=self.json)

    def _print(self, report: "ChartReport") -> None:
        table = report.table(self.language, _MAX_SHOWN)
        say(report.title(self.language), bold=True)
        say(printable(report.omitted(self.language, _MAX_SHOWN)))
        print_report_table(table)
        say()
        summary = report.summary(self.language)
        width = max(len(label) for label, _ in summary)
        for label, text in summary:
            say(printable(f"{label:<{width}}  {text}"))
