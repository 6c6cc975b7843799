"""The sheet that says what the job is, what was found, and how to read the others."""

from collections.abc import Iterable

from masscal.core.findings import Finding
from masscal.documents.protocols import CalibrationResult
from masscal.documents.workbook.book import Book
from masscal.version import __version__
from reports.workbook import xlsx


def finished(
    book: Book, result: CalibrationResult, findings: Iterable[tuple[str, Finding]], *, method: str, guide: str
) -> bytes:
    """Add the notes to a filled book, and return the XLSX file. `guide` says how to read its sheets."""
    say, job = book.say, result.job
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
        "path": guide,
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
    title = say("notes.title", job=job.id).strip()
    return xlsx(book.sheets(), title=title, author=job.particulars.laboratory or "masscal")
