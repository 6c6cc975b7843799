"""What every command shows in the same way: tables, findings, JSON and progress."""

import json
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextvars import ContextVar
from typing import TYPE_CHECKING, Annotated, Any

import typer

from masscal.core.translation import msg, translate

if TYPE_CHECKING:
    from masscal.core.findings import Finding
    from reports.document import Table

JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of the table.")]

LANGUAGE = ContextVar("language", default="en")  # of errors, warnings and findings

VERDICTS = {
    "conforms": "conforms",
    "zone-of-doubt": "FAILS: zone of doubt",
    "out-of-tolerance": "FAILS: out of tolerance",
    "uncertainty-too-large": "FAILS: U too large",
    "density-outside-class": "FAILS: density outside the class",
}
_BAR = 30  # characters
_COLOURS = {"blocking": typer.colors.RED, "warning": typer.colors.YELLOW, "note": None}
_SEVERITIES = {"blocking": msg("Blocking"), "warning": msg("Warning"), "note": msg("Note")}


def print_json(figures: Mapping[str, Any]) -> None:
    """Print strict JSON: a NaN or an infinity raises ValueError."""
    print(json.dumps(figures, indent=2, allow_nan=False))


def printable(text: str) -> str:
    """Replace control characters by spaces, so that a user's text cannot control the terminal."""
    return "".join(c if c.isprintable() else " " for c in text)


def print_table(titles: Sequence[str], rows: Iterable[Sequence[str]], marked: Iterable[int] = ()) -> None:
    """A title that starts with ">" aligns its column right; `marked` rows are red. No cell is ever cut."""
    lines = [[title.lstrip(">") for title in titles], *([printable(cell) for cell in row] for row in rows)]
    widths = [max(len(line[i]) for line in lines) for i in range(len(titles))]
    lines.insert(1, ["-" * width for width in widths])
    red = {index + 2 for index in marked}
    for index, line in enumerate(lines):
        cells = zip(line, widths, titles, strict=True)
        text = "  ".join(c.rjust(w) if t.startswith(">") else c.ljust(w) for c, w, t in cells).rstrip()
        say(text, colour=typer.colors.RED if index in red else None, bold=index == 0)


def print_report_table(table: "Table") -> None:
    """Print a document's table, with its emphasised rows in red."""
    titles = [("" if column.align == "left" else ">") + column.title for column in table.columns]
    print_table(titles, table.rows, table.emphasised)


def say(text: str = "", *, colour: str | None = None, bold: bool = False) -> None:
    """Print a line; in colour or bold only if standard output is a terminal."""
    if (colour or bold) and sys.stdout.isatty():
        typer.echo(
            typer.style(text, fg=colour, bold=bold)
        )  # an old Windows console needs the codes translated
    else:
        print(text)


def warn(message: str) -> None:
    """Print a warning on standard error, at once."""
    print(
        printable(translate(msg("warning: {text}", text=message), LANGUAGE.get())),
        file=sys.stderr,
        flush=True,
    )


def summary_of(command: Callable[..., object]) -> str:
    """The first sentence of its help, which a list of commands would otherwise cut short."""
    return re.split(r"(?<=\.)\s", command.__doc__ or "", maxsplit=1)[0]


def print_findings(findings: Iterable[tuple[str, "Finding"]]) -> None:
    """The most severe first. Pairs are a subject and its finding; one that many share is shown once."""
    print_messages((subject, each.severity, each.text(LANGUAGE.get())) for subject, each in findings)


def print_messages(findings: Iterable[tuple[str, str, str]]) -> None:
    """As `print_findings`, for findings that are already worded: subject, severity and message."""
    import textwrap

    subjects: dict[tuple[str, str], list[str]] = {}
    for subject, severity, message in findings:
        subjects.setdefault((severity, message), []).append(subject)
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    for (severity, message), names in sorted(
        subjects.items(), key=lambda item: [*_COLOURS].index(item[0][0])
    ):
        about = ", ".join(filter(None, names))
        label = translate(_SEVERITIES[severity], LANGUAGE.get()).lower()
        line = printable(f"{label:<9} {about}{': ' if about else ''}{message}")
        say(textwrap.fill(line, width, subsequent_indent=" " * 10), colour=_COLOURS[severity])


class Progress:
    """A count on standard error, with a bar at a terminal, once the work has taken more than a second."""

    def __init__(self, what: str) -> None:
        self._what = what
        self._next = time.monotonic() + 1
        self._shown = False

    def __call__(self, done: int, total: int) -> None:
        live, now = sys.stderr.isatty(), time.monotonic()
        if now >= self._next or (self._shown and done == total):
            end = "\r" if live and done < total else "\n"
            bar = f" [{'#' * (_BAR * done // max(total, 1)):<{_BAR}}]" if live else ""
            print(f"{self._what}:{bar} {done} of {total}", end=end, file=sys.stderr, flush=True)
            self._next, self._shown = now + (0.1 if live else 5), True
