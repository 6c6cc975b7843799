"""A job of the record, for people at a terminal."""

from masscal.core.rounding import deviation, format_quantity, mass_figure
from masscal.record.certificates import history
from masscal.record.jobs.jobs import JobStep, StoredJob
from masscal.record.store import Reader
from masscal.ui.terminal import print_table, printable, say
from masscal.ui.terminal_review import print_review


def mass_cell(mass_mg: float | None, digits: int = 2) -> str:
    """A mass to so many significant digits, or nothing for None."""
    return "" if mass_mg is None else format_quantity(mass_figure(mass_mg, digits))


def error_cell(error_mg: float | None, U_mg: float) -> str:
    """A signed error, rounded to match its U, or nothing for None."""
    return "" if error_mg is None else format_quantity(deviation(error_mg, U_mg), signed=True)


def print_job(reader: Reader, job: StoredJob) -> None:
    """Its state, its weights with their earlier errors, its steps, and what approvers saw."""
    table = job.form.job
    about = "own standards" if table.own_standards else ", ".join(filter(None, (table.client, table.set)))
    say(printable(f"Job {job.id} ({about}) is {job.state}."), bold=True)
    rows = []
    for weight in getattr(job.form, "weights", ()):
        past = history.of_weight(reader, table.set, weight.id) if table.set else []
        earlier = [
            f"{error_cell(p.error_mg, p.U_mg)} ({p.day})"
            for p in past
            if p.certificate not in job.certificates
        ]
        chosen = (" + ".join(weight.standard), weight.comparator or "", str(weight.cycles or ""))
        rows.append(
            (weight.id, str(weight.nominal), weight.accuracy_class or "", *chosen, ", ".join(earlier[-3:]))
        )
    if rows:
        print_table(
            ("Weight", ">Nominal", "Class", "Standards", "Comparator", ">Cycles", "Earlier errors"), rows
        )
    say()
    steps = [(s.at[:16].replace("T", " "), _step_name(s), s.who, s.why) for s in job.steps]
    print_table(("When", "Step", "Who", "Why"), steps)
    for step in (each for each in job.steps if "shown" in each.details):
        shown = step.details["shown"]["en"]
        seen = "was shown:" if any(shown.values()) else "was shown no warning and no change."
        say()
        say(printable(f"On approving at {step.at[:16].replace('T', ' ')}, {step.who} {seen}"), bold=True)
        print_review(shown)


def _step_name(step: JobStep) -> str:
    if "action" in step.details:
        return f"{step.details['action']} {step.details['weight']}"
    return "sent back" if "sent_back" in step.details else f"{step.state} {step.details.get('number', '')}"
