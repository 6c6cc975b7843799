"""What can be done about one weight of a job: adjust, clean, weigh again, replace or withdraw it."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs.equipment import named
from masscal.inputs.schema import WeightTable
from masscal.record.jobs import jobs, reception
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import corrections
from masscal.record.readings.changes import CycleKey
from masscal.record.readings.sources import raw
from masscal.record.store import Writer
from masscal.record.store.tables import CLOSED
from masscal.weights.record.forms import own_form
from masscal.weights.record.readings import ledger_of
from masscal.weights.record.treatments import FOUND_ALREADY


@dataclass(frozen=True)
class WeightAction:
    """An action as a page offers it."""

    label: str
    explanation: str
    run: Callable[[Writer, StoredJob, str], None]
    needs_reason: bool = True


def adjust(writer: Writer, job: StoredJob, weight: str) -> None:
    """The cycles so far become those as found, and later ones are as left.

    A weight is found only once: after a further adjustment, the cycles in between are superseded.
    """
    table = _table(job, weight)
    found, left = _weighed(writer, job, weight)
    last = [row.kind for row in raw(writer, job.id).treatments(weight)[-1:]]
    if not left and last == ["adjust"]:
        raise InputError(
            msg("{weight} has not been weighed since it was adjusted", weight=quoted(weight)),
            msg("Weigh it first"),
            code="adjusted-already",
        )
    if not (found or left):
        raise InputError(
            msg("{weight} has no complete cycle, so its state as found is not known", weight=quoted(weight)),
            msg("Weigh it first"),
            code="not-weighed-as-found",
        )
    _treat(writer, job, table, "adjust", as_found=not found)


def clean(writer: Writer, job: StoredJob, weight: str) -> None:
    """As `adjust`, but the certificate says that it was cleaned, and it need not have been weighed."""
    table = _table(job, weight)
    found, left = _weighed(writer, job, weight)
    stored = raw(writer, job.id)
    # Cycles marked as found tell of an adjustment only once others have followed them.
    followed = stored.treatments(weight) or ledger_of(writer, stored, own_form(job)).entries.get(
        CycleKey(weight)
    )
    mark = FOUND_ALREADY if found and not followed else ""
    _treat(writer, job, table, "clean", as_found=left and not found, mark=mark)


def weigh_again(writer: Writer, job: StoredJob, weight: str) -> None:
    """Void the cycles of its present state. The certificate lists them as excluded, with the reason."""
    table = _table(job, weight)
    writer.act.reason(msg("weighing again"))
    found, left = _weighed(writer, job, weight)
    if not left and (not found or raw(writer, job.id).treatments(weight)):
        raise InputError(
            msg("{weight} has no cycle to repeat", weight=quoted(weight)),
            msg("Weigh it first"),
            code="no-cycle-to-repeat",
        )
    stated = "determinations" if left else "before_adjustment"
    if getattr(table, stated):
        reception.revise(writer, job, {stated: None}, [weight])
    else:
        corrections.void(writer, job, weight, None, before=not left)
    _step(writer, job, "weigh-again", weight)


def replace_weight(writer: Writer, job: StoredJob, weight: str) -> None:
    """Another piece takes its place and its id. The certificate prints the reason as what it replaces."""
    table = _table(job, weight)
    if job.form.job.own_standards:
        raise InputError(
            msg("a standard's history belongs to one piece, so another cannot take its id"),
            msg("Withdraw it, and enter the new piece as a standard of its own"),
            code="standard-not-replaceable",
        )
    writer.act.reason(msg("replacing a weight"))
    _treat(writer, job, table, "replace", as_found=False)


def withdraw(writer: Writer, job: StoredJob, weight: str) -> None:
    """It leaves the job and the certificate. Its readings stay in the record."""
    _table(job, weight)
    reception.withdraw(writer, job, [weight])
    _step(writer, job, "withdraw", weight)


ACTIONS = {
    "adjust": WeightAction(
        msg("Adjust"),
        msg(
            "Its first weighing is kept as found, and it is weighed again as left. "
            "The certificate gives both. This cannot be undone."
        ),
        adjust,
        needs_reason=False,
    ),
    "clean": WeightAction(
        msg("Clean"),
        msg(
            "Any first weighing is kept as found, and the certificate says that it was cleaned. "
            "Let it stabilise, then weigh it. This cannot be undone."
        ),
        clean,
        needs_reason=False,
    ),
    "weigh-again": WeightAction(
        msg("Weigh again"),
        msg("Its cycles are voided. The certificate lists them as excluded, with the reason."),
        weigh_again,
    ),
    "replace": WeightAction(
        msg("Replace"),
        msg(
            "A new piece is weighed under the same id. Say which piece it replaces, and why: the certificate "
            "prints that. Check its material and marking too. This cannot be undone."
        ),
        replace_weight,
    ),
    "withdraw": WeightAction(
        msg("Withdraw"),
        msg("It leaves the job and the certificate. Its readings stay in the record."),
        withdraw,
    ),
}


def take(writer: Writer, job: StoredJob, name: str, weight: str) -> None:
    """Run the action that a form names."""
    if name not in ACTIONS:
        raise InputError(
            msg("{name} is not an action on a weight", name=quoted(name)),
            msg("Choose one from the list"),
            code="unknown-weight-action",
        )
    ACTIONS[name].run(writer, job, weight)


def offered(job: StoredJob, weighed: bool) -> list[str]:
    """The actions that suit a weight, which has or has not been `weighed` in its present state."""
    form = own_form(job)
    if job.state in CLOSED or form.is_design:
        return []
    suits = {
        "adjust": weighed,
        "weigh-again": weighed,
        "replace": not form.job.own_standards,
        "withdraw": len(form.weights) > 1,
    }
    return [name for name in ACTIONS if suits.get(name, True)]


def _table(job: StoredJob, weight: str) -> WeightTable:
    job.require_open()
    form = own_form(job)
    if form.is_design:
        raise InputError(
            msg("in a design, every result rests on every piece, so one cannot be changed alone"),
            msg("Finish this job as found, and weigh the changed piece in a job of its own"),
            code="design-has-no-actions",
        )
    return named(weight, {table.id: table for table in form.weights}, "weight")


def _weighed(writer: Writer, job: StoredJob, weight: str) -> tuple[bool, bool]:
    """Whether a cycle counts as found, and whether one counts in its present state."""
    entries = ledger_of(writer, raw(writer, job.id), own_form(job)).entries
    found, left = (any(e.counts for e in entries.get(CycleKey(weight, b), ())) for b in (True, False))
    return found, left


def _treat(
    writer: Writer, job: StoredJob, table: WeightTable, kind: str, *, as_found: bool, mark: str = ""
) -> None:
    """Determinations in the job itself move into the row, so that the job can take those as left."""
    given, old = writer.act, json.dumps([str(each) for each in table.determinations])
    jobs.add_correction(
        writer, job.id, kind, given.why, weight=table.id, stage="before" * as_found, old=old, new=mark
    )
    stated = ["determinations", *["before_adjustment"] * (kind == "replace" or as_found)]
    if gone := [key for key in stated if getattr(table, key)]:
        writer.act = replace(given, why=given.why or kind)
        reception.revise(writer, job, dict.fromkeys(gone), [table.id])
        writer.act = given
    _step(writer, job, kind, table.id)


def _step(writer: Writer, job: StoredJob, action: str, weight: str) -> None:
    """A calculation or an approval lapses, and the job's history shows what was done."""
    now = jobs.get(writer, job.id)
    state = now.state if now.state in ("received", "planned") else "weighing"
    jobs.advance(writer, now, state, action=action, weight=weight)
