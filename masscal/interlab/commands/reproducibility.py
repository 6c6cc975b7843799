"""The `masscal reproducibility` command."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.interlab.commands import options as interlab
from masscal.ui import options
from masscal.ui.record_options import By, MaybeLab, Why, act, open_record
from masscal.ui.report_files import ReportFiles
from masscal.ui.terminal import JsonOption


def reproducibility(
    table: options.TableOrId,
    sheet: options.Sheet = None,
    pdf: options.ReportPdf = None,
    png: options.Png = None,
    svg: options.Svg = None,
    language: options.MaybeLanguage = None,
    lab: MaybeLab = None,
    keep: interlab.Keep = "",
    comparator: Annotated[
        str, typer.Option(help="With --keep: the comparator whose budgets will use the result.")
    ] = "",
    load: Annotated[str, typer.Option(help='With --keep: the load, such as "1 kg".')] = "",
    day: interlab.Day = "",
    by: By = "",
    why: Why = "",
    json: JsonOption = False,
) -> None:
    """Evaluate a study between operators or comparators (ISO 5725-2)."""
    from masscal.interlab.reports import study_report

    destinations = interlab.Destinations(ReportFiles(pdf, png, svg), language, json)
    interlab.check_keep_options(lab, keep, comparator=comparator, load=load, date=day)
    if lab is None:
        destinations.write(study_report(table, sheet=sheet))
        return
    if keep and not (comparator and load):
        raise InputError(
            msg("a saved study applies to one comparator at one load"),
            msg("Add --comparator and --load"),
            code="study-needs-comparator-and-load",
        )
    from masscal.interlab import record as comparisons
    from masscal.record.register import entry_kinds, equipment, register

    with open_record(lab) as record:
        if keep:
            content, dated = interlab.table_bytes(table), interlab.day_of(day)
            with record.write(act(by, why), "keep study", keep) as writer:
                report = comparisons.keep_study(
                    writer, keep, table, content, comparator=comparator, load=load, sheet=sheet, day=dated
                )
        else:
            with record.read() as reader:
                if Path(table).is_file() and not register.find(reader, entry_kinds.STUDY, table):
                    report = replace(
                        study_report(table, sheet=sheet), particulars=equipment.letterhead(reader)
                    )
                else:
                    report = comparisons.kept_study(reader, table)
    destinations.write(report)
