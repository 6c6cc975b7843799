"""masscal lab import"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from masscal.cli.lab.entries import print_warnings
from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.ui import options
from masscal.ui.record_options import By, Lab, Why, act, open_record
from masscal.ui.terminal import JsonOption, print_json, print_table, printable, say

if TYPE_CHECKING:
    from masscal.record.register.imports import ImportReport

_DAY_FIRST = {"": None, "day-first": True, "month-first": False}
_NAMING = ("id", "set", "weight", "standard", "date")  # the entry's key shows these


def import_(
    lab: Lab,
    what: Annotated[
        str, typer.Argument(metavar="standards|weights|calibrations", help="What the table lists.")
    ],
    table: Annotated[
        Path,
        typer.Argument(metavar="TABLE", help="CSV, TSV, XLSX, XLS or ODS; or a DCC (XML) of calibrations."),
    ],
    set_id: Annotated[
        str, typer.Option("--set", metavar="NAME", help="The set of every row, which then needs no id.")
    ] = "",
    each: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN=VALUE", help="A column for every row, such as date=2026-06-15; may be repeated."
        ),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what it would do; write nothing.")] = False,
    sheet: options.Sheet = None,
    date_order: options.DateOrderText = "",
    ids: Annotated[
        list[str] | None,
        typer.Option(
            "--id", metavar="ITS_ID=STANDARD", help="Match a DCC's weight to a standard; may be repeated."
        ),
    ] = None,
    revise: Annotated[
        bool, typer.Option("--revise", help="Let the table change what the record has; needs --why.")
    ] = False,
    by: By = "",
    why: Why = "",
    as_json: JsonOption = False,
) -> None:
    """Import a spreadsheet, all or nothing. A second import adds no duplicates."""
    from masscal.record.register.imports import every_row, import_dcc, import_table, is_dcc

    if date_order not in _DAY_FIRST:
        raise InputError(
            msg("{date_order} is not an order of dates", date_order=quoted(date_order)),
            msg("Write day-first or month-first"),
            code="unknown-date-order",
        )
    if ids and not is_dcc(table):
        raise InputError(
            msg("--id is for a DCC, whose name ends in .xml"), msg("Leave it out"), code="id-without-dcc"
        )
    if is_dcc(table):
        every_row.refuse_for_dcc(set_id or each)
    with open_record(lab) as record:
        if is_dcc(table):
            report = import_dcc(
                record, act(by, why), what, table, ids=ids or (), dry_run=dry_run, revise=revise
            )
        else:
            report = import_table(
                record,
                act(by, why),
                what,
                table,
                sheet=sheet,
                day_first=_DAY_FIRST[date_order],
                dry_run=dry_run,
                revise=revise,
                set_id=set_id,
                each=every_row.pairs(each or ()),
            )
    if as_json:
        entries = [{"row": line.row, **vars(line.change), "values": line.body} for line in report.lines]
        warnings = [
            {"kind": each.kind, "key": each.key, "code": each.finding.code, "message": each.finding.message}
            for each in report.warnings
        ]
        remarks = {"ignored": report.ignored, "notes": report.notes, "warnings": warnings}
        print_json({"dry_run": dry_run, "entries": entries, **remarks})
    else:
        _print(report)


def _print(report: "ImportReport") -> None:
    from masscal.record.register import display

    rows = [
        [
            str(line.row),
            line.change.outcome,
            line.change.kind,
            line.change.key,
            "; ".join(f"{key} {display.text(each)}" for key, each in line.body.items() if key not in _NAMING),
        ]
        for line in report.lines
        if line.change.outcome != "unchanged"
    ]
    if rows:
        print_table((">row", "would be" if report.dry_run else "was", "kind", "entry", "read as"), rows)
        say()
    print_warnings(report.warnings)
    for note in report.notes:
        say(printable(f"Note: {note}."))
    if report.ignored:
        say(f"Columns not read: {', '.join(map(quoted, report.ignored))}.")
    counts = ", ".join(f"{report.count(each)} {each}" for each in ("added", "revised", "unchanged"))
    say(f"Dry run, so nothing was written. It would give: {counts}." if report.dry_run else f"{counts}.")
