"""masscal lab recompute"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.ui import options
from masscal.ui.record_options import Lab, open_record
from masscal.ui.terminal import JsonOption, Progress, print_findings, print_json, print_table, printable, say

if TYPE_CHECKING:
    from masscal.record.certificates.recomputing import Recomputation


def recompute(
    lab: Lab,
    certificate: Annotated[
        str, typer.Argument(metavar="[CERTIFICATE]", help="The certificate's number.", show_default=False)
    ] = "",
    everything: Annotated[bool, typer.Option("--all", help="Every issued certificate.")] = False,
    pdf: options.CertificatePdf = None,
    json: JsonOption = False,
) -> None:
    """Work certificates out again from their raw readings.

    Exit status 1 if this version would change a printed figure or a verdict, would withhold a certificate, or
    cannot calculate one.
    """
    from masscal.inputs.output import refuse_other_content, write_atomically
    from masscal.record.certificates import certificates, recomputing

    if everything == bool(certificate):
        problem = (
            msg("a certificate and --all are both given") if everything else msg("no certificate is named")
        )
        raise InputError(problem, msg("Give either its number or --all"), code="certificate-both-given")
    if everything and pdf:
        raise InputError(
            msg("--pdf writes one certificate"),
            msg("Give its number instead of --all"),
            code="pdf-writes-certificate",
        )
    if everything:
        raise typer.Exit(_recompute_all(lab, json))
    refuse_other_content(pdf, ".pdf")
    with open_record(lab) as record, record.read() as reader:
        again = recomputing.recompute(reader, certificates.get(reader, certificate))
    if pdf and again.pdf:
        write_atomically(pdf, again.pdf)
    if json:
        print_json({**_figures(again), "same_pdf": again.same_pdf})
    elif again.affected:
        _print(again)
    else:
        pdf_too = (
            "and so is its PDF, byte for byte"
            if again.same_pdf
            else "though its PDF is now typeset differently"
        )
        number = again.certificate.number
        say(printable(f"Every figure of {number} is reproduced from the raw readings, {pdf_too}."))
    raise typer.Exit(1 if again.affected else 0)


def _recompute_all(lab: str, json: bool) -> int:
    """Gives the exit status."""
    from masscal.record.certificates import certificates, recomputing

    with open_record(lab) as record, record.read() as reader:
        issued = certificates.listed(reader, limit=10**9)[::-1]
        listed = list(recomputing.affected(reader, issued, Progress("Certificates")))
    if json:
        print_json({"recomputed": len(issued), "certificates": [_figures(each) for each in listed]})
    else:
        for each in listed:
            _print(each)
            say()
        say(f"Certificates recomputed: {len(issued)}. Reproduced: {len(issued) - len(listed)}.")
        if listed:
            replaced = sum(bool(each.certificate.replaced_by) for each in listed)
            say(f"Listed above: {len(listed)}, of which already replaced: {replaced}.", bold=True)
            say("To replace one: masscal lab amend NUMBER --why REASON")
    return 1 if listed else 0


def _figures(again: "Recomputation") -> dict[str, Any]:
    from masscal.record.serializers import certificate_summary

    return {
        **certificate_summary(again.certificate),
        "reproduced": again.reproduced,
        "differences": again.differences,
        "changes": [asdict(change) for change in again.changes],
        "withheld": [{"item": name, "code": f.code, "message": f.message} for name, f in again.withheld],
        "error": again.error or None,
        "through": again.through,
    }


def _print(again: "Recomputation") -> None:
    found = again.certificate
    outcome = "is NOT reproduced" if again.changes else "cannot be calculated" if again.error else ""
    withheld = "would now be withheld" if again.withheld else ""
    about = f"{found.number}, issued on {found.issued} to {found.client} by masscal {found.version}"
    say(printable(f"{about}, {' and '.join(filter(None, (outcome, withheld)))}:"), bold=True)
    if again.error:
        say(printable(again.error))
    if again.changes:
        rows = [(each.item, each.figure, each.issued, each.now) for each in again.changes]
        print_table(("Item", "Figure", ">Issued", ">Now"), rows)
    print_findings(again.withheld)
    for name in again.through:
        say(printable(f"It rests on standard {quoted(name)}, whose own certificate changes."))
    for name in again.standards:
        command = f"masscal lab impact {quoted(name)} --error ERROR --since DATE"
        say(printable(f"It gave standard {quoted(name)} its value. For the work that used it: {command}"))
    if found.replaced_by:
        say(printable(f"It has been replaced already, by {found.replaced_by}."))
