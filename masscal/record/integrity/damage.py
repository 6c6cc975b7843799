"""What a verification finds."""

from dataclasses import dataclass, field
from typing import Literal

from masscal.core.errors import MasscalError
from masscal.core.translation import joined, msg

Fault = Literal["altered", "removed", "inserted", "unsealed", "unreadable", "disagrees"]
_FAULTS: dict[Fault, str] = {
    "altered": msg("altered"),
    "removed": msg("removed"),
    "inserted": msg("inserted"),
    "unsealed": msg("unsealed"),
    "unreadable": msg("unreadable"),
    "disagrees": msg("disagrees"),
}


def shown(value: object) -> str:
    """Any cell value as at most 200 printable characters, safe for a terminal and for JSON."""
    return "".join(c if c.isprintable() else "\ufffd" for c in str(value)[:200])


@dataclass(frozen=True)
class Problem:
    """One fault. `entry`, `action`, `subject` and `at` describe the write that the row belongs to."""

    fault: Fault
    table: str
    row: int | None = None
    label: str = ""
    detail: str = ""
    entry: int | None = None
    action: str = ""
    subject: str = ""
    at: str = ""

    @property
    def message(self) -> str:
        """One translatable line: the fault, the row, the write that it belongs to, and the detail."""
        parts = [self.table]
        if self.row is not None:
            entry, row = msg("entry {entry}", entry=self.row), msg("row {row}", row=self.row)
            parts.append(entry if self.table == "audit" else row)
        if self.label:
            parts.append(f'"{self.label}"')
        if self.at:
            write = f"{self.action} {self.subject}".strip()
            parts.append(msg("(entry {entry}: {write}, {at})", entry=self.entry, write=write, at=self.at))
        return joined(": ", (_FAULTS[self.fault], joined(" ", parts), self.detail))

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class TimeReversal:
    """An audit entry that is dated well before the one before it. A clock was wrong; nothing was altered."""

    entry: int
    at: str
    action: str
    subject: str
    previous_at: str

    def __str__(self) -> str:
        write = f"{self.action} {self.subject}".strip()
        return (
            f"time runs backwards: entry {self.entry} ({write}) is dated {self.at}, "
            f"and the entry before it {self.previous_at}"
        )


@dataclass
class Verification:
    """The result of comparing a record with its audit trail. Time reversals are only warnings."""

    format: int
    digest: str = ""  # the last entry's number and digest, to keep elsewhere
    entries: int = 0
    rows: int = 0
    problem_count: int = 0
    problems: list[Problem] = field(default_factory=list)  # the first thousand
    time_reversals: list[TimeReversal] = field(default_factory=list)  # likewise

    @property
    def intact(self) -> bool:
        """Whether no problem was found, whatever the time reversals."""
        return not self.problem_count


class DamageError(MasscalError):
    """An operation was refused because the record does not verify. `outcome` says what to do."""

    def __init__(self, name: str, found: Verification, outcome: str) -> None:
        problems = [problem.message for problem in found.problems[:3]]
        if found.problem_count > 3:
            problems.append(msg("and {count} more", count=found.problem_count - 3))
        super().__init__(
            msg(
                "{name} does not verify ({problems}). {outcome}.",
                name=name,
                problems=joined("; ", problems),
                outcome=outcome,
            ),
            code="record-damaged",
        )
        self.found = found
