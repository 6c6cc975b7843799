"""The `masscal compare` command."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.interlab.commands import options as interlab
from masscal.ui import options
from masscal.ui.record_options import By, MaybeLab, Why, act, open_record
from masscal.ui.report_files import ReportFiles
from masscal.ui.terminal import JsonOption, printable


def compare(
    table: options.TableOrId,
    reference: Annotated[
        str, typer.Option(help="weighted-mean (the default), mean, robust, or a laboratory's name.")
    ] = "",
    value: Annotated[str, typer.Option(help='A given reference value, such as "-74.3 mg".')] = "",
    expanded: Annotated[str, typer.Option("--U", help="The expanded uncertainty of --value.")] = "",
    k: Annotated[str, typer.Option("--k", help="The coverage factor of --U (2 by default).")] = "",
    subset: Annotated[
        bool, typer.Option("--subset", help="Take the weighted mean of the largest consistent subset.")
    ] = False,
    sigma: Annotated[str, typer.Option(help="The standard deviation for z scores.")] = "",
    mpe: Annotated[str, typer.Option(help="The MPE, for the tolerance criterion.")] = "",
    nominal: Annotated[str, typer.Option(help='The nominal value, such as "100 g".')] = "",
    accuracy_class: Annotated[
        str, typer.Option("--class", help="The class of OIML R111, which gives the MPE.")
    ] = "",
    pilot: Annotated[
        str, typer.Option(help="Correct for drift, using this laboratory's repeated, dated results.")
    ] = "",
    pilot_u: Annotated[
        str, typer.Option(help="The standard uncertainty of one repeat by the pilot (its U/k by default).")
    ] = "",
    date_order: options.DateOrderText = "",
    codes: Annotated[bool | None, typer.Option(help="Replace the laboratories' names with codes.")] = None,
    sheet: options.Sheet = None,
    pdf: options.ReportPdf = None,
    png: options.Png = None,
    svg: options.Svg = None,
    language: options.MaybeLanguage = None,
    lab: MaybeLab = None,
    certificate: Annotated[str, typer.Option(help="Add the result of this certificate of the record.")] = "",
    dcc: Annotated[
        list[Path] | None,
        typer.Option(help="Add the result of a Digital Calibration Certificate; may be repeated."),
    ] = None,
    keep: interlab.Keep = "",
    name: Annotated[str, typer.Option(help="With --keep: the comparison's title.")] = "",
    day: interlab.Day = "",
    by: By = "",
    why: Why = "",
    json: JsonOption = False,
) -> None:
    """Evaluate an interlaboratory comparison."""
    from masscal.inputs.markup import MAX_BYTES
    from masscal.inputs.text import read_bytes
    from masscal.interlab.reports import comparison_report

    destinations = interlab.Destinations(ReportFiles(pdf, png, svg), language, json)
    interlab.check_keep_options(lab, keep, name=name, date=day)
    choices = {
        "reference": reference, "value": value, "U": expanded, "k": k, "subset": "yes" if subset else "",
        "sigma": sigma, "mpe": mpe, "nominal": nominal, "class": accuracy_class, "pilot": pilot,
        "pilot-u": pilot_u, "date-order": date_order, "certificate": certificate,
    }  # fmt: skip
    asked = choices | {"codes": "yes" if codes else ""}
    dccs = [(str(path), read_bytes(path, MAX_BYTES)) for path in dcc or ()]
    if lab is None:
        report = comparison_report(table, asked, sheet=sheet, dccs=dccs)
    else:
        from masscal.interlab import record as comparisons
        from masscal.record.register import entry_kinds, register

        with open_record(lab) as record:
            if keep:
                content = interlab.table_bytes(table)
                with record.write(act(by, why), "keep comparison", keep) as writer:
                    report = comparisons.keep_comparison(
                        writer,
                        keep,
                        table,
                        content,
                        asked,
                        sheet=sheet,
                        day=interlab.day_of(day),
                        name=name,
                        dccs=dccs,
                    )
            else:
                with record.read() as reader:
                    if Path(table).is_file() and not register.find(reader, entry_kinds.COMPARISON, table):
                        content = interlab.table_bytes(table)
                        report = comparisons.comparison_of_table(reader, table, content, asked, sheet, dccs)
                    else:
                        report = comparisons.kept_comparison(reader, table, codes=codes)
                        _refuse_for_saved(choices | {"sheet": sheet, "dcc": dcc})
    destinations.write(report)
    if report.codes:
        key = (printable(f"  {code}  {laboratory}") for laboratory, code in report.codes.items())
        print("The key to the codes, which appears in no report:", *key, sep="\n", file=sys.stderr)


def _refuse_for_saved(unused: Mapping[str, object]) -> None:
    if given := [key for key, value in unused.items() if value]:
        raise InputError(
            msg("a saved comparison has its own options, so {option} cannot apply", option=f"--{given[0]}"),
            msg("Leave it out, or save its table again with --keep and --why"),
            code="comparison-already-saved",
        )
