"""The sheet that says what the job is, what was found, and how to read the others."""

from masscal.balances.calculation.result import BalanceResult
from masscal.documents.workbook.book import Book
from masscal.version import __version__
from masscal.weights.calculation.result import JobResult
from masscal.weights.designs.result import DesignResult


def fill(book: Book, result: JobResult | BalanceResult) -> None:
    say, job = book.say, result.job
    findings = [("", finding) for finding in result.findings]
    if isinstance(result, BalanceResult):
        kind, method = "balance", str(result.job.method)
    else:
        procedure = result.job.procedure
        kind = "design" if isinstance(result, DesignResult) else "weights"
        method = f"{procedure.method}; {say(f'terms.{procedure.buoyancy}')}"
        findings += [(weight.id, finding) for weight in result.weights for finding in weight.findings]
    if result.blocked or job.particulars.training:
        book.begin(say("notes.blocked" if result.blocked else "notes.training"), 0.0)
        book.row("results")
    book.begin("", 0.0)
    facts = {
        "job": job.id,
        "laboratory": job.particulars.laboratory,
        "client": job.particulars.client,
        "item": job.particulars.item,
        "number": job.particulars.number,
        "method": method,
        "software": f"masscal {__version__}",
        "status": say("notes.status"),
        "path": say(f"notes.{kind}"),
        "agrees": say("notes.agrees"),
    }
    for topic, text in facts.items():
        if text:
            book.row("notes", topic=say(f"topics.{topic}"), text=text)
    for look in ("given", "entered", "plain", "quiet"):
        book.row("notes", text=say(f"notes.{look}")).put("topic", say(f"topics.{look}"), look)
    for subject, finding in findings:
        text = say.finding(finding)
        about = say("common.about", subject=subject, text=text) if subject else text
        book.row("notes", topic=say(f"topics.{finding.severity}"), text=about)
