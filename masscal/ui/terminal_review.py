"""What an approver is shown beside a result, at a terminal."""

from collections.abc import Sequence

import typer

from masscal.record.jobs.approval import JobCalculation
from masscal.record.jobs.review import review_figures
from masscal.record.store.revisions import Body
from masscal.ui.outputs import print_checks
from masscal.ui.terminal import VERDICTS, print_findings, print_table, printable, say


def print_for_approver(calculation: JobCalculation) -> None:
    """Print the history, changes and failed checks. The result, printed first, has its own warnings."""
    print_findings(calculation.history)
    print_review(review_figures(calculation.review) | {"warnings": []})
    print_checks(calculation.checks)
    for obstacle in calculation.obstacles:
        say(printable(f"Blocks approval: {obstacle}"), colour=typer.colors.RED)


def print_review(review: Body) -> None:
    """Print the warnings, the changed readings, and what differs from a replaced certificate."""
    for each in review["warnings"]:
        about = f"{each['weight']}: " if each["weight"] else ""
        say(printable(f"warning   {about}{each['message']}"), colour=typer.colors.YELLOW)
    print_changes(review["changes"])
    if review["differences"]:
        say(f"\nValues that differ from certificate {printable(review['replaces'])}:", bold=True)
        rows = [
            (each["item"], each["figure"], *(VERDICTS.get(each[key], each[key]) for key in ("old", "new")))
            for each in review["differences"]
        ]
        print_table(("Item", "Value", "Old", "New"), rows)
    elif review["replaces"]:
        say(f"\nNo value or verdict differs from certificate {printable(review['replaces'])}.")


def print_changes(changes: Sequence[Body], *, closed: bool = False) -> None:
    """List the changes to stored readings and, unless the job is `closed`, what to do about them."""
    if not changes:
        return
    say("\nChanges to stored readings:", bold=True)
    rows = [
        (
            weighed(each),
            each["cycle"],
            "not in the file; still counts" if each["change"] == "missing" else each["change"],
            *(each[key] for key in ("old", "new", "who")),
            "NO REASON" if each["awaits_reason"] else each["why"],
        )
        for each in changes
    ]
    waiting = [index for index, each in enumerate(changes) if each["awaits_reason"]]
    print_table(("Readings of", "Cycle", "Change", "Old", "New", "Who", "Why"), rows, waiting)
    if closed:
        return
    if any(each["change"] == "missing" and not each["why"] for each in changes):
        say("To void the cycles that the file lacks, use `masscal lab void`, or import it with --why.")
    if waiting:
        say("Approval waits for the reason: repeat the import, or `masscal lab calculate`, with --why.")


def weighed(cycle: Body) -> str:
    """The id of a cycle's weight, marked if it was weighed before adjustment."""
    return f"{cycle['weight']} (before)" if cycle["stage"] == "before" else str(cycle["weight"])
