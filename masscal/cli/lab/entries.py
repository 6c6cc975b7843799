"""masscal lab: list and show"""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.ui.record_options import Lab, open_record
from masscal.ui.terminal import JsonOption, print_json, print_table, printable, say

if TYPE_CHECKING:
    from masscal.record.register.entry_kinds import EntryKind
    from masscal.record.register.entry_warnings import EntryWarning
    from masscal.record.register.register import Entry
    from masscal.record.store import Reader

KindArgument = Annotated[
    str,
    typer.Argument(
        metavar="KIND",
        help="laboratory, site, scope, tolerance, person, client, set, weight, weight-calibration, standard, "
        "calibration, comparator, qualification, sensor or sensor-calibration; or its plural.",
    ),
]


def list_(
    lab: Lab,
    kind: KindArgument,
    search: Annotated[str, typer.Option(help="Only those with all of these words.")] = "",
    everything: Annotated[bool, typer.Option("--all", help="Retired entries too.")] = False,
    as_json: JsonOption = False,
) -> None:
    """List the entries of one kind. Standards show today's value and due date."""
    from masscal.record.register import display

    named = _kind(kind)
    with open_record(lab) as record, record.read() as reader:
        entries = display.listed(reader, named, search, retired=everything)
        if as_json:
            print_json({"kind": named.name, "entries": [_as_json(reader, entry) for entry in entries]})
        elif entries:
            listing = display.listing(reader, named, entries)
            print_table(listing.titles, listing.rows)
        else:
            say(f"No {named.name} matches." if search else f"The record has no {named.name} in use.")


def show(
    lab: Lab,
    kind: KindArgument,
    key: Annotated[str, typer.Argument(metavar="ENTRY", help='Its id; for a weight, "SET / ID".')] = "",
    as_json: JsonOption = False,
) -> None:
    """Show an entry, what belongs to it, and who changed it when and why."""
    from masscal.record.register import display, register

    named = _kind(kind)
    if not key and named.name != "laboratory":
        raise InputError(
            msg("no {kind} is named", kind=named.name),
            msg("Name one of `masscal lab list {plural}`", plural=named.plural),
            code="no-entry-named",
        )
    with open_record(lab) as record, record.read() as reader:
        entry = register.get(reader, named, key or "laboratory")
        steps = display.history(reader, entry)
        if as_json:
            under = display.under(reader, entry).items()
            more = {
                "revisions": [{**vars(step.stamp), "values": _values(step.entry)} for step in steps],
                "under": {of.plural: [_as_json(reader, each) for each in found] for of, found in under},
            }
            print_json({"kind": named.name, **_as_json(reader, entry), **more})
            return
        print_table((named.name, printable(entry.key)), display.fields(entry))
        rows = [[step.stamp.at, step.stamp.who, step.stamp.why, step.changed] for step in steps]
        history = display.Listing("revisions", ("when", "who", "why", "what"), rows)
        for listing in (*display.listings_under(reader, entry), history):
            say()
            say(listing.title.capitalize(), bold=True)
            print_table(listing.titles, listing.rows)


def print_warnings(warnings: Iterable["EntryWarning"]) -> None:
    """One yellow line for each, with the entry that it is about."""
    for each in warnings:
        is_note = each.finding.severity == "note"
        line = f'{"note" if is_note else "warning":11}{each.kind} "{each.key}": {each.finding.message}'
        say(printable(line), colour=None if is_note else typer.colors.YELLOW)


def _kind(name: str) -> "EntryKind[Any]":
    from masscal.record.register.entry_kinds import kind_named

    if (word := name.casefold().removesuffix("s")) in ("job", "certificate"):
        mend = msg(
            "List them with `masscal lab {command}s`, and show one with `masscal lab {command}`", command=word
        )
        problem = (
            msg("jobs have commands of their own")
            if word == "job"
            else msg("certificates have commands of their own")
        )
        raise InputError(problem, mend, code="not-a-register-kind")
    return kind_named(name)


def _values(entry: "Entry[Any]") -> Any:
    return json.loads(entry.revision.text, parse_constant=str)  # JSON has no number for dof = inf


def _as_json(reader: "Reader", entry: "Entry[Any]") -> dict[str, Any]:
    from masscal.record.register import display

    document = {"key": entry.key, "retired": entry.retired, "values": _values(entry)}
    if entry.kind.name == "standard":
        document["current"] = None
        if found := display.current(reader, entry):
            form, due = found[0].form, found[1]
            document["current"] = {
                "error_mg": form.error.value,
                "u_mg": form.error.u,
                "basis": form.basis,
                "certificate": form.certificate,
                "calibrated": str(form.day),
                "due": str(due),
            }
    return document
