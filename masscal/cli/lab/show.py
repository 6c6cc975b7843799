"""Jobs, plans and certificates, for people at a terminal."""

from collections.abc import Mapping, Sequence

from masscal.core.rounding import format_quantity, mass_figure
from masscal.record.certificates import history
from masscal.record.certificates.impact import Impact
from masscal.record.certificates.trace import TraceabilityLink
from masscal.record.store.revisions import Body
from masscal.ui.terminal import VERDICTS, print_table, printable, say
from masscal.ui.terminal_jobs import error_cell, mass_cell


def print_summaries(rows: Sequence[Body], keys: str) -> None:
    def cell(value: object) -> str:
        return ", ".join(value) if isinstance(value, list) else str(value or "")

    if not rows:
        say("There are none.")
        return
    titles = [key.replace("_", " ").capitalize() for key in keys.split()]
    print_table(titles, [[cell(row[key]) for key in keys.split()] for row in rows])


def print_certificate(certificate: Body, estimates: Mapping[str, Body]) -> None:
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
        for name, w in estimates.items()
    ]
    print_table(("Weight", ">Value", ">Error", ">U", "Verdict"), rows)


def print_history(past: Sequence[history.PastResult]) -> None:
    rows = [
        (
            str(p.day),
            error_cell(p.as_found_mg, p.U_mg),
            error_cell(p.error_mg, p.U_mg),
            mass_cell(p.U_mg),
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
            f"{error_cell(standard.error.value, U)}, U = {mass_cell(U)}",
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
            error_cell(c.error_mg, c.U_mg),
            error_cell(c.new_error_mg, c.U_mg),
            mass_cell(c.U_mg),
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
