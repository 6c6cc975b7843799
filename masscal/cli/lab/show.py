"""Jobs, plans and certificates, for people at a terminal."""

from collections.abc import Sequence

from masscal.core.rounding import deviation, format_quantity, mass_figure
from masscal.record.certificates import history
from masscal.record.certificates.certificates import items_of
from masscal.record.certificates.impact import Impact
from masscal.record.certificates.trace import TraceabilityLink
from masscal.record.jobs.jobs import StoredJob
from masscal.record.store import Reader
from masscal.record.store.revisions import Body
from masscal.ui.outputs import print_checks
from masscal.ui.terminal import VERDICTS, print_table, printable, say
from masscal.ui.terminal_review import print_review
from masscal.weights.record.planning import Plan
from masscal.weights.record.scope import MATERIAL, DraftScopeLine


def _figure(mass_mg: float | None, digits: int = 2) -> str:
    return "" if mass_mg is None else format_quantity(mass_figure(mass_mg, digits))


def _error(error_mg: float | None, U_mg: float) -> str:
    return "" if error_mg is None else format_quantity(deviation(error_mg, U_mg), signed=True)


def print_summaries(rows: Sequence[Body], keys: str) -> None:
    def cell(value: object) -> str:
        return ", ".join(value) if isinstance(value, list) else str(value or "")

    if not rows:
        say("There are none.")
        return
    titles = [key.replace("_", " ").capitalize() for key in keys.split()]
    print_table(titles, [[cell(row[key]) for key in keys.split()] for row in rows])


def print_job(reader: Reader, job: StoredJob) -> None:
    table = job.form.job
    about = "own standards" if table.own_standards else ", ".join(filter(None, (table.client, table.set)))
    say(printable(f"Job {job.id} ({about}) is {job.state}."), bold=True)
    rows = []
    for weight in job.form.weights:
        past = history.of_weight(reader, table.set, weight.id) if table.set else []
        earlier = [
            f"{_error(p.error_mg, p.U_mg)} ({p.day})" for p in past if p.certificate not in job.certificates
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
    steps = [
        (s.at[:16].replace("T", " "), f"{s.state} {s.details.get('number', '')}", s.who, s.why)
        for s in job.steps
    ]
    print_table(("When", "Step", "Who", "Why"), steps)
    for step in (each for each in job.steps if "shown" in each.details):
        shown = step.details["shown"]["en"]
        seen = "was shown:" if any(shown.values()) else "was shown no warning and no change."
        say()
        say(printable(f"On approving at {step.at[:16].replace('T', ' ')}, {step.who} {seen}"), bold=True)
        print_review(shown)


def print_plan(plan: Plan) -> None:
    rows, marked = [], []
    for index, line in enumerate(plan.weights):
        predicted, outlook = line.prediction, line.obstacle
        if predicted and predicted.reached is False:
            outlook = f"U is TOO LARGE, above all for: {predicted.largest}"
        if outlook:
            marked.append(index)
        figures = (_figure(predicted.U_mg), _figure(predicted.limit_mg, 3)) if predicted else ("", "")
        rows.append(
            (line.id, " + ".join(line.standards), line.comparator, str(line.cycles or ""), *figures, outlook)
        )
    print_table(("Weight", "Standards", "Comparator", ">Cycles", ">Predicted U", ">MPE/3", ""), rows, marked)
    print_checks(plan.checks)
    if not all(line.can_be_weighed for line in plan.weights):
        say("\nThe plan is not kept. Enter what is lacking, or withdraw those weights (masscal lab edit).")


def print_scope(lines: Sequence[DraftScopeLine]) -> None:
    if not lines:
        say("The record has no working standard yet.")
        return
    say(f"Object: weights of {MATERIAL}. Measurand: conventional mass. Place: {lines[0].place}.")
    say("Method: comparison with working standards by substitution. U is for k = 2.\n")
    rows = []
    for line in lines:
        predicted, floor = line.planned.prediction, line.accredited_U_mg
        remark = (
            f"largest line: {max(predicted.budget, key=lambda b: b.u_mg).name}"
            if predicted
            else line.planned.obstacle
        )
        if predicted and floor and floor < predicted.computed_U_mg:
            remark = f"the accredited U is NOT reached; {remark}"
        U = format_quantity(line.U) if line.U else ""
        rows.append(
            (str(line.nominal), U, _figure(floor), line.best_class or "", line.planned.comparator, remark)
        )
    print_table((">Nominal", ">Best U", ">Accredited", "Class", "Comparator", "Remarks"), rows)


def print_certificate(certificate: Body) -> None:
    say(
        printable(
            "{number}, issued {issued} to {client}; job {job}, approved by {approver}".format_map(certificate)
        ),
        bold=True,
    )
    for key in ("replaces", "replaced_by"):
        if certificate[key]:
            say(printable(f"{key.replace('_', ' ').capitalize()} {certificate[key]}"))
    rows = [
        (
            name,
            *(w["reported"][key] for key in ("value", "error", "U")),
            VERDICTS[w["conformity"]["reason"]] if w["conformity"] else "",
        )
        for name, w in items_of(certificate["result"]).items()
    ]
    print_table(("Weight", ">Value", ">Error", ">U", "Verdict"), rows)


def print_history(past: Sequence[history.PastResult]) -> None:
    rows = [
        (
            str(p.day),
            _error(p.as_found_mg, p.U_mg),
            _error(p.error_mg, p.U_mg),
            _figure(p.U_mg),
            p.certificate,
            VERDICTS.get(p.verdict, ""),
        )
        for p in past
    ]
    print_table(("Date", ">As found", ">Error", ">U", "Certificate", "Verdict"), rows)


def print_chain(links: Sequence[TraceabilityLink], depth: int = 1) -> None:
    for link in links:
        standard, U = link.standard, 2 * link.standard.error.u
        origin = (
            "this laboratory"
            if link.rests_on
            else f"OUTSIDE: {standard.laboratory or 'laboratory not named'}"
        )
        notes = ["not in the record"] * (not link.in_record) + [
            "entry corrected since"
        ] * link.corrected_since
        parts = [
            f"{', '.join(link.used_for)} against {standard.id}",
            f"{_error(standard.error.value, U)}, U = {_figure(U)}",
            f"certificate {standard.certificate} of {standard.calibrated or 'no date'} ({origin})",
        ]
        say(printable("  " * depth + "; ".join([*parts, *notes])))
        print_chain(link.rests_on, depth + 1)


def print_impact(impact: Impact) -> None:
    old, new = (
        format_quantity(mass_figure(x, 3), signed=True) for x in (impact.old_error_mg, impact.new_error_mg)
    )
    say(printable(f"If {impact.standard} was {new}, not {old}, since {impact.since}:"), bold=True)
    changes = [(each, change) for each in impact.certificates for change in each.changes]
    rows = [
        (
            each.certificate.number,
            each.certificate.client,
            c.weight,
            _error(c.error_mg, c.U_mg),
            _error(c.new_error_mg, c.U_mg),
            _figure(c.U_mg),
            "FLIPS, now " * c.flips + VERDICTS.get(c.new_verdict or "", ""),
        )
        for each, c in changes
    ]
    flips = [index for index, (_, change) in enumerate(changes) if change.flips]
    if rows:
        print_table(
            ("Certificate", "Client", "Weight", ">Certified", ">Would be", ">U", "Verdict"), rows, flips
        )
    say(f"\nCertificates affected: {len(impact.certificates)}. Verdicts that would flip: {len(flips)}.")
