"""Where a calibration goes: the terminal, JSON and files."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

from masscal.core.errors import located
from masscal.core.findings import Finding
from masscal.core.translation import Language
from masscal.documents.protocols import CalibrationResult
from masscal.inputs.destinations import check_destinations, tables_of
from masscal.inputs.output import write_atomically
from masscal.record import kinds
from masscal.ui.terminal import print_findings, print_json, printable, say

if TYPE_CHECKING:
    from masscal.record.jobs.approval import JobCalculation


@dataclass(frozen=True, kw_only=True)
class Outputs:
    """The requested outputs. Their paths are checked on creation, before anything is calculated."""

    pdf: Path | None = None
    dcc: Path | None = None
    xlsx: Path | None = None
    job: Path | None = None  # these two are read, so nothing may be written over their tables
    readings: Path | None = None
    language: Language | None = None
    annex: bool | None = None
    budgets: bool = False
    json: bool = False

    def __post_init__(self) -> None:
        tables = tables_of(self.job, self.readings) if self.xlsx or self.dcc else []
        check_destinations({".pdf": self.pdf, ".xml": self.dcc, ".xlsx": self.xlsx}, tables)

    def write(self, result: CalibrationResult, recorded: "JobCalculation | None" = None) -> NoReturn:
        """Write the files, print the result, and exit. `recorded` adds what its approver must know."""
        kind = kinds.of_result(result)
        documents = kind.documents()
        language = self.language or result.job.particulars.language
        # All are rendered before any is written, so that an error leaves no partial set.
        files = {}
        for path, make in (
            (self.pdf, partial(documents.pdf, result, language, self.annex)),
            (self.dcc, partial(documents.dcc, result, language)),
            (self.xlsx, partial(documents.workbook, result, language)),
        ):
            if path:
                with located(file=str(path)):
                    files[path] = make()
        for path, content in files.items():
            write_atomically(path, content)
        if self.json:
            print_json(recorded.figures(language) if recorded else documents.figures(result, language))
        else:
            kind.print_result(result, budgets=self.budgets)
            if recorded:
                from masscal.ui.terminal_review import print_for_approver

                print_for_approver(recorded)
        if files:
            reasons = documents.draft_reasons(result)
            lines = [
                f"Wrote {', '.join(map(str, files))}{' as a DRAFT:' if reasons else '.'}",
                *(f"  {each}" for each in reasons),
            ]
            print("", *map(printable, lines), sep="\n", file=sys.stderr if self.json else sys.stdout)
        raise typer.Exit(1 if result.blocked else 0)


def print_checks(checks: Sequence[Finding]) -> None:
    """List the record's failed checks; nothing if there are none."""
    if checks:
        say("\nResolve these before issue, or have an approver override them:", bold=True)
        print_findings(("", check) for check in checks)
