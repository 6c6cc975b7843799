"""masscal lab: list, void and correct the stored cycles of a job."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.ui.key_values import parse_settings
from masscal.ui.record_options import By, JobId, Lab, Why, act, open_record
from masscal.ui.terminal import JsonOption, print_json, print_table, say

if TYPE_CHECKING:
    from masscal.record.jobs.jobs import StoredJob
    from masscal.record.store import Writer

Weight = Annotated[str, typer.Option(help="The weight, comparison or test, as `lab cycles` names it.")]
Before = Annotated[bool, typer.Option("--before", help="Of the state before adjustment.")]


def cycles(job: JobId, lab: Lab, json: JsonOption = False) -> None:
    """List a job's stored cycles, and every change to them."""
    from masscal.record.jobs import jobs, review
    from masscal.record.store.tables import CLOSED
    from masscal.ui.terminal_review import print_changes, weighed

    with open_record(lab) as record, record.read() as reader:
        stored = jobs.get(reader, job)
        found = review.cycles_figures(stored, review.ledger_of(reader, stored))
    if json:
        print_json(found)
        return
    rows = [
        (
            weighed(each),
            each["cycle"],
            ", ".join(f"{name} = {value}" for name, value in each["values"].items()),
            each["excluded"] or ("" if each["used"] else "incomplete"),
        )
        for each in found["cycles"]
    ]
    print_table(("Readings of", "Cycle", "Values", "Excluded"), rows) if rows else say("There are none.")
    print_changes(found["changes"], closed=stored.state in CLOSED)


def void(
    job: JobId,
    lab: Lab,
    weight: Weight,
    cycle: Annotated[str | None, typer.Option(help="The cycle, as `lab cycles` numbers it.")] = None,
    every: Annotated[bool, typer.Option("--all", help="Every cycle of the weight in that state.")] = False,
    before: Before = False,
    by: By = "",
    why: Why = "",
) -> None:
    """Void a stored cycle. The certificate lists it as excluded, with --why."""
    from masscal.record.readings import corrections

    if every == (cycle is not None):
        raise InputError(
            msg("it is not clear which cycles to void"),
            msg("Give either --cycle or --all"),
            code="not-clear-cycles",
        )
    _change(lab, by, why, "void", job, lambda w, j: corrections.void(w, j, weight, cycle, before=before))


def correct(
    job: JobId,
    lab: Lab,
    weight: Weight,
    cycle: Annotated[str, typer.Option(help="The cycle, as `lab cycles` numbers it.")],
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME=VALUE]...", help='As B1="4.21 mg".')
    ] = None,
    before: Before = False,
    by: By = "",
    why: Why = "",
) -> None:
    """Correct a stored cycle, or let a voided one count again. The certificate states it, with --why."""
    from masscal.record.readings import corrections

    given = parse_settings(words or ())
    _change(
        lab,
        by,
        why,
        "correct",
        job,
        lambda w, j: corrections.correct(w, j, weight, cycle, given, before=before),
    )


def _change(
    lab: str, by: str, why: str, action: str, job: str, step: Callable[["Writer", "StoredJob"], None]
) -> None:
    from masscal.record.jobs import jobs, review
    from masscal.ui.terminal_review import print_changes

    with open_record(lab) as record, record.write(act(by, why), action, job) as writer:
        step(writer, stored := jobs.get(writer, job))
        changes = [each for each in review.ledger_of(writer, stored).changes if each.event == writer.event]
    print_changes([review.change_figures(each) for each in changes])
    say("Calculate the job again.")


COMMANDS = (cycles, void, correct)
